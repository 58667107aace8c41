# SPDX-License-Identifier: GPL-3.0-or-later
"""The curves of a measured amplifier."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import drip_python as drip
from .style import BASELINE, COLORS, LIMIT, panels

_DOTS = {"ls": "", "marker": ".", "ms": 1.5, "alpha": 0.5, "rasterized": True}
_MOST_DOTS = 10000
_SEGMENT_LEN = 1024


def amplifier_figure(model: drip.measured_amplifier, captures: Any = None,
                     fit: Any = None) -> Figure:
    """AM/AM and AM/PM; with a fit, also the samples that it was tested on."""
    table = model.table
    with panels(1, 2 if fit is None else 3, (4.6, 3.8)) as (figure, axes):
        if fit is not None:
            _draw_test(axes, captures, fit)
        # One more point shows the saturation beyond the last one measured.
        input_db = np.append(table.input_db, table.input_db[-1] + 3)
        output_db, phase_deg = (np.append(values, values[-1])
                                for values in (table.output_db, table.phase_deg))
        axes[0].plot(input_db, input_db + model.gain_db, ":", color=LIMIT, lw=1,
                     label="Linear")
        for panel, values, margin in ((axes[0], output_db, 3), (axes[1], phase_deg, 15)):
            panel.plot(input_db, values, color=COLORS[5], label="Table")
            panel.set(xlabel="Input (dB)", xlim=input_db[[0, -1]],
                      ylim=(values.min() - margin, values.max() + margin))
        axes[0].set(title="AM/AM", ylabel="Output (dB)")
        axes[1].set(title="AM/PM", ylabel="Phase (degrees)")
        axes[0].legend(loc="lower right", markerscale=6)
    return figure


def _draw_test(axes: Any, captures: Any, fit: Any) -> None:
    sent, heard, predicted = (samples[fit.n_fitted:] for samples in
                              (captures.input, captures.output, fit.predicted))
    shown = np.flatnonzero(sent)[:_MOST_DOTS]
    for samples, color, label in ((heard, BASELINE, "Measured, not fitted"),
                                  (predicted, COLORS[0], "Memory polynomial")):
        input_db, output_db = (20 * np.log10(np.abs(each[shown]) + 1e-20)
                               for each in (sent, samples))
        axes[0].plot(input_db, output_db, color=color, label=label, **_DOTS)
        axes[1].plot(input_db, np.angle(samples[shown] * sent[shown].conj(), deg=True),
                     color=color, **_DOTS)

    scale = 1 / fit.model.polynomial.max_output
    spectra = [_spectrum_db(scale * y) for y in (heard, predicted, heard - predicted)]
    samp_rate = fit.model.polynomial.samp_rate
    frequencies = (np.arange(_SEGMENT_LEN) / _SEGMENT_LEN - 0.5) * (samp_rate / 1e6 or 1)
    labels = ("Measured", "Memory polynomial", f"Error, {fit.polynomial_error_db:.1f} dB")
    for spectrum, color, label in zip(spectra, (BASELINE, *COLORS), labels):
        axes[2].plot(frequencies, spectrum - spectra[0].max(), color=color, lw=1,
                     label=label)
    axes[2].set(title="Spectrum", ylabel="Power (dB)", ylim=(-80, 20),
                xlabel="Frequency (MHz)" if samp_rate else "Frequency / sample rate")
    axes[2].legend(loc="upper right")


def _spectrum_db(samples: np.ndarray) -> np.ndarray:
    padded = np.pad(samples, max(0, _SEGMENT_LEN - len(samples)))
    return np.array(drip.measure_aclr(padded, 1, 0.25).spectrum_db)
