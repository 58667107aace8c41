# SPDX-License-Identifier: GPL-3.0-or-later
"""The work that is sent to other processes. A trial is one channel and its blocks."""

import dataclasses
import hashlib
from typing import Any, Optional

import numpy as np

from .. import drip_python as drip
from .. import spectra
from ..own_design import DesignFile
from ..scenarios import inputs
from .fingerprint import stable_text
from .own_trials import OwnDesigner

Measures = dict[str, float]


@dataclasses.dataclass(frozen=True)
class Task:
    """Consecutive trials at one point. A worker reads no file but the amplifier's."""
    scenario_yaml: str
    reference: Optional[np.ndarray]
    channels: np.ndarray
    first_trial: int
    n_blocks: int
    version: str = drip.version
    design: Optional[DesignFile] = None  # in place of the scenario's method

    def fingerprint(self) -> str:
        """Differs whenever the results could."""
        digest = hashlib.sha256(repr((self.version, stable_text(self.scenario_yaml),
                                      self.first_trial, self.n_blocks)).encode())
        if self.design:
            digest.update(f"{self.design.function}:{self.design.source}".encode())
        for array in (self.channels, self.reference):
            digest.update(b"" if array is None else array.tobytes())
        return digest.hexdigest()


def run_task(task: Task) -> list[Measures]:
    if task.version != drip.version:
        raise ValueError(f"a worker has gr-drip {drip.version}, not {task.version}")
    scenario = drip.parse_scenario(task.scenario_yaml)
    options = scenario.designer_options(task.reference)
    designer: Any = (OwnDesigner(task.design, options) if task.design
                     else drip.designer(options=options))
    designer.set_scene(scenario.scene())
    points = drip.constellation(scenario["waveform.constellation"]).points
    results = []
    for trial, channel in enumerate(task.channels, task.first_trial):
        # Seeded by the trial alone, so that it matters neither where nor when it runs.
        symbols = np.random.default_rng([scenario.seed, trial]).choice(
            points, (task.n_blocks, channel.shape[-2], options.symbols_per_block))
        designer.set_channel(channel)
        design = designer.design(symbols)
        results.append(_measure(scenario, options, channel, symbols, design))
    return results


def _measure(scenario: drip.scenario, array: drip.array_geometry, channel: np.ndarray,
             symbols: np.ndarray, design: Any) -> Measures:
    """Rate, EVM and SINR are those behind the amplifier; the rest are the designer's."""
    sent = design.x
    _, n_tx, block_len = sent.shape
    amplifier = inputs.symbol_rate_amplifier(scenario)
    if amplifier["model"] != "none":
        scale = (n_tx * block_len) ** 0.5
        played = spectra.interpolated(sent) if scenario.is_wideband else sent
        played = drip.amplify(played * scale, **amplifier) / scale
        sent = spectra.decimated(played) if scenario.is_wideband else played
    noise_power = drip.user_noise_power(channel.reshape(-1, n_tx), symbols.shape[-1],
                                        scenario["users.snr_db"])
    carried = sent
    if scenario.is_wideband:
        # The measures take one matrix, so each subcarrier's is applied before them.
        carried = spectra.received(channel, sent, scenario["waveform.subcarriers"])
        channel = np.eye(channel.shape[-2])
    link = (channel, np.hstack(list(carried)), np.hstack(list(symbols)), design.gain)
    measures = {
        "sum_rate": drip.sum_rate(*link, noise_power), "evm_db": drip.evm_db(*link),
        "papr_db": design.papr_db.max(), "antenna_papr_db": design.antenna_papr_db.max(),
        "similarity": design.similarity.mean(), "feasible_share": design.feasible.mean()}
    scene = scenario.scene()
    if scene.targets:
        measures["sinr_db"] = np.mean([drip.sinr_db(array, scene, x).min() for x in sent])
    return {name: float(value) for name, value in measures.items()}
