# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's part in the name under which a journal keeps a trial."""

import functools
from typing import Iterator

from .. import drip_python as drip

# Journals of release 0.1.0 are named by these keys. The list must never change.
_FIRST_KEYS = {
    "version": "",
    "seed": "",
    "array": "n_tx n_rx tx_spacing rx_spacing",
    "waveform": """block_len papr_db papr_mode papr_weight pulse epsilon constellation
        objective method bccd_iterations bccd_updates gain snr_db reference
        reference_variable reference_layout threads""",
    "users": """count snr_db channel channel_variable channel_layout matrix k_factor_db
        reflection_db angles_deg correlation fade_s clock_offset_ppm""",
    "radar": "noise_db targets interferers",
    "radio": """freq_hz samp_rate sps rolloff frame_len args tx_gain_db rx_gain_db
        clock_source time_source tx_subdev rx_subdev tx_antenna rx_antenna""",
    "simulation": """delay_samples leakage_db gain_error_db phase_error_deg
        delay_skew_samples""",
    "amplifier": "model file level_db smoothness",
}


def _lines(scenario_yaml: str) -> Iterator[tuple[str, str]]:
    """Each line, with the section that it lies in."""
    section = ""
    for line in scenario_yaml.splitlines(keepends=True):
        if not line.startswith(" "):
            section = line.partition(":")[0]
        yield section, line


@functools.cache
def _default_lines() -> frozenset[tuple[str, str]]:
    return frozenset(_lines(drip.parse_scenario("version: 1").to_yaml()))


def stable_text(scenario_yaml: str) -> str:
    """The text of to_yaml(), less the later keys that have their defaults.

    So a release that adds keys still finds the trials that an earlier one saved.
    """
    kept = []
    for section, line in _lines(scenario_yaml):
        names = [section, *_FIRST_KEYS.get(section, "").split()]
        is_list_item = line.startswith("    ")
        if section in _FIRST_KEYS and (is_list_item
                                       or line.strip().partition(":")[0] in names):
            kept.append(line)
        elif (section, line) not in _default_lines():
            kept.append(f"{section}:{line}")
    return "".join(kept)
