// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_GROUP_INL_H
#undef DRIP_DESIGN_SIMD_GROUP_INL_H
#else
#define DRIP_DESIGN_SIMD_GROUP_INL_H
#endif

#include "design/simd/radar-inl.h"
#include "design/solver.h"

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

    void load(const block_batch& batch, size_t first, int count)
    {
        d_first = first;
        d_count = count;
        d_staging.clear();
        for (int p = 0; p < d_problem.n_users(); ++p)
            gather_row(batch.symbols[p] + first * batch.symbol_stride,
                       batch.symbol_stride, &d_symbols[p * d_layout.cols]);

        d_energy = d_layout.energy(d_symbols.data(), d_problem.n_users());
        d_usable = hn::And(d_energy <= splat(max_symbol_energy),
                           hn::FirstN(floats, d_layout.along_time ? lane_count : count));
        d_energy = hn::IfThenElseZero(d_usable, d_energy);
        const vec to_unit = inverse_sqrt(d_energy + splat(1e-37F));
        for (size_t i = 0; i < d_symbols.size(); ++i)
            d_symbols[i] =
                choose(d_usable, to_unit * d_symbols[i], { splat(0), splat(0) });
        const double gain = std::min(batch.gain / d_channel_scale, 1e20);
        d_amplitude = hn::Min(splat(gain) * (d_energy * to_unit), splat(max_amplitude));
    }

    //! \p meter must hold the measurement of \p x.
    void store(const block_batch& batch,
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
            scatter_row(x + n * cols, splat(batch.output_scale),
                        batch.antennas[n] + d_first * batch.antenna_stride,
                        batch.antenna_stride);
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
        auto* staging = reinterpret_cast<gr_complex*>(d_staging.data());
        if (d_layout.along_time)
            std::copy_n(in, d_layout.block_len, staging);
        else if (d_count == lane_count)
            transpose(in, 1, stride, staging, lane_count, 1, lane_count);
        else
            transpose(in, 1, stride, staging, lane_count, 1, d_count);
        for (int c = 0; c < d_layout.cols; ++c)
            hn::LoadInterleaved2(floats, reinterpret_cast<float*>(&d_staging[c]),
                                 row[c].re, row[c].im);
    }

    void scatter_row(const cvec* row, vec scale, gr_complex* out, size_t stride)
    {
        for (int c = 0; c < d_layout.cols; ++c)
            hn::StoreInterleaved2(scale * row[c].re, scale * row[c].im, floats,
                                  reinterpret_cast<float*>(&d_staging[c]));
        const auto* staging = reinterpret_cast<gr_complex*>(d_staging.data());
        if (d_layout.along_time)
            std::copy_n(staging, d_layout.block_len, out);
        else if (d_count == lane_count)
            transpose(staging, lane_count, 1, out, 1, stride, lane_count);
        else
            transpose(staging, lane_count, 1, out, 1, stride, d_count);
    }

    //! Inlined, so that the loop over a full group's blocks unrolls.
    HWY_INLINE void transpose(const gr_complex* in,
                              size_t in_per_instant,
                              size_t in_per_block,
                              gr_complex* out,
                              size_t out_per_instant,
                              size_t out_per_block,
                              int blocks) const
    {
        const int length = d_layout.block_len;
        for (int l = 0; l < length; ++l, in += in_per_instant, out += out_per_instant) {
            HWY_UNROLL(16)
            for (int b = 0; b < blocks; ++b)
                std::memcpy(out + b * out_per_block, in + b * in_per_block, sizeof(*in));
        }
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
        const lane_values usable(d_usable);
        const lane_values energy(d_energy);
        const lane_values amplitude(d_amplitude);
        const lane_values margin(meter.worst_margin());
        const design_status met = d_problem.status(true);
        const design_status missed = d_problem.status(false);
        for (int b = 0; b < d_count; ++b) {
            block_report& report = batch.reports->blocks[d_first + b];
            report.status = usable.at[b] == 0.0F              ? design_status::bad_input
                            : margin.at[b] >= floor_tolerance ? met
                                                              : missed;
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
                batch.reports->sinr[(d_first + b) * n_targets + q] = sinr.at[b];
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
    size_t d_first = 0;
    int d_count = 0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
