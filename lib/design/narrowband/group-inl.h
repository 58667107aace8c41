// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_GROUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_GROUP_INL_H
#undef DRIP_DESIGN_NARROWBAND_GROUP_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_GROUP_INL_H
#endif

#include "design/narrowband/radar-inl.h"
#include "design/solver.h"

#include "design/kernels/transfer-inl.h"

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
          d_transfer(layout),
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
        d_transfer.select(blocks, count);
        d_count = count;
        d_transfer.gather({ batch.symbols, d_problem.n_users(), batch.symbol_stride,
                            batch.symbol_step },
                          d_symbols.data());

        d_energy = d_layout.energy(d_symbols.data(), d_problem.n_users());
        d_usable = d_energy <= splat(max_symbol_energy);
        d_energy = hn::IfThenElseZero(d_usable, d_energy);
        const vec to_unit = inverse_sqrt(d_energy + splat(1e-37F));
        for (size_t i = 0; i < d_symbols.size(); ++i)
            d_symbols[i] = { hn::IfThenElseZero(d_usable, to_unit * d_symbols[i].re),
                             hn::IfThenElseZero(d_usable, to_unit * d_symbols[i].im) };
        const double gain = std::min(batch.gain / d_channel_scale, 1e20);
        d_amplitude = hn::Min(splat(gain) * (d_energy * to_unit), splat(max_amplitude));
    }

    void store(const block_batch& batch, const cvec* x, mask floors_met)
    {
        d_transfer.scatter(x, batch.output_scale,
                           { batch.antennas, d_problem.options.n_tx, batch.antenna_stride,
                             batch.antenna_step });
        const lane_values usable(d_usable);
        const lane_values met(floors_met);
        const design_status statuses[] = { d_problem.status(false),
                                           d_problem.status(true) };
        for (int b = 0; b < d_count; ++b)
            batch.reports->blocks[d_transfer.block(b)].status =
                usable.at[b] == 0.0F ? design_status::bad_input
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

    //! |HX - gS|^2, at the scale of amplitude().
    vec mui(const cvec* x)
    {
        d_channel.apply(x, d_received.data());
        for (size_t i = 0; i < d_symbols.size(); ++i)
            d_received[i] = mul_add(hn::Neg(d_amplitude), d_symbols[i], d_received[i]);
        return d_layout.energy(d_received.data(), d_problem.n_users());
    }

private:
    //! Beyond this, HX is lost in the rounding of gS.
    static constexpr float max_amplitude = 1e12F;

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
            block_report& report = batch.reports->blocks[d_transfer.block(b)];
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
                batch.reports->sinr[d_transfer.block(b) * n_targets + q] = sinr.at[b];
        }
    }

    vec d_energy;
    vec d_amplitude;
    mask d_usable;
    const problem& d_problem;
    layout d_layout;
    double d_channel_scale;
    mixer d_channel;
    row_transfer d_transfer;
    lane_array<cvec> d_symbols;
    lane_array<cvec> d_received;

    int d_count = 0;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
