// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_GROUP_INL_H
#undef DRIP_DESIGN_SIMD_GROUP_INL_H
#else
#define DRIP_DESIGN_SIMD_GROUP_INL_H
#endif

#include "design/simd/radar-inl.h"
#include "design/solver.h"

#include <hwy/cache_control.h>

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The blocks that are solved at once: moves them between the caller's rows and the
//! lanes, and reports on them.
class alignas(64) block_group
{
public:
    block_group(const problem& problem, const layout& layout)
        : d_problem(problem),
          d_layout(layout),
          d_channel_scale(problem.svd.values.empty() ? 1.0 : problem.svd.values[0]),
          d_channel(scaled(problem.channel, 1.0 / d_channel_scale), layout.cols),
          d_staging(layout.cols),
          d_symbols(static_cast<size_t>(problem.n_users()) * layout.cols),
          d_received(d_symbols.size())
    {
        d_energy = d_amplitude = splat(0);
        d_usable = no_lanes();
    }

    //! S at unit norm.
    const cvec* symbols() const { return d_symbols.data(); }
    //! |gS|, for H scaled to a largest singular value of 1.
    vec amplitude() const { return d_amplitude; }
    //! Lanes that hold a block of finite symbols. The others hold zeros.
    mask usable() const { return d_usable; }

    //! \param blocks \p count indices into the batch
    void load(const block_batch& batch, const size_t* blocks, int count)
    {
        // Spare lanes repeat the last block, so that every loop is over all lanes.
        for (int b = 0; b < lane_count; ++b)
            d_blocks[b] = blocks[std::min(b, count - 1)];
        d_count = count;
        d_staging[d_layout.cols - 1] = { splat(0), splat(0) };
        for (int p = 0; p < d_problem.n_users(); ++p)
            gather_row(batch.symbols[p], batch.symbol_stride,
                       &d_symbols[p * d_layout.cols]);

        d_energy = d_layout.energy(d_symbols.data(), d_problem.n_users());
        d_usable = d_energy <= splat(max_symbol_energy);
        d_energy = hn::IfThenElseZero(d_usable, d_energy);
        const vec to_unit = inverse_sqrt(d_energy + splat(1e-37F));
        for (size_t i = 0; i < d_symbols.size(); ++i)
            d_symbols[i] =
                choose(d_usable, to_unit * d_symbols[i], { splat(0), splat(0) });
        const double gain = std::min(batch.gain / d_channel_scale, 1e20);
        d_amplitude = hn::Min(splat(gain) * (d_energy * to_unit), splat(max_amplitude));
    }

    void store(const block_batch& batch, const cvec* x, mask floors_met)
    {
        for (int n = 0; n < d_problem.options.n_tx; ++n)
            scatter_row(x + n * d_layout.cols, splat(batch.output_scale),
                        batch.antennas[n], batch.antenna_stride);
        const lane_values usable(d_usable);
        const lane_values met(floors_met);
        const design_status statuses[] = { d_problem.status(false),
                                           d_problem.status(true) };
        for (int b = 0; b < d_count; ++b)
            batch.reports->blocks[d_blocks[b]].status = usable.at[b] == 0.0F
                                                            ? design_status::bad_input
                                                            : statuses[met.at[b] != 0.0F];
    }

    //! Fills in the rest of the reports. \p meter must hold the measurement of \p x.
    void measure(const block_batch& batch,
                 const cvec* x,
                 const cvec* reference,
                 const radar_meter& meter)
    {
        const int cols = d_layout.cols;
        vec peak = splat(0);
        vec power = splat(0);
        vec distance = splat(0);
        vec antenna_papr = splat(0);
        for (int n = 0; n < d_problem.options.n_tx; ++n) {
            vec row_peak = splat(0);
            vec row_power = splat(1e-30F);
            vec row_distance = splat(0);
            for (int i = n * cols; i < (n + 1) * cols; ++i) {
                const vec sample_power = dot(x[i], x[i]);
                row_peak = hn::Max(row_peak, sample_power);
                row_power += sample_power;
                row_distance += dot(x[i] - reference[i], x[i] - reference[i]);
            }
            row_peak = d_layout.largest(row_peak);
            row_power = d_layout.total(row_power);
            peak = hn::Max(peak, row_peak);
            power += row_power;
            distance += row_distance;
            antenna_papr = hn::Max(antenna_papr, row_peak / row_power);
        }
        report(batch, lane_values(peak * splat(d_problem.n_samples()) / power),
               lane_values(antenna_papr * splat(d_layout.block_len)),
               lane_values(hn::Sqrt(d_layout.total(distance))), lane_values(mui(x)),
               meter);
    }

private:
    //! Beyond this, HX is lost in the rounding of gS.
    static constexpr float max_amplitude = 1e12F;

