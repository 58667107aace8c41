# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's formulas as written, sharing no code with the product."""

import os
from functools import partial

import numpy as np
from gnuradio import drip
from scipy.io import loadmat
from scipy.optimize import minimize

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


def crowd(count, floor_db, tolerance_deg=0, resolved=False):
    """Targets spread over 120 degrees, and one clutter echo."""
    return drip.scene(
        [
            drip.target(angle, 0, floor_db, angle_tolerance_deg=tolerance_deg)
            for angle in np.linspace(-60, 60, count) + 2 * np.sin(np.arange(count))
        ],
        [drip.interferer(-70, 0)],
        -40,
        resolved=resolved,
    )


def measured_channels(n_users):
    stack = loadmat(os.path.join(DATA, "ubilocate_csi_4x4.mat"))["csi_data"].reshape(
        -1, 4, 4
    )
    return stack[np.isfinite(stack).all(axis=(1, 2)), :n_users]


def steering(count, angle_deg, spacing=0.5):
    return np.exp(2j * np.pi * spacing * np.arange(count) * np.sin(np.radians(angle_deg)))


def dense_sinr(x, scene, n_rx, tx_response=None, rx_response=None):
    """Each target's sigma_q^2 e^H T_2^-1 e, with T_2 formed in full, and its gradient in
    conj(x). A response is a(angle_deg)."""
    x = x.astype(complex)
    tx_response = tx_response or partial(steering, len(x))
    rx_response = rx_response or partial(steering, n_rx)
    reflectors = [*scene.targets, *scene.interferers]
    sent = np.array([tx_response(each.angle_deg) for each in reflectors])
    heard = np.array(
        [10 ** (each.power_db / 20) * rx_response(each.angle_deg) for each in reflectors])
    echoes = np.array([np.kron(beam, row) for beam, row in zip(sent @ x, heard)])
    noise = 10 ** (scene.noise_db / 10) * np.eye(echoes.shape[1])
    sinr, gradients = [], []
    for q in range(len(scene.targets)):
        # A resolved target has its range-Doppler cell to itself.
        others = echoes * (0 if scene.resolved else 1)
        others[q] = 0
        beamformer = np.linalg.solve(others.T @ others.conj() + noise, echoes[q])
        sinr.append(np.vdot(echoes[q], beamformer).real)
        shares = -others @ beamformer.conj()
        shares[q] = 1
        by_antenna = beamformer.reshape(x.shape[1], -1).T
        gradients.append((sent.conj().T * shares) @ heard.conj() @ by_antenna)
    return np.array(sinr), np.array(gradients)


def dense_sinr_db(*arguments, **responses):
    return db(dense_sinr(*arguments, **responses)[0])


def worst_sinr_db(x, scene, n_rx, points):
    """Per target, the least SINR at so many angles across its tolerance."""
    worst = []
    for q, target in enumerate(scene.targets):
        rest = [*scene.targets[:q], *scene.targets[q + 1:], *scene.interferers]
        clutter = [drip.interferer(each.angle_deg, each.power_db) for each in rest]
        errors_deg = target.angle_tolerance_deg * np.linspace(-1, 1, points)
        views = [
            drip.scene([drip.target(angle_deg, target.power_db)], clutter,
                       scene.noise_db, resolved=scene.resolved)
            for angle_deg in target.angle_deg + errors_deg
        ]
        worst.append(min(dense_sinr_db(x, view, n_rx)[0] for view in views))
    return np.array(worst)


def best_margin_db(made, block, starts):
    """How far SLSQP can lift the worst target over its floor, within the designer's
    limits on power, peak, similarity and EVM. It keeps the best of its starts."""
    options, scene, channel = made.options(), made.scene(), made.channel()
    reference, wanted = made.reference(), made.gain() * block
    most_mui = 10 ** (options.max_evm_db / 10) * np.linalg.norm(wanted) ** 2
    floors_db = np.array([target.min_sinr_db for target in scene.targets])
    size = reference.size

    def flat(x, last=0):
        return np.append(np.ascontiguousarray(x, complex).view(float), last)

    def limits(v):
        """The last variable is the margin, in nepers. The first limit is an equation."""
        x = np.array(v[:-1]).view(complex).reshape(reference.shape)
        error = channel @ x - wanted
        sinr, gradients = dense_sinr(x, scene, options.n_rx)
        values = [
            np.linalg.norm(x) ** 2 - 1,
            np.vdot(reference, x).real - 1 + options.epsilon**2 / 2,
            1 - np.linalg.norm(error) ** 2 / most_mui,
            *((db(sinr) - floors_db) / db(np.e) - v[-1]),
            *(10 ** (options.papr_db / 10) - size * abs(x.ravel()) ** 2),
        ]
        slopes = [
            flat(2 * x),
            flat(reference),
            flat(-2 * channel.conj().T @ error / most_mui),
            *(flat(2 * gradient / each, -1) for gradient, each in zip(gradients, sinr)),
            *(-2 * size * np.repeat(np.eye(size, size + 1), 2, axis=1)[:, :-1] * v),
        ]
        return np.array(values), np.array(slopes)

    def constraint(kind, rows):
        return {"type": kind, "fun": lambda v: limits(v)[0][rows],
                "jac": lambda v: limits(v)[1][rows]}

    ends = [
        minimize(lambda v: (-v[-1], flat(0 * reference, -1)), flat(start, -5), jac=True,
                 method="SLSQP", options={"ftol": 1e-4, "maxiter": 150},
                 constraints=[constraint("eq", slice(1)),
                              constraint("ineq", slice(1, None))]).x
        for start in starts
    ]
    return max(v[-1] * db(np.e) for v in ends
               if limits(v)[0].min() > -2e-3 and limits(v)[0][0] < 2e-3)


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


def check_evm(made, block_symbols, result):
    """The floors leave each block under max_evm_db, or no worse than it is without them.
    Returns which blocks are under it without them."""
    scene = made.scene()
    made.set_scene(drip.scene())
    free = made.design(block_symbols)
    made.set_scene(scene)
    assert free.gain == result.gain, "the gain must be fixed"
    wanted = result.gain * block_symbols.astype(complex)
    signal = np.linalg.norm(wanted, axis=(1, 2))
    error, free_error = (
        np.linalg.norm(made.channel() @ each.x - wanted, axis=(1, 2))
        for each in (result, free))
    allowed = 10 ** (made.options().max_evm_db / 20) * signal
    rounding = 2e-7 * (signal + np.linalg.norm(made.channel(), 2))
    assert np.all(error <= np.maximum(allowed, free_error) + rounding), (
        error / allowed, free_error / allowed)
    return free_error <= allowed


def rare_level_db(power):
    return db(np.quantile(power, 1 - 1e-4))
