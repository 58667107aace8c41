# SPDX-License-Identifier: GPL-3.0-or-later
"""An office between a base station and its users, with their radios, in NumPy alone."""

import numpy as np
from scipy import fft, signal

LEAD = 640  # samples of each received window before its burst
TRAIL = 320
CARRIER_HZ = 5.8e9
N_PATHS = 24


def gaussian(rng, *shape):
    return rng.standard_normal(
        (*shape, 2), np.float32).view(np.complex64)[..., 0] / 2**0.5


def window_len(frame):
    return fft.next_fast_len(LEAD + frame.burst_len + TRAIL, real=True)


class Paths:
    """Rayleigh paths at any delays, 30 ns rms, which reach a walker from all sides."""
    def __init__(self, frame, n_users, speeds_mps=0.0, seed=1):
        rng = np.random.default_rng(seed)
        self.delays_s = rng.exponential(30e-9, (n_users, N_PATHS))
        self.delays_s *= 30e-9 / self.delays_s.std(1, keepdims=True)
        self.gains = gaussian(rng, n_users, frame.n_tx, N_PATHS)
        self.dopplers_hz = (np.reshape(speeds_mps, (-1, 1)) * CARRIER_HZ / 3e8 *
                            np.cos(rng.uniform(0, 2 * np.pi, (n_users, N_PATHS))))
        self._turns = {}

    def state(self, time_s):
        """The response is the same while this is."""
        return time_s if self.dopplers_hz.any() else 0

    def response(self, time_s, freqs_hz):
        """(n_users, n_tx, freqs)"""
        if len(freqs_hz) not in self._turns:
            self._turns[len(freqs_hz)] = np.exp(-2j * np.pi * self.delays_s[..., None] *
                                                freqs_hz).astype(np.complex64)
        moved = np.exp(2j * np.pi * self.dopplers_hz * time_s).astype(np.complex64)
        return self.gains * moved[:, None] @ self._turns[len(freqs_hz)] / N_PATHS**0.5


class Measured:
    """Responses on subcarriers, (packets, K, n_users, n_tx), each held for a while."""
    def __init__(self, responses, freqs_hz, interval_s):
        self.interval_s = interval_s
        # Paths that explain the measurements, so that the unused subcarriers are smooth.
        self.delays_s = np.arange(-24, 56) / np.ptp(freqs_hz)
        tones = np.exp(-2j * np.pi * np.outer(freqs_hz, self.delays_s))
        step = np.sum(responses[:, 1:] * responses[:, :-1].conj(), (1, 2, 3))
        centred = responses * np.exp(-1j * np.angle(step)[:, None] * freqs_hz /
                                     np.median(np.diff(freqs_hz)))[..., None, None]
        self.gains = np.einsum("dk,pkun->pund", np.linalg.pinv(tones, 1e-2), centred)
        self._turns = {}

    def state(self, time_s):
        return int(time_s / self.interval_s) % len(self.gains)

    def response(self, time_s, freqs_hz):
        if len(freqs_hz) not in self._turns:
            self._turns[len(freqs_hz)] = np.exp(
                -2j * np.pi * np.outer(self.delays_s, freqs_hz)).astype(np.complex64)
        gains = self.gains[self.state(time_s)]
        return gains.astype(np.complex64) @ self._turns[len(freqs_hz)]


