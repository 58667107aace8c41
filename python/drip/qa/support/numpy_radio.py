# SPDX-License-Identifier: GPL-3.0-or-later
"""A faulty radio in a numpy_room, which feeds the front end a window per burst."""

import time

import numpy as np
import pmt
from gnuradio import blocks, drip, gr
from gnuradio.drip.shutdown import running
from scipy import fft, signal
from stream_rig import wait_until

SUBCARRIERS = np.r_[-104:0, 1:105]
NOISE_MW = 10 ** (-17.4 + 0.8)  # per hertz, at a noise figure of 8 dB
RX_GAIN = 5.0
SLACK = 256
HALF_TAPS, N_TAPS, TAP_STEPS = 12, 40, 512
CHUNK = 16


def room_frame(n_tx=4, samp_rate=50e6, **keywords):
    return drip.frame_layout(n_tx, 256, samp_rate=samp_rate, subcarriers=SUBCARRIERS,
                             **keywords)


def complex_noise(rng, *shape):
    parts = rng.standard_normal((*shape, 2), np.float32)
    return parts.view(np.complex64)[..., 0] * 0.5 ** 0.5


class Bursts:
    """Pilots, then DRIP blocks for users whose channel changes every 250 bursts."""

    def __init__(self, frame, seed, scene=None, n_rx=4):
        self.frame, self.seed, self.pools = frame, seed, {}
        self.designer = drip.designer(n_tx=frame.n_tx, n_rx=n_rx, block_len=256,
                                      subcarriers=SUBCARRIERS, papr_db=3, epsilon=1.3)
        if scene:
            self.designer.set_scene(scene)
        n, count = np.arange(frame.n_tx)[:, None], frame.pilot_blocks
        spectra = np.zeros((count, frame.n_tx, 256), complex)
        spectra[..., SUBCARRIERS] = np.exp(1j * np.pi * (
            2 * n * (np.arange(count)[:, None, None] / count - SUBCARRIERS / frame.n_tx)
            - SUBCARRIERS ** 2 / 209))
        self.pilots = np.fft.ifft(spectra) * 256 / np.sqrt(208)

    def pool(self, epoch):
        if epoch not in self.pools:
            rng = np.random.default_rng([self.seed, 3, epoch])
            n_users = max(self.frame.n_tx // 2, 1)
            taps = complex_noise(rng, 6, n_users, self.frame.n_tx) * np.exp(
                -np.arange(6) / 3)[:, None, None]
            self.designer.set_channel(np.fft.fft(taps, 256, axis=0)[SUBCARRIERS])
            symbols = rng.choice(drip.constellation("16qam").points, (48, n_users, 208))
            designed = self.designer.design(symbols).x * np.sqrt(256 * self.frame.n_tx)
            self.pools[epoch] = np.complex64(np.concatenate([self.pilots, designed]))
        return self.pools[epoch]

    def __call__(self, numbers):
        """(bursts, n_tx, burst_len), with silence for a preamble."""
        frame, rng = self.frame, np.random.default_rng([self.seed, 4, numbers[0]])
        pool, first = self.pool(numbers[0] // 250 % 4), frame.pilot_blocks
        chosen = pool[np.c_[np.tile(np.arange(first), (len(numbers), 1)),
                            rng.integers(first, len(pool),
                                         (len(numbers), frame.blocks_per_burst))]]
        joined = np.concatenate([chosen[..., -32:], chosen], -1)
        rising = np.sin(np.pi / 32 * (np.arange(16, dtype=np.float32) + 0.5)) ** 2
        joined[..., :16] *= rising
        joined[:, 1:, :, :16] += chosen[:, :-1, :, :16] * (1 - rising)
        body = joined.swapaxes(1, 2).reshape(len(numbers), frame.n_tx, -1)
        tail = frame.burst_len - 288 - body.shape[2]
        return np.pad(body, ((0, 0), (0, 0), (288, tail)))


class Radio:
    """Phase noise and drift of each oscillator, images, carrier leak, DC, compression,
    mutual coupling, and the gain, phase and delay errors that a calibration leaves."""

    def __init__(self, room, frame, seed, channels_per_oscillator=2, phase_noise_deg=1.5,
                 coupling_db=-25):
        self.room, self.frame = room, frame
        self.rng = rng = np.random.default_rng([seed, 5])
        self.sharing = channels_per_oscillator
        self.phase_noise = np.radians(phase_noise_deg)
        self.window_len = frame.burst_len + SLACK
        self.sizes = len(room.tx_positions), len(room.rx_positions)

        def turns(level_db, count):
            return (10 ** (level_db / 20) * np.exp(2j * np.pi * rng.random((count, 1)))
                    ).astype(np.complex64)

        def coupling(count):
            apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
            sizes = turns(coupling_db, count)[apart, 0] / np.maximum(apart, 1)
            return np.where(apart, sizes, 1)

        self.images = [turns(-35, count) for count in self.sizes]
        self.offsets = turns(-40, self.sizes[0]), turns(-40, self.sizes[1])
        self.chains = [np.exp(rng.uniform(-0.02, 0.02, (count, 2)) @ [[1], [1j]])
                       for count in self.sizes]
        self.drifts = [rng.normal(0, 0.02, (count, 1)) for count in self.sizes]  # rad/s
        self.coupling = np.kron(coupling(self.sizes[1]), coupling(self.sizes[0]))
        self.skew_s = rng.uniform(-0.2e-9, 0.2e-9, (self.sizes[1], 1, 1))
        self.n_fft = fft.next_fast_len(self.window_len + HALF_TAPS)
        lags = np.arange(N_TAPS) - HALF_TAPS - np.arange(0, 16, 1 / TAP_STEPS)[:, None]
        window = np.cos(np.pi / 2 * np.clip(lags / HALF_TAPS, -1, 1)) ** 2
        self.kernels = (np.sinc(lags) * window).astype(np.complex64)
        self.static_taps = self.coupled(self.taps(*room.static_paths())) + self.taps(
            *room.leakage)

    def taps(self, gains, delays):
        steps = np.rint((delays + self.skew_s) * self.frame.samp_rate * TAP_STEPS)
        kernels = self.kernels[steps.astype(int).clip(0, len(self.kernels) - 1)]
        return (gains[..., None, :].astype(np.complex64) @ kernels)[..., 0, :]

    def coupled(self, taps):
        flat = taps.reshape(*taps.shape[:-3], -1, N_TAPS)
        return (self.coupling @ flat).reshape(taps.shape)

    def static_response(self):
        """(subcarriers, n_rx, n_tx), without the chains."""
        return np.moveaxis(self.static_taps @ np.exp(-2j * np.pi / 256 * np.outer(
            np.arange(N_TAPS) - HALF_TAPS, SUBCARRIERS)), -1, 0)

    def oscillators(self, side, times, length):
        """White within 50 kHz, and falling by 20 dB a decade beyond."""
        count = self.sizes[side]
        pole = np.exp(-2 * np.pi * 50e3 * 4 / self.frame.samp_rate)
        kicks = self.rng.standard_normal(
            (len(times), -(-count // self.sharing), length // 4 + 1), np.float32)
        kicks[..., 1:] *= np.sqrt(1 - pole ** 2)
        phase = signal.lfilter([self.phase_noise], [1, -pole], kicks).astype(np.float32)
        turn = (np.cos(phase) + 1j * np.sin(phase))[:, np.arange(count) // self.sharing]
        # The two sides' phases also run apart, by a turn in a few seconds.
        turn *= self.chains[side] * np.exp(
            1j * (self.drifts[side] + 2 * side) * times[:, None, None])
        return np.repeat(turn, 4, -1)[..., :length]

    def __call__(self, numbers, sent):
        """(bursts, n_rx, window_len)."""
        times = np.asarray(numbers) * self.frame.frame_s
        x = sent + self.images[0] * sent.conj() + self.offsets[0]
        x *= 1 - (0.015 - 0.005j) * (x.real ** 2 + x.imag ** 2)
        x *= self.oscillators(0, times, x.shape[-1])
        taps = self.static_taps + self.coupled(self.taps(*self.room.moving_paths(times)))
        response = fft.fft(taps.astype(np.complex64), self.n_fft)
        response *= fft.fft(x, self.n_fft)[:, None]
        y = fft.ifft(response.sum(2))[..., HALF_TAPS:HALF_TAPS + self.window_len]
        y += (NOISE_MW * self.frame.samp_rate) ** 0.5 * complex_noise(self.rng, *y.shape)
        y *= RX_GAIN * self.oscillators(1, times, self.window_len)
        return y + self.images[1] * y.conj() + self.offsets[1]


class BurstSource(gr.sync_block):
    """Plays make(numbers), a burst per number, as vectors. tag(number) opens each."""

    def __init__(self, n_rows, numbers, make, key, tag):
        super().__init__("burst_source", None, [(np.complex64, n_rows)])
        self.set_min_output_buffer(0, 1 << 16)
        self.chunks = [numbers[i:i + CHUNK] for i in range(0, len(numbers), CHUNK)]
        self.make, self.key, self.tag = make, pmt.intern(key), tag
        self.pending = np.zeros((0, n_rows), np.complex64)

    def work(self, _, outputs):
        if not len(self.pending):
            if not self.chunks:
                time.sleep(0.01)  # an end of the stream could overtake the last messages
                return 0
            numbers = self.chunks.pop(0)
            bursts = self.make(numbers)
            self.pending = bursts.swapaxes(1, 2).reshape(-1, bursts.shape[1])
            self.tags = [(self.nitems_written(0) + i * bursts.shape[2], number)
                         for i, number in enumerate(numbers)]
        count = min(len(self.pending), len(outputs[0]))
        while self.tags and self.tags[0][0] < self.nitems_written(0) + count:
            offset, number = self.tags.pop(0)
            self.add_item_tag(0, offset, self.key, self.tag(int(number)))
        outputs[0][:count] = self.pending[:count].reshape(outputs[0][:count].shape)
        self.pending = self.pending[count:]
        return count


def frame_tag(number, kind="data"):
    fields = pmt.dict_add(pmt.make_dict(), pmt.intern("frame"), pmt.from_uint64(number))
    return pmt.dict_add(fields, pmt.intern("kind"), pmt.intern(kind))


def time_tag(time_s):
    return pmt.make_tuple(pmt.from_uint64(int(time_s)), pmt.from_double(time_s % 1))


class Station(gr.top_block):
    """A front end and a radar receiver behind a Radio. Keywords are the receiver's."""

    def __init__(self, radio, bursts, numbers, continuous=False, **keywords):
        super().__init__()
        self.numbers = numbers = np.array(numbers)
        self.burst_len = radio.frame.burst_len
        frame, room = radio.frame, radio.room
        arrays = dict(n_rx=radio.sizes[1], vector_ports=True,
                      tx_array=drip.antenna_array(positions=room.tx_positions),
                      rx_array=drip.antenna_array(positions=room.rx_positions))
        for epoch in {number // 250 % 4 for number in numbers}:
            bursts.pool(epoch)  # here, since the two sources' threads share the designer

        def received(some):
            gap = frame.frame_samples - radio.window_len if continuous else 0
            return np.pad(radio(some, bursts(some)), ((0, 0), (0, 0), (0, gap)))

        self.sources = (
            BurstSource(radio.sizes[1], numbers, received,
                        "rx_time", lambda number: time_tag(number * frame.frame_s)),
            BurstSource(frame.n_tx, numbers, bursts, "drip_frame", frame_tag))
        self.frontend = drip.radar_frontend(frame, calibrate_at_start=False, **arrays)
        self.radar = drip.radar_receiver(
            frame, **{"picture_rate_hz": 0, **arrays, **keywords})
        self.tracks = blocks.message_debug()
        for port, source in enumerate(self.sources):
            self.connect(source, (self.frontend, port))
            self.connect((self.frontend, port), (self.radar, port))
        self.msg_connect(self.radar, "tracks", self.tracks, "store")

    def play(self, also=lambda: True):
        """The `tracks` messages, once all bursts are through and also() holds."""
        detector, n_items = self.radar.detector, len(self.numbers) * self.burst_len
        with running(self):
            wait_until(lambda: detector.nitems_read(0) == n_items
                       and self.tracks.num_messages() == detector.reading().intervals
                       and also(), 3000 if len(self.numbers) > 1000 else 300)
        return [pmt.to_python(self.tracks.get_message(i))
                for i in range(self.tracks.num_messages())]