    // Plain 64-bit moves through a staging row beat gather and scatter instructions.
    void gather_row(const gr_complex* in, size_t stride, cvec* row)
    {
        const int length = d_layout.block_len;
        auto* staging = reinterpret_cast<gr_complex*>(d_staging.data());
        if (d_layout.along_time) {
            std::copy_n(in + d_blocks[0] * stride, length, staging);
        } else {
            const auto starts = block_starts(in, stride);
            prefetch_next_group(starts.back());
            for (int l = 0; l < length; ++l, staging += lane_count) {
                HWY_UNROLL(16)
                for (int b = 0; b < lane_count; ++b)
                    std::memcpy(staging + b, starts[b] + l, sizeof(gr_complex));
            }
        }
        const auto* pairs = reinterpret_cast<const float*>(d_staging.data());
        for (int c = 0, cols = d_layout.cols; c < cols; ++c, pairs += 2 * lane_count)
            hn::LoadInterleaved2(floats, pairs, row[c].re, row[c].im);
    }

    void scatter_row(const cvec* row, vec scale, gr_complex* out, size_t stride)
    {
        auto* pairs = reinterpret_cast<float*>(d_staging.data());
        for (int c = 0, cols = d_layout.cols; c < cols; ++c, pairs += 2 * lane_count)
            hn::StoreInterleaved2(scale * row[c].re, scale * row[c].im, floats, pairs);
        const int length = d_layout.block_len;
        const auto* staging = reinterpret_cast<const gr_complex*>(d_staging.data());
        if (d_layout.along_time) {
            std::copy_n(staging, length, out + d_blocks[0] * stride);
            return;
        }
        const auto starts = block_starts(out, stride);
        prefetch_next_group(starts.back());
        for (int l = 0; l < length; ++l, staging += lane_count) {
            HWY_UNROLL(16)
            for (int b = 0; b < lane_count; ++b)
                std::memcpy(starts[b] + l, staging + b, sizeof(gr_complex));
        }
    }

    //! A stream's next blocks were last touched by another core.
    HWY_INLINE void prefetch_next_group(const gr_complex* last_block) const
    {
        const auto next = reinterpret_cast<uintptr_t>(last_block + d_layout.block_len);
        const int lines = std::min(d_layout.block_len * lane_count / 8, 16);
        for (int line = 0; line < lines; ++line)
            hwy::Prefetch(reinterpret_cast<const char*>(
                next + 64 * line)); // NOLINT(performance-no-int-to-ptr)
    }

    template <typename Sample>
    HWY_INLINE std::array<Sample*, lane_count> block_starts(Sample* row,
                                                            size_t stride) const
    {
        std::array<Sample*, lane_count> starts;
        HWY_UNROLL(16)
        for (int b = 0; b < lane_count; ++b)
            starts[b] = row + d_blocks[b] * stride;
        return starts;
    }

    vec mui(const cvec* x)
    {
        d_channel.apply(x, d_received.data());
        for (size_t i = 0; i < d_symbols.size(); ++i)
            d_received[i] = mul_add(hn::Neg(d_amplitude), d_symbols[i], d_received[i]);
        return d_layout.energy(d_received.data(), d_problem.n_users());
    }

    void report(const block_batch& batch,
                const lane_values& papr,
                const lane_values& antenna_papr,
                const lane_values& similarity,
                const lane_values& mui,
                const radar_meter& meter) const
    {
        const lane_values energy(d_energy);
        const lane_values amplitude(d_amplitude);
        for (int b = 0; b < d_count; ++b) {
            block_report& report = batch.reports->blocks[d_blocks[b]];
            report.papr = papr.at[b];
            report.antenna_papr = antenna_papr.at[b];
            report.similarity = similarity.at[b];
            report.symbol_energy = energy.at[b] * batch.gain * batch.gain;
            report.mui = amplitude.at[b] < max_amplitude
                             ? mui.at[b] * d_channel_scale * d_channel_scale
                             : report.symbol_energy;
        }
        const int n_targets = d_problem.radar.n_targets;
        for (int q = 0; q < n_targets; ++q) {
            const lane_values sinr(meter.sinr(q));
            for (int b = 0; b < d_count; ++b)
                batch.reports->sinr[d_blocks[b] * n_targets + q] = sinr.at[b];
        }
    }

    vec d_energy;
    vec d_amplitude;
    mask d_usable;
    const problem& d_problem;
    layout d_layout;
    double d_channel_scale;
    mixer d_channel;
    lane_array<cvec> d_staging;
    lane_array<cvec> d_symbols;
    lane_array<cvec> d_received;
    std::array<size_t, lane_count> d_blocks{};
    int d_count = 0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
