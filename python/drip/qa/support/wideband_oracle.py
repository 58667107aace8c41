# SPDX-License-Identifier: GPL-3.0-or-later
"""Wideband channels, and the problem as written, sharing no code with the product."""

import os

import numpy as np
from design_oracle import DATA, db, rayleigh, steering
from gnuradio import drip
from scipy.io import loadmat

ROOM_SUBCARRIERS = np.r_[-104:0, 1:105]
ALLOWANCE_DB = 0.3


def multipath(rng, subcarriers, length, n_users, n_tx, spread=1.5):
    """Rayleigh taps a sample apart, whose power falls by 1/e in `spread` samples."""
    delays = np.arange(min(length // 2, 16))
    powers = np.exp(-delays / spread)
    taps = rayleigh(rng, n_users, n_tx, len(delays)) * np.sqrt(powers / powers.sum())
    turns = np.exp(-2j * np.pi * np.outer(subcarriers, delays) / length)
    return np.einsum("kt,pnt->kpn", turns, taps)


def measured_responses(n_users=2):
    """The subcarriers, and 93 packets without Wi-Fi's tone rotation and cyclic shifts."""
    raw = loadmat(os.path.join(DATA, "ubilocate_wideband_4x4.mat"))["csi_data"]
    k = np.array([k for k in range(-122, 123) if abs(k) not in (0, 1, 11, 39, 75, 103)])
    shifts = np.exp(2j * np.pi * 312.5e3 * np.outer(k, [0, -400e-9, -200e-9, -600e-9]))
    return k, raw[:, k + 128, :n_users] * (np.where(k < -64, -1, 1) * shifts.T).T[:, None]


def zf_gain(response):
    return 1 / np.linalg.norm(np.linalg.pinv(response))


def chirp_spectrum(n_tx, subcarriers):
    k = np.asarray(subcarriers)
    row = np.exp(-1j * np.pi * k**2 / (k.max() - k.min() + 1))
    return np.tile(row, (n_tx, 1)) / np.sqrt(n_tx * len(k))


def spectrum_of(x, subcarriers):
    return np.fft.fft(np.asarray(x, complex), norm="ortho")[..., subcarriers]


def samples_of(spectrum, subcarriers, length, points=1):
    """At `points` per sample, on the scale of the samples."""
    bins = np.zeros((*spectrum.shape[:-1], points * length), complex)
    bins[..., subcarriers] = spectrum
    return np.fft.ifft(bins, norm="ortho") * np.sqrt(points)


def errors_of(response, spectrum, wanted):
    response = np.broadcast_to(response, (spectrum.shape[-1], *response.shape[-2:]))
    return np.einsum("kpn,...nk->...pk", response, spectrum) - wanted


def sinr_db(x, scene, n_rx):
    """As a ridge regression of each target's echo on the others', by least squares."""
    echoes = np.array([
        10 ** ((each.power_db - scene.noise_db) / 20)
        * np.outer(steering(n_rx, each.angle_deg), steering(len(x), each.angle_deg) @ x)
        .ravel()
        for each in [*scene.targets, *scene.interferers]])
    if scene.resolved:
        return db(np.linalg.norm(echoes[:len(scene.targets)], axis=1) ** 2)
    stacked = np.hstack([echoes, np.eye(len(echoes))]).T
    result = []
    for q in range(len(scene.targets)):
        others = np.delete(stacked, q, axis=1)
        left = stacked[:, q] - others @ np.linalg.lstsq(others, stacked[:, q], None)[0]
        result.append(np.linalg.norm(left) ** 2 - 1)
    return db(np.array(result))


def worst_sinr_db(x, scene, n_rx):
    """Per target, the least SINR at its angle and at both ends of its tolerance."""
    worst = sinr_db(x, scene, n_rx)
    for q, target in enumerate(scene.targets):
        for sign in (-1, 1) if target.angle_tolerance_deg else ():
            targets = list(scene.targets)
            targets[q] = drip.target(target.angle_deg + sign * target.angle_tolerance_deg,
                                     target.power_db)
            view = drip.scene(targets, scene.interferers, scene.noise_db, scene.resolved)
            worst[q] = min(worst[q], sinr_db(x, view, n_rx)[q])
    return worst


def designer(response, subcarriers, scene=None, **options):
    """In the room's setting, unless the options say otherwise."""
    options = {"n_rx": 4, "block_len": 256, "papr_db": 3, "epsilon": 1.3, **options}
    made = drip.designer(n_tx=response.shape[-1], subcarriers=subcarriers, **options)
    made.set_channel(response)
    if scene is not None:
        made.set_scene(scene)
    return made


def check_result(made, block_symbols, result):
    """Every promise of a result, and that each status is the truth."""
    options, scene = made.options(), made.scene()
    k, length = options.subcarriers, options.block_len
    reference = options.reference
    if reference is None:
        reference = samples_of(chirp_spectrum(options.n_tx, k), k, length)
    reference = reference / np.linalg.norm(reference)
    floors = np.array([target.min_sinr_db for target in scene.targets])
    for b, (x, status) in enumerate(zip(result.x.astype(complex), result.status)):
        power = np.abs(x) ** 2
        assert abs(power.sum() - 1) <= 1e-4, power.sum()
        if options.papr_mode == "per_antenna":
            assert np.abs(power.sum(axis=1) * len(x) - 1).max() <= 1e-4
        assert db(power.max() * x.size) <= options.papr_db, db(power.max() * x.size)
        assert abs(result.papr_db[b] - db(power.max() / power.mean())) < 1e-3
        antenna_papr = db(np.max(power.max(axis=1) / (power.mean(axis=1) + 1e-30)))
        assert abs(result.antenna_papr_db[b] - antenna_papr) < 1e-2

        spectrum = spectrum_of(x, k)
        assert power.sum() - np.linalg.norm(spectrum) ** 2 < 1e-10
        between = db(np.abs(samples_of(spectrum, k, length, 16)).max() ** 2 * x.size)
        assert between <= options.papr_db + ALLOWANCE_DB, between

        distance = np.linalg.norm(x - reference)
        assert abs(result.similarity[b] - distance) < 1e-4
        if status == "similarity_relaxed":
            assert distance > options.epsilon
        else:
            assert distance <= options.epsilon + 1e-4, (distance, options.epsilon)

        wanted = result.gain * block_symbols[b].astype(complex)
        mui = np.linalg.norm(errors_of(made.channel(), spectrum, wanted)) ** 2
        scale = np.linalg.norm(wanted) ** 2 + len(x) * np.mean(abs(made.channel()) ** 2)
        assert abs(result.mui[b] - mui) <= 1e-3 * mui + 1e-8 * scale, (result.mui[b], mui)

        assert status in ("ok", "sinr_relaxed", "similarity_relaxed")
        assert result.feasible[b] == (status == "ok")
        sinr = sinr_db(x, scene, options.n_rx) if len(floors) else floors
        assert np.all(np.abs(result.sinr_db[b] - sinr)[sinr > -30] < 0.01)
        has_tolerance = any(target.angle_tolerance_deg for target in scene.targets)
        worst = worst_sinr_db(x, scene, options.n_rx) if has_tolerance else sinr
        if status == "ok":
            assert np.all(worst >= floors - 0.01), (worst, floors)
        elif status == "sinr_relaxed" and not has_tolerance:
            assert np.any(sinr < floors), (sinr, floors)


def check_evm(made, block_symbols, result):
    """The floors leave each block under max_evm_db, or no worse than it is without."""
    scene, most_db = made.scene(), made.options().max_evm_db
    made.set_gain(result.gain)
    made.set_scene(drip.scene())
    free_db = made.design(block_symbols).evm_db
    made.set_scene(scene)
    assert np.all(result.evm_db <= np.maximum(most_db, free_db + 0.01)), (
        result.evm_db, most_db, free_db)
