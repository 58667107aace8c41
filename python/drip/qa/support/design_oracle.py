# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's formulas as written, sharing no code with the product."""

import os
from functools import partial

import numpy as np
from gnuradio import drip
from scipy.io import loadmat

DATA = os.environ.get("DRIP_TEST_DATA")


def db(ratio):
    return 10 * np.log10(np.maximum(ratio, 1e-300))


def rayleigh(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def symbols(rng, name, *shape):
    return rng.choice(drip.constellation(name).points, shape)


def chirp(n_tx, length):
    row = np.exp(1j * np.pi * np.arange(length) ** 2 / length)
    return np.tile(row, (n_tx, 1)) / np.sqrt(n_tx * length)


def zf_gain(channel, length):
    return 1 / np.sqrt(length * np.trace(np.linalg.inv(channel @ channel.conj().T)).real)


def paper_scene(floor_db=20, tolerance_deg=0):
    return drip.scene(
        [
            drip.target(angle, 0, floor_db, angle_tolerance_deg=tolerance_deg)
            for angle in (10, 30)
        ],
        [drip.interferer(-50, 0)],
        -40,
    )


def measured_channels(n_users):
    stack = loadmat(os.path.join(DATA, "ubilocate_csi_4x4.mat"))["csi_data"].reshape(
        -1, 4, 4
    )
    return stack[np.isfinite(stack).all(axis=(1, 2)), :n_users]


def steering(count, angle_deg, spacing=0.5):
    return np.exp(2j * np.pi * spacing * np.arange(count) * np.sin(np.radians(angle_deg)))


def dense_sinr_db(x, scene, n_rx, tx_response=None, rx_response=None):
    """sigma_q^2 e^H T_2^-1 e, with T_2 formed in full. A response is a(angle_deg)."""
    x = x.astype(complex)
    tx_response = tx_response or partial(steering, len(x))
    rx_response = rx_response or partial(steering, n_rx)
    echoes = [
        10 ** (each.power_db / 20)
        * np.kron(tx_response(each.angle_deg) @ x, rx_response(each.angle_deg))
        for each in [*scene.targets, *scene.interferers]
    ]
    result = []
    for q in range(len(scene.targets)):
        others = np.reshape(echoes[:q] + echoes[q + 1:], (-1, len(echoes[q])))
        covariance = others.T @ others.conj() + 10 ** (scene.noise_db / 10) * np.eye(
            len(echoes[q])
        )
        result.append(np.vdot(echoes[q], np.linalg.solve(covariance, echoes[q])).real)
    return db(np.array(result))


def designer(channel, scene=None, **options):
    made = drip.designer(n_tx=channel.shape[1], **options)
    made.set_channel(channel)
    if scene is not None:
        made.set_scene(scene)
    return made


def check_result(made, block_symbols, result, check_sinr=True):
    """Every promise of a result, and that each status is the truth."""
    options, scene = made.options(), made.scene()
    reference = options.reference
    reference = (
        chirp(options.n_tx, options.block_len)
        if reference is None
        else reference / np.linalg.norm(reference)
    )
    floors = np.array([target.min_sinr_db for target in scene.targets])
    for b, (x, status) in enumerate(zip(result.x.astype(complex), result.status)):
        power = np.abs(x) ** 2
        assert abs(power.sum() - 1) <= 1e-4, power.sum()
        assert power.max() * x.size <= 10 ** (options.papr_db / 10), db(
            power.max() * x.size
        )
        assert abs(result.papr_db[b] - db(power.max() / power.mean())) < 1e-3
        distance = np.linalg.norm(x - reference)
        assert abs(result.similarity[b] - distance) < 1e-4
        if status == "similarity_relaxed":
            assert distance > options.epsilon
        else:
            assert distance <= options.epsilon + 1e-4, (distance, options.epsilon)
        wanted = result.gain * block_symbols[b].astype(complex)
        mui = np.linalg.norm(made.channel() @ x - wanted) ** 2
        scale = np.linalg.norm(wanted) ** 2 + np.linalg.norm(made.channel()) ** 2
        assert abs(result.mui[b] - mui) <= 1e-3 * mui + 1e-8 * scale, (result.mui[b], mui)
        assert result.feasible[b] == (status == "ok")
        if len(floors) and check_sinr:
            sinr_db = dense_sinr_db(x, scene, options.n_rx)
            audible = sinr_db > -30
            assert np.all(np.abs(result.sinr_db[b] - sinr_db)[audible] < 0.01), (
                result.sinr_db[b],
                sinr_db,
            )
            if status == "ok":
                assert np.all(sinr_db >= floors - 0.01), (sinr_db, floors)
            elif status == "sinr_relaxed" and not any(
                target.angle_tolerance_deg for target in scene.targets
            ):
                assert np.any(sinr_db < floors), (sinr_db, floors)


def rare_level_db(power):
    return db(np.quantile(power, 1 - 1e-4))
