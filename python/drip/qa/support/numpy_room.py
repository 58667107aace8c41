# SPDX-License-Identifier: GPL-3.0-or-later
"""A furnished room from path lengths, which shares no code with the module's own models.

Waves are spherical, each element has its own place, and bodies have limbs. x runs along
the arrays' face and y ahead, in metres. Amplitudes are for 1 mW per antenna, in sqrt(mW).
"""

import numpy as np

C = 299792458.0
FREQ_HZ = 5.8e9
WAVELENGTH = C / FREQ_HZ
HALF_WIDTH, DEPTH = 7.0, 16.0
ANTENNA_GAIN = 10 ** 0.5
WALL_REFLECTION = 0.35  # in amplitude: plaster or brick, short of grazing
STEP_S = 1e-3


def line(n, spacing=0.5):
    """Element positions in wavelengths, centred."""
    return np.c_[(np.arange(n) - (n - 1) / 2) * spacing, np.zeros(n)]


def polar(range_m, angle_deg):
    angle = np.radians(angle_deg)
    return range_m * np.array([np.sin(angle), np.cos(angle)])


def is_walkable(place):
    """3 to 15 m away, within 60 degrees, and clear of the walls."""
    x, y = np.transpose(place)
    return np.all((3 <= np.hypot(x, y)) & (np.hypot(x, y) <= 15)
                  & (np.abs(x) <= np.minimum(y * np.sqrt(3), HALF_WIDTH - 0.5)))


def random_place(rng):
    while not is_walkable(place := polar(rng.uniform(3, 15), rng.uniform(-60, 60))):
        pass
    return place


class Person:
    """Goes through `legs` of (seconds, vx, vy), and takes 0.4 s to change velocity."""

    def __init__(self, start, legs, rng, limbs=True):
        velocity = np.concatenate([np.tile(v, (round(s / STEP_S), 1)) for s, *v in legs])
        window = np.hanning(400)
        self.velocities = np.transpose([
            np.convolve(np.pad(v, (200, 199), "edge"), window / window.sum(), "valid")
            for v in velocity.T.astype(float)])
        self.places = start + np.cumsum(self.velocities, axis=0) * STEP_S
        self.times = np.arange(len(self.places)) * STEP_S
        count = 5 if limbs else 1
        self.cross_sections = np.r_[0.5, rng.uniform(0.015, 0.03, 4)][:count]
        self.offsets = np.r_[[[0, 0]], rng.uniform(-0.18, 0.18, (4, 2))][:count]
        self.swings = np.array([0, 0.1, -0.1, -0.15, 0.15])[:count]
        self.gait = rng.uniform(0.85, 1.15), rng.uniform(0, 2 * np.pi)

    @classmethod
    def random(cls, rng, duration_s):
        """Walks at 0.6 to 1.4 m/s in any direction, turns, and stops at times."""
        start = place = random_place(rng)
        legs = []
        while sum(leg[0] for leg in legs) < duration_s + 0.5:
            seconds = rng.uniform(1, 4)
            stops = legs and any(legs[-1][1:]) and rng.random() < 0.25
            velocity = polar(0 if stops else rng.uniform(0.6, 1.4), rng.uniform(0, 360))
            if is_walkable(place + np.outer(np.linspace(0, seconds, 9), velocity)):
                legs.append((seconds, *velocity))
                place = place + seconds * velocity
        return cls(start, legs, rng)

    def at(self, times):
        """The torso's places and velocities."""
        return [np.stack([np.interp(times, self.times, axis) for axis in values.T], -1)
                for values in (self.places, self.velocities)]

    def points(self, times):
        """(times, points, 2). Limbs swing along the path, and rest when the body does."""
        place, velocity = self.at(times)
        stride = velocity / np.maximum(np.linalg.norm(velocity, axis=1, keepdims=True), 1)
        swing = np.sin(2 * np.pi * self.gait[0] * times + self.gait[1])[:, None] * stride
        return place[:, None] + self.offsets + self.swings[:, None] * swing[:, None]


