// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_WIDEBAND_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_WIDEBAND_SOLVER_INL_H
#undef DRIP_DESIGN_SIMD_WIDEBAND_SOLVER_INL_H
#else
#define DRIP_DESIGN_SIMD_WIDEBAND_SOLVER_INL_H
#endif

#include "design/kernels/transfer-inl.h"
#include "design/wideband/band_search-inl.h"
#include "design/wideband/wideband_solver.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The fast method for wideband blocks. One block fills the lanes, so its whole state
//! stays in the nearest caches, and it takes only as many steps as it needs itself.
class alignas(64) band_solver : public wideband_solver
{
public:
    explicit band_solver(const wideband_problem& problem)
        : d_problem(problem),
          d_work(problem),
          d_search(d_work),
          d_transfer(d_work.layout),
          d_symbols(d_work.modes.size()),
          d_stop_ratio(problem.stop_ratio())
    {
    }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        for (size_t block = first; block < first + count; ++block) {
            const bool usable = load({ batch.symbols, d_problem.n_users(),
                                       batch.symbol_stride, batch.symbol_step },
                                     block, batch.gain);
            d_work.sender.sink = { &batch, block };
            if (usable && has_room())
                d_search.run(enough());
            else
                send_anchor();
            const bool measures = !batch.reports->status_only;
            const design_status status = d_problem.status(d_work.met_floors(measures));
            batch.reports->blocks[block].status =
                usable ? status : design_status::bad_input;
            if (measures)
                report(batch, block);
        }
        d_work.sender.sink = {};
    }

    std::vector<float> mode_powers() const override
    {
        const auto* sigmas = reinterpret_cast<const float*>(d_work.modes.sigmas());
        std::vector<float> powers(d_work.modes.size() * lane_count);
        for (size_t i = 0; i < powers.size(); ++i)
            powers[i] = sigmas[i] * sigmas[i];
        return powers;
    }

    std::vector<double> try_gain(const gr_complex* symbols, double gain) override
    {
        load_packed(symbols, gain);
        if (has_room())
            d_search.run_briefly(enough());
        else
            d_work.start_at(d_work.anchor());
        d_work.modes.to_users(d_work.cost.errors(d_work.x.data(), boost()),
                              d_symbols.data());
        std::vector<double> errors(d_problem.n_users());
        for (size_t p = 0; p < errors.size(); ++p) {
            const cvec* row = &d_symbols[p * d_work.layout.cols];
            errors[p] = overlap(row, row, d_work.layout.cols) * channel_power();
        }
        return errors;
    }

    cmatrix nearest_to_reference() override
    {
        d_work.sender.use_grid(d_problem.band.fine);
        d_work.cost.aim_at(d_work.limits.reference());
        d_work.start_at(d_work.limits.reference(), false);
        d_work.make_exact();
        if (!d_work.send())
            d_search.run(negligible_cost);
        return spectrum(d_work.x.data());
    }

    relaxed_solution relax(const gr_complex* symbols, double gain) override
    {
        load_packed(symbols, gain);
        d_search.relax();
        lane_array<cvec> force(d_work.x.size());
        double support = 0.0;
        for (int n = 0; n < d_problem.options.n_tx; ++n)
            support +=
                d_work.sender.clipper().multiplier(n, &force[n * d_work.layout.cols]);
        const bool is_linear = d_work.cost.is_linear();
        const double scale = d_work.penalty * (is_linear ? 1.0 : channel_power());
        return { spectrum(d_work.x.data()), scaled(spectrum(force.data()), scale),
                 support * scale, is_linear ? spectrum(d_work.cost.goal()) : cmatrix() };
    }

