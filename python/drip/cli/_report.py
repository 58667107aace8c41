# SPDX-License-Identifier: GPL-3.0-or-later
"""What `demo` and `design` print."""

from typing import Sequence

import numpy as np

from .. import drip_python as drip

# How far the designer lets a peak between the samples pass the limit.
_SHAPED_MARGIN_DB = 0.3
# The designer stops right at a limit, and the table shows hundredths of a dB.
_LAST_DIGIT_DB = 0.01

Row = tuple[str, str, str, str]


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print(("  " + "   ".join(map(str.ljust, row, widths))).rstrip())


def print_setting(scenario: drip.scenario, summary: dict) -> None:
    array, waveform = scenario.array, scenario.waveform
    print(f"Antennas: {array.n_tx} TX, {array.n_rx} RX. Users: {scenario.users.count}, "
          f"{waveform.constellation}. Block length: {waveform.block_len}.")
    if scenario.is_wideband:
        print("Subcarriers: {count}, {spacing:.4g} kHz apart. Prefix: {prefix_len}. "
              "Crossfade: {crossfade_len}.".format(
                  count=len(waveform.subcarriers), **scenario.prefix_keywords(),
                  spacing=scenario["radio.samp_rate"] / waveform.block_len / 1e3))
    skipped = summary["channels_skipped"]
    fault = "that lack a subcarrier" if scenario.is_wideband else "with NaN or infinity"
    print(f"Blocks: {summary['blocks']}. Channels: {summary['channels']} "
          f"({scenario['users.channel']})"
          + (f"; skipped {skipped} {fault}." if skipped else ".") + "\n")


def band_summary(scenario: drip.scenario) -> dict:
    """What a reader of wideband blocks needs to know; nothing for narrowband ones."""
    if not scenario.is_wideband:
        return {}
    return {"subcarriers": scenario["waveform.subcarriers"], **scenario.prefix_keywords()}


def limit_summary(scenario: drip.scenario, papr_db: float, antenna_papr_db: float,
                  similarity: float, sinr_db: Sequence[float]) -> dict:
    """The limits beside the worst block's figures."""
    return {
        "papr_limit_db": scenario["waveform.papr_db"], "papr_db": papr_db,
        "antenna_papr_db": antenna_papr_db,
        "epsilon": scenario["waveform.epsilon"], "similarity": similarity,
        "targets": [
            {"angle_deg": target.angle_deg, "sinr_db": worst,
             "min_sinr_db": target.min_sinr_db if target.min_sinr_db > drip.no_floor_db
             else None} for target, worst in zip(scenario.scene().targets, sinr_db)],
    }


def limit_rows(summary: dict) -> list[Row]:
    def verdict(is_met: bool) -> str:
        return "met" if is_met else "MISSED"

    papr_limit, papr = summary["papr_limit_db"], summary["papr_db"]
    epsilon, similarity = summary["epsilon"], summary["similarity"]
    rows = [
        ("Worst block", "Asked", "Achieved", ""),
        ("PAPR over the array", f"<= {papr_limit:.2f} dB", f"{papr:.2f} dB",
         verdict(papr <= papr_limit + 10 * np.log10(1 + 1e-4))),
        ("PAPR of one antenna alone", "", f"{summary['antenna_papr_db']:.2f} dB", ""),
        ("Distance to the reference", f"<= {epsilon:.4f}", f"{similarity:.4f}",
         verdict(similarity <= epsilon + 1e-4)),
    ]
    for key, name in (("shaped_papr_db", "Peak after the pulse"),
                      ("interpolated_papr_db", "Peak between the samples")):
        if (peak := summary.get(key)) is not None:
            highest = papr_limit + _SHAPED_MARGIN_DB + _LAST_DIGIT_DB
            rows.insert(2, (name, f"<= {papr_limit:.2f} + {_SHAPED_MARGIN_DB:g} dB",
                            f"{peak:.2f} dB", verdict(peak <= highest)))
    for target in summary["targets"]:
        floor, sinr = target["min_sinr_db"], target["sinr_db"]
        rows.append((f"SINR, target at {target['angle_deg']:g} deg",
                     "" if floor is None else f">= {floor:.2f} dB", f"{sinr:.2f} dB",
                     "" if floor is None else verdict(sinr >= floor - _LAST_DIGIT_DB)))
    return rows
