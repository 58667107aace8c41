// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/peak_finder.h"
#include "phy/frame_assembler.h"

namespace gr::drip {

class narrowband_assembler final : public frame_assembler
{
public:
    explicit narrowband_assembler(const frame_layout& layout)
        : d_layout(layout),
          d_pilots(antenna_pilots(layout)),
          d_sounding(sounding_sequences(layout)),
          d_frame(layout.n_tx, layout.frame_len)
    {
        narrowband_assembler::begin(frame_kind::sounding, 0.0);
        d_known_peak = std::max(1.0, peak_of(0, layout.frame_len));
    }

    void begin(frame_kind kind, double papr_db) override
    {
        const double amplitude = known_amplitude(d_known_peak, papr_db);
        // Users must not report a channel that the calibration is about to change.
        if (kind == frame_kind::calibration)
            std::fill(d_frame.begin(), d_frame.end(), 0.0F);
        else
            copy_scaled(d_pilots, 0, d_pilots.cols(), amplitude,
                        row_pointers(d_frame, d_layout.preamble_start));
        copy_scaled(d_sounding, d_layout.body_len, frame_layout::postamble_len, amplitude,
                    row_pointers(d_frame, d_layout.postamble_start()));
        if (kind != frame_kind::data)
            copy_scaled(d_sounding, 0, d_layout.body_len, amplitude,
                        row_pointers(d_frame, d_layout.body_start));
    }

    std::vector<gr_complex*> body() override
    {
        return row_pointers(d_frame, d_layout.body_start);
    }

    stream_context around_body(int len) const override
    {
        const int before = std::min(len, d_layout.body_start);
        const int after = std::min(len, frame_layout::postamble_len);
        stream_context context{ { d_layout.n_tx, before }, { d_layout.n_tx, after } };
        for (int n = 0; len > 0 && n < d_layout.n_tx; ++n) {
            std::copy_n(&d_frame(n, d_layout.body_start - before), before,
                        context.before.row(n));
            std::copy_n(&d_frame(n, d_layout.postamble_start()), after,
                        context.after.row(n));
        }
        return context;
    }

    stream_matrix& finish() override { return d_frame; }

    // The neighbouring fields' pulses reach into the body.
    double body_peak() override { return peak_of(0, d_layout.burst_len); }

private:
    double peak_of(int first, int len) const
    {
        double peak = 0.0;
        for (const gr_complex* row : row_pointers(d_frame, first))
            peak = std::max(peak, peak_finder::after_pulse(row, len, d_layout.rolloff));
        return peak;
    }

    frame_layout d_layout;
    stream_matrix d_pilots;
    stream_matrix d_sounding;
    stream_matrix d_frame;
    double d_known_peak = 1.0; //!< of those two after pulse shaping, as a power
};

} // namespace gr::drip