private:
    //! Far beyond reach, only the direction of gS matters.
    static constexpr double max_amplitude = 100.0;
    //! Beyond this, HX is lost in the rounding of gS.
    static constexpr double max_reported_amplitude = 1e12;
    static constexpr double negligible_cost = 1e-11;

    //! Returns false, and takes zeros, if the symbols are not finite.
    bool load(const sample_rows<const gr_complex>& rows, size_t block, double gain)
    {
        d_transfer.select(&block, 1);
        d_transfer.gather(rows, d_symbols.data());
        d_energy = overlap(d_symbols.data(), d_symbols.data(), d_symbols.size());
        const bool usable = d_energy <= max_symbol_energy;
        if (!usable) {
            d_symbols.clear();
            d_energy = 0.0;
        }
        const double norm = std::sqrt(d_energy + 1e-37);
        d_amplitude = gain * d_energy / norm / d_problem.channel_scale;
        // zf_distance does not depend on the gain, and must not by rounding either.
        d_solved_amplitude =
            d_work.cost.is_linear() ? 1.0 : std::min(d_amplitude, max_amplitude);
        d_work.cost.start(d_symbols.data(),
                          static_cast<float>(d_solved_amplitude / norm));
        return usable;
    }

    void load_packed(const gr_complex* symbols, double gain)
    {
        std::array<const gr_complex*, max_users> rows{};
        for (int p = 0; p < d_problem.n_users(); ++p)
            rows[p] = symbols + p * d_problem.band.size();
        load({ rows.data(), d_problem.n_users(), 0, 1 }, 0, gain);
    }

    //! Whether similarity lets a block differ from the anchor by more than rounding.
    bool has_room() const
    {
        constexpr double least_epsilon = 2e-3;
        return d_problem.similarity_reachable && d_problem.limits.epsilon > least_epsilon;
    }

    double enough() const
    {
        const double signal =
            d_work.cost.is_linear() ? 0.0 : d_solved_amplitude * d_solved_amplitude;
        return d_stop_ratio * signal + negligible_cost;
    }

    //! |gS| over what the search took it to be.
    float boost() const
    {
        return static_cast<float>(std::min(d_amplitude, max_reported_amplitude) /
                                  (d_solved_amplitude + 1e-300));
    }

    double channel_power() const
    {
        return d_problem.channel_scale * d_problem.channel_scale;
    }

    cmatrix spectrum(const cvec* signal) const
    {
        return d_work.layout.get(signal, d_problem.options.n_tx, 0);
    }

    void send_anchor()
    {
        d_work.sender.use_grid(d_problem.band.fine);
        d_work.start_at(d_work.anchor());
        d_work.send();
    }

    void report(const block_batch& batch, size_t block)
    {
        block_report& report = batch.reports->blocks[block];
        const int cols = d_work.layout.cols;
        const int length = d_problem.options.block_len;
        double power = 0.0;
        double peak = 0.0;
        double antenna_papr = 0.0;
        vec distance = splat(0);
        for (int n = 0; n < d_problem.options.n_tx; ++n) {
            const cvec* row = &d_work.x[n * cols];
            const double row_power = overlap(row, row, cols) + 1e-30;
            power += row_power;
            peak = std::max<double>(peak, d_work.sender.sample_peaks[n]);
            antenna_papr = std::max(antenna_papr,
                                    d_work.sender.sample_peaks[n] * length / row_power);
            for (int c = 0; c < cols; ++c) {
                const cvec offset = row[c] - d_work.limits.reference()[n * cols + c];
                distance += dot(offset, offset);
            }
        }
        report.papr = peak * d_problem.n_samples() / power;
        report.antenna_papr = antenna_papr;
        report.similarity = d_problem.band.distance_overall(std::sqrt(sum_of(distance)));
        report.symbol_energy = d_energy * batch.gain * batch.gain;
        report.mui = d_amplitude < max_reported_amplitude
                         ? d_work.cost.mui(d_work.x.data(), boost()) * channel_power()
                         : report.symbol_energy;
        const int n_targets = d_problem.radar.n_targets;
        for (int q = 0; q < n_targets; ++q)
            batch.reports->sinr[block * n_targets + q] =
                hn::GetLane(d_work.meter.sinr(q));
    }

    const wideband_problem& d_problem;
    band_workspace d_work;
    band_search d_search;
    row_transfer d_transfer;
    lane_array<cvec> d_symbols;
    double d_stop_ratio;
    double d_energy = 0.0;           //!< of the loaded symbols
    double d_amplitude = 0.0;        //!< |gS|, over the channel's scale
    double d_solved_amplitude = 0.0; //!< what the search takes it to be
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
