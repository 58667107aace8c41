# SPDX-License-Identifier: GPL-3.0-or-later
"""A wideband payload as docs/frame.md describes it, with a textbook decoder."""

import math
import zlib

import numpy as np
from gnuradio import drip

TAIL = 6
POLYNOMIALS = (0o171, 0o133)
KEPT = {
    "1/2": ("1", "1"), "2/3": ("10", "11"), "3/4": ("101", "110"),
    "5/6": ("10101", "11010")
}


def random_bytes(seed, count):
    x, out = (2 * seed + 1) * 0x9E3779B1 % 2**32, bytearray()
    for _ in range(count):
        x ^= x << 13 & 0xFFFFFFFF
        x ^= x >> 17
        x ^= x << 5 & 0xFFFFFFFF
        out.append(x >> 24)
    return np.frombuffer(out, np.uint8)


def payload_places(frame):
    """Which of a block's subcarriers carry the payload, from the lowest."""
    total = len(frame.subcarriers)
    count = max(4, total // 26)
    is_pilot = (np.arange(total) * count + total // 2) % total + count >= total
    return np.argsort(frame.subcarriers)[~is_pilot]


def _outputs(register):
    """The register's newest bit is its highest."""
    return [bin(register & polynomial).count("1") % 2 for polynomial in POLYNOMIALS]


class Payload:
    def __init__(self, frame, constellation, rate):
        alphabet = drip.constellation(constellation)
        self.points, self.bits = np.array(alphabet.points), alphabet.bits_per_symbol
        self.places = payload_places(frame)
        self.n_blocks = frame.blocks_per_burst - frame.header_blocks
        per_block = self.bits * len(self.places)
        n_sent, period = per_block * self.n_blocks, len(KEPT[rate][0])
        self.n_bytes = (n_sent * period // (period + 1) - TAIL) // 8
        self.n_steps = 8 * self.n_bytes + TAIL
        pattern = np.array([list(map(int, row)) for row in KEPT[rate]]).T
        kept = np.flatnonzero(np.resize(pattern, (self.n_steps, 2)))
        step = int(0.382 * self.n_blocks) * per_block + int(0.382 * per_block)
        while math.gcd(step, n_sent) != 1:
            step += 1
        self.sources = np.empty(n_sent, int)
        self.sources[np.arange(n_sent) * step % n_sent] = np.resize(kept, n_sent)

    def idle_bits(self, frame_number, user):
        data = bytes(self.n_bytes - 4)
        data = np.frombuffer(data + zlib.crc32(data).to_bytes(4, "big"), np.uint8)
        seed = (64 * frame_number + 32 + user) % 2**32
        return np.unpackbits(data ^ random_bytes(seed, self.n_bytes))

    def symbols(self, data_bits):
        """A row per block."""
        taps = [[int(bit) for bit in f"{each:07b}"] for each in POLYNOMIALS]
        coded = np.stack([np.convolve(data_bits, row) % 2 for row in taps], 1).ravel()
        patterns = coded[self.sources].reshape(
            -1, self.bits) @ (1 << np.arange(self.bits)[::-1])
        return self.points[patterns].reshape(self.n_blocks, -1)

    def decode(self, symbols, sinrs):
        """The data bits of many payloads, (n, blocks, places), by Viterbi's algorithm."""
        n = len(symbols)
        labels = np.arange(len(self.points))[:, None] >> np.arange(self.bits)[::-1] & 1
        odds = np.zeros((2 * self.n_steps, n), np.float32)
        for index, (values, weights) in enumerate(zip(symbols, sinrs)):
            distances = abs(values.ravel().astype(np.complex64) -
                            self.points.astype(np.complex64)[:, None])**2
            soft = [
                distances[ones == 0].min(0) - distances[ones == 1].min(0)
                for ones in labels.T
            ]
            soft = (np.array(soft) * np.broadcast_to(weights, values.shape).ravel()).T
            odds[:, index] = np.bincount(self.sources, soft.ravel(), len(odds))

        # State s holds the last six bits, and is reached from 2 s and 2 s + 1, modulo 64.
        branches = np.array(
            [np.dot(_outputs(register), (2, 1)) for register in range(128)])
        scores = np.full((64, n), -1e9, np.float32)
        scores[0] = 0
        choices = np.empty((self.n_steps, 64, n), bool)
        for step, (first, second) in enumerate(odds.reshape(-1, 2, n)):
            gains = np.array([np.zeros(n, np.float32), second, first, first + second])
            even = gains[branches[0::2]].reshape(2, 32, n) + scores[0::2]
            odd = gains[branches[1::2]].reshape(2, 32, n) + scores[1::2]
            np.greater(odd, even, out=choices[step].reshape(2, 32, n))
            scores = np.maximum(even, odd).reshape(64, n)
        bits, state = np.empty((self.n_steps, n), np.uint8), np.zeros(n, int)
        for step in reversed(range(self.n_steps)):
            bits[step] = state >> 5
            state = (2 * state + choices[step, state, np.arange(n)]) % 64
        return bits[:-TAIL].T
