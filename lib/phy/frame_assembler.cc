// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_assembler.h"

#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "phy/wideband/sequences.h"

namespace gr::drip {
namespace {

double known_amplitude(double peak, double papr_db)
{
    return std::sqrt(std::min(1.0, from_db(papr_db) / peak));
}

//! Copies \p len columns of \p source, from \p first on, times \p amplitude.
void copy_scaled(const stream_matrix& source,
                 int first,
                 int len,
                 cdouble amplitude,
                 const std::vector<gr_complex*>& rows)
{
    for (int n = 0; n < source.rows(); ++n) {
        const gr_complex* in = source.row(n) + first;
        weighted_sum(&amplitude, &in, 1, rows[n], len);
    }
}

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

} // namespace

std::unique_ptr<frame_assembler> frame_assembler::make(const frame_layout& layout)
{
    if (layout.is_wideband())
        return std::make_unique<wideband_assembler>(layout);
    return std::make_unique<narrowband_assembler>(layout);
}

} // namespace gr::drip