class Air:
    """Carries bursts of RMS 0.25 to the users' converters.

    The radios have unequal chains, a compressing amplifier, images at -35 dB, a carrier
    leak, phase noise of 1.5 degrees within 50 kHz, clocks of their own, a DC offset, and
    12 bits. None of it is told to a receiver.
    """
    def __init__(self, frame, channel, snr_db, ppm=2.0, seed=1):
        self.frame, self.channel, self.snr_db = frame, channel, snr_db
        self.rng = rng = np.random.default_rng([seed, 1])
        self.len = window_len(frame)
        self._held = (None, None)
        self.freqs_hz = fft.fftfreq(self.len, 1 / frame.samp_rate)
        self.chains = (10**rng.uniform(-0.05, 0.05, (frame.n_tx, 1)) * np.exp(
            2j * np.pi *
            (rng.uniform(size=(frame.n_tx, 1)) -
             self.freqs_hz / frame.samp_rate * rng.uniform(-0.3, 0.3,
                                                           (frame.n_tx, 1))))).astype(
                                                               np.complex64)
        self.band = np.round(np.array(frame.subcarriers) * self.len /
                             frame.block_len).astype(int)
        power = np.mean(abs(self._response(0.0)[..., self.band])**2, (1, 2))
        self.n_users = n_users = len(power)
        self.rms = 0.1  # at each converter
        self.levels = (self.rms / np.sqrt(power * frame.n_tx) / 0.25).astype(np.float32)
        self.clock_errors = 1e-6 * ppm * (-1.0)**np.arange(n_users)
        self.clock_starts = rng.uniform(1e3, 1e6, n_users)
        self.tx_images = 10**(-35 / 20) * self._phases(frame.n_tx)
        self.rx_images = 10**(-35 / 20) * self._phases(n_users)
        self.leaks = 0.25 * 10**(-40 / 20) * self._phases(frame.n_tx)
        self.offsets = self.rms * 10**(-20 / 20) * self._phases(n_users)

    def _phases(self, count):
        return np.exp(2j * np.pi * self.rng.uniform(size=(count, 1))).astype(np.complex64)

    def _response(self, time_s):
        state = self.channel.state(time_s)
        if state != self._held[0]:
            self._held = state, self.channel.response(time_s, self.freqs_hz) * self.chains
        return self._held[1]

    def true_channel(self, time_s):
        """(K, n_users, n_tx), for a reference that knows it."""
        freqs_hz = np.array(
            self.frame.subcarriers) * self.frame.samp_rate / self.frame.block_len
        order = np.argsort(self.freqs_hz)
        chains = [
            np.interp(freqs_hz, self.freqs_hz[order], row[order]) for row in self.chains
        ]
        response = self.channel.response(time_s, freqs_hz) * chains
        return np.moveaxis(response * self.levels[:, None, None], -1, 0)

    def _phase_noise(self, count):
        pole = np.exp(-2 * np.pi * 50e3 / self.frame.samp_rate)
        steps = self.rng.standard_normal((count, self.len), np.float32)
        return np.radians(1.5) * signal.lfilter([(1 - pole**2)**0.5], [1, -pole], steps)

    def _at_antennas(self, burst, time_s):
        """The spectra of the users' windows."""
        x = np.zeros((len(burst), self.len), np.complex64)
        x[:, LEAD:LEAD + burst.shape[1]] = burst
        x += self.tx_images * x.conj() + self.leaks
        x /= np.sqrt(np.sqrt(1 + (x.real**2 + x.imag**2)**2))  # saturates 12 dB up
        x *= _turned(self._phase_noise(1))
        return (self._response(time_s) * fft.fft(x)).sum(1) * self.levels[:, None]

    def noise_power(self):
        return self.rms**2 * 10**(-self.snr_db / 10)

    def without_clocks_or_noise(self, burst, time_s):
        y = fft.ifft(self._at_antennas(burst, time_s)) * _turned(
            self._phase_noise(self.n_users))
        return y + self.rx_images * y.conj()

    def receive(self, burst, time_s):
        """Each user's window, and the number of its first sample on that user's clock."""
        errors = self.clock_errors[:, None]
        exact = self.clock_starts[:, None] + time_s * self.frame.samp_rate * (1 + errors)
        first = np.floor(exact)
        slope = (2j * np.pi * self.freqs_hz / self.frame.samp_rate).astype(np.complex64)
        spectra = self._at_antennas(burst, time_s) * _turned(slope.imag * (first - exact))
        # The clocks slip by a small part of a sample: three terms of Taylor's series.
        index = np.arange(self.len)
        drift = (-errors * index).astype(np.float32)
        y = fft.ifft(spectra) + drift * (fft.ifft(spectra * slope) +
                                         drift / 2 * fft.ifft(spectra * slope**2))
        cycles = -errors * CARRIER_HZ * (time_s + index / self.frame.samp_rate)
        y *= _turned(2 * np.pi * (cycles % 1) + self._phase_noise(self.n_users))
        return first[:, 0].astype(int), self.converted(y + self.rx_images * y.conj())

    def converted(self, y):
        y = y + self.offsets + self.noise_power()**0.5 * gaussian(self.rng, *y.shape)
        parts = y.astype(np.complex64).view(np.float32)
        return (np.clip(np.round(parts * 2048), -2048, 2047) / 2048).view(np.complex64)


def _turned(radians):
    radians = radians.astype(np.float32)
    return np.cos(radians) + 1j * np.sin(radians)