class Room:
    def __init__(self, seed, people=(), *, tx=line(4), rx=line(4), n_scatterers=150,
                 bounces=False):
        rng = np.random.default_rng([seed, 1])
        self.people, self.bounces = list(people), bounces
        self.tx_positions, self.rx_positions = tx, rx
        self.furniture = np.c_[rng.uniform(-HALF_WIDTH, HALF_WIDTH, n_scatterers),
                               rng.uniform(1, DEPTH, n_scatterers)]
        self.furniture_m2 = 0.1 * 10 ** rng.normal(0, 0.8, n_scatterers)
        turns = np.exp(2j * np.pi * rng.random((len(rx), len(tx), 3)))
        self.leakage = (0.01 * turns * [1, 0.3, 0.1],
                        np.broadcast_to([1e-9, 5e-9, 11e-9], turns.shape))

    @classmethod
    def random(cls, seed, duration_s, n_people=None, **keywords):
        rng = np.random.default_rng([seed, 2])
        count = 1 + seed % 3 if n_people is None else n_people
        people = [Person.random(rng, duration_s) for _ in range(count)]
        return cls(seed, people, **keywords)

    def _paths(self, points, cross_sections, bounces):
        """Gains and delays, each (..., n_rx, n_tx, paths), by the radar equation."""
        def legs(positions, to):
            return np.linalg.norm(
                to[..., None, :, :] - WAVELENGTH * positions[:, None], axis=-1)

        routes = [(points, points, 1.0)]
        walls = [((-1, 1), (2 * HALF_WIDTH, 0)), ((-1, 1), (-2 * HALF_WIDTH, 0)),
                 ((1, -1), (0, 2 * DEPTH))]
        for flip, shift in walls if bounces else []:
            image = points * flip + shift
            routes += [(points, image, -WALL_REFLECTION),
                       (image, points, -WALL_REFLECTION),
                       (image, image, WALL_REFLECTION ** 2)]
        gains, delays = [], []
        for out, back, loss in routes:
            there = legs(self.tx_positions, out)[..., None, :, :]
            home = legs(self.rx_positions, back)[..., :, None, :]
            delays.append((there + home) / C)
            cycles = (FREQ_HZ * delays[-1] % 1).astype(np.float32)
            size = loss * ANTENNA_GAIN * WAVELENGTH * np.sqrt(
                cross_sections / (4 * np.pi) ** 3) / (there * home)
            gains.append(size.astype(np.float32) * (
                np.cos(2 * np.pi * cycles) - 1j * np.sin(2 * np.pi * cycles)))
        return np.concatenate(gains, -1), np.concatenate(delays, -1)

    def static_paths(self):
        return self._paths(self.furniture, self.furniture_m2, False)

    def moving_paths(self, times):
        points = [np.zeros((len(times), 0, 2))] + [p.points(times) for p in self.people]
        sizes = [[]] + [person.cross_sections for person in self.people]
        return self._paths(np.concatenate(points, 1), np.concatenate(sizes), self.bounces)

    def truth(self, time_s):
        """A row of x, y, vx, vy per person."""
        return np.reshape([np.r_[tuple(p.at(time_s))] for p in self.people], (-1, 4))

    def cube(self, times, offsets_hz, rng, noise_db=-95):
        """Channel estimates, (times, offsets, n_rx, n_tx), with each chain's jitter."""
        def response(gains, delays):
            return np.einsum("...p,...pk->k...", gains,
                             np.exp(-2j * np.pi * delays[..., None] * offsets_hz))

        gains, delays = self.moving_paths(times)
        # The delay hardly differs across the arrays; the carrier's phase is in the gains.
        slopes = np.exp(-2j * np.pi * offsets_hz[:, None] * delays.mean((1, 2))[:, None])
        shape = (len(times), len(offsets_hz), *gains.shape[1:3])
        by_path = gains.reshape(len(times), shape[2] * shape[3], -1)
        moving = slopes @ by_path.swapaxes(1, 2)
        cube = moving.reshape(shape) + response(*self.static_paths()) + response(
            *self.leakage)
        for chains in ((1, shape[2], 1), (1, 1, shape[3])):
            cube *= np.exp(0.02j * rng.normal(size=(len(times), *chains)))
        noise = rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0]
        return cube + 10 ** (noise_db / 20) / np.sqrt(2) * noise


def crossing(seed, half_s=2.0):
    """Starts and velocities of two walks that meet within 0.3 m after half_s."""
    rng = np.random.default_rng([seed, 6])
    while True:
        heading = rng.uniform(0, 360)
        velocities = np.array([polar(rng.uniform(0.8, 1.3), angle)
                               for angle in (heading, heading + rng.uniform(45, 315))])
        middles = random_place(rng) + rng.uniform(-0.1, 0.1, (2, 2))
        times = np.arange(-1.2, 1.3, 0.2) * half_s
        if all(is_walkable(middles + t * velocities) for t in times):
            return middles - half_s * velocities, velocities
