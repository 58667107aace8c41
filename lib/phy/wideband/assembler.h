// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/peak_finder.h"
#include "phy/frame_assembler.h"
#include "phy/wideband/sequences.h"

namespace gr::drip {

class wideband_assembler final : public frame_assembler
{
public:
    explicit wideband_assembler(const frame_layout& layout)
        : d_layout(layout),
          d_preamble(preamble_block(layout)),
          d_pilots(pilot_block_samples(layout)),
          d_joiner(layout.n_tx, layout.block_prefix()),
          d_blocks(layout.n_tx, (layout.n_blocks() + 2) * layout.block_len),
          d_joined(layout.n_tx, (layout.n_blocks() + 2) * layout.stride()),
          d_frame(layout.n_tx, layout.burst_len),
          d_known_peak(std::max(peak_of(d_preamble, 0, 1), peak_of(d_pilots, 0, 1)))
    {
    }

    void begin(frame_kind kind, double papr_db) override
    {
        const int len = d_layout.block_len;
        const double amplitude = known_amplitude(d_known_peak, papr_db);
        copy_scaled(d_preamble, 0, len, kind == frame_kind::calibration ? 0.0 : amplitude,
                    row_pointers(d_blocks));
        const int n_known =
            kind == frame_kind::data ? d_layout.pilot_blocks : d_layout.n_blocks();
        for (int block = 0; block < n_known; ++block)
            copy_scaled(d_pilots, block % d_layout.pilot_blocks * len, len, amplitude,
                        row_pointers(d_blocks, (1 + block) * len));
    }

    std::vector<gr_complex*> body() override
    {
        return row_pointers(d_blocks, (1 + d_layout.pilot_blocks) * d_layout.block_len);
    }

    stream_context around_body(int /*len*/) const override { return {}; }

    stream_matrix& finish() override
    {
        constexpr int preamble_len = frame_layout::wideband_preamble_len;
        static const cyclic_prefix rise(preamble_len, { rise_len, rise_len });
        d_joiner.join(row_pointers(d_blocks).data(), row_pointers(d_joined).data(),
                      d_layout.n_blocks() + 2);
        for (int n = 0; n < d_layout.n_tx; ++n) {
            for (int i = 0; i < preamble_len; ++i)
                d_frame(n, i) = static_cast<float>(rise.weight(i)) *
                                d_blocks(n, i % frame_layout::wideband_preamble_period);
            std::copy_n(&d_joined(n, d_layout.stride()),
                        d_layout.burst_len - preamble_len, &d_frame(n, preamble_len));
        }
        return d_frame;
    }

    double body_peak() override
    {
        return peak_of(d_blocks, 1 + d_layout.pilot_blocks, d_layout.blocks_per_burst);
    }

private:
    static constexpr int rise_len = 16;

    double peak_of(const stream_matrix& blocks, int first, int count)
    {
        const int len = d_layout.block_len;
        double peak = 0.0;
        for (int block = first; block < first + count; ++block)
            for (const gr_complex* row : row_pointers(blocks, block * len))
                peak = std::max(peak, d_peaks.within_block(row, len));
        return peak;
    }

    frame_layout d_layout;
    stream_matrix d_preamble;
    stream_matrix d_pilots;
    block_joiner d_joiner;
    //! A block of the preamble, which fades into the first pilots; then the frame's
    //! blocks; then silence, into which the last of them fades.
    stream_matrix d_blocks;
    stream_matrix d_joined;
    stream_matrix d_frame;
    peak_finder d_peaks;
    double d_known_peak;
};

} // namespace gr::drip
