// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_WIDEBAND_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_WIDEBAND_SOLVER_INL_H
#undef DRIP_DESIGN_WIDEBAND_WIDEBAND_SOLVER_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_WIDEBAND_SOLVER_INL_H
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
    band_solver(const wideband_problem& problem, std::shared_ptr<channel_modes> modes)
        : d_problem(problem),
          d_modes(std::move(modes)),
          d_work(problem, *d_modes),
          d_search(d_work),
          d_symbols(d_modes->size())
    {
    }

    std::unique_ptr<wideband_solver> sibling() const override
    {
        return std::make_unique<band_solver>(d_problem, d_modes);
    }

    void follow_channel() override { d_modes->follow_channel(); }
    void follow_scene(const radar_problem& radar) override { d_work.follow_scene(radar); }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        for (size_t block = first; block < first + count; ++block) {
            const bool usable = load({ batch.symbols, d_problem.n_users(),
                                       batch.symbol_stride, batch.symbol_step },
                                     block, batch.gain);
            d_work.sender.sink = { &batch, block };
            search(usable);
            const design_status status =
                d_problem.status(d_work.meets_floors(floor_tolerance));
            batch.reports->blocks[block].status =
                usable ? status : design_status::bad_input;
            if (!batch.reports->status_only)
                report(batch, block);
        }
        d_work.sender.sink = {};
    }

    double inverse_power(double knee) const override
    {
        vec sum = splat(0);
        for (size_t i = 0; i < d_modes->size(); ++i) {
            const vec power = d_modes->sigmas()[i] * d_modes->sigmas()[i];
            const vec limited = hn::Max(power, splat(std::max(knee, 1e-15)));
            sum += power / (limited * limited);
        }
        return sum_of(sum);
    }

    double try_floors(const gr_complex* symbols, double gain, float* sinr) override
    {
        load_packed(symbols, gain);
        search(true);
        read_sinrs(sinr);
        return d_work.floors().margin();
    }

    std::vector<double> try_gain(const gr_complex* symbols, double gain) override
    {
        load_packed(symbols, gain);
        if (has_room())
            d_search.run_briefly(allowed());
        else
            d_work.start_at(d_work.anchor());
        d_modes->to_users(d_work.cost.errors(d_work.x.data(), boost()), d_symbols.data());
        std::vector<double> errors(d_problem.n_users());
        for (size_t p = 0; p < errors.size(); ++p) {
            const cvec* row = &d_symbols[p * d_work.layout.cols];
            errors[p] = overlap(row, row, d_work.layout.cols) * channel_power();
        }
        return errors;
    }

    cmatrix nearest_to_reference() override
    {
        d_work.use_grid(d_problem.band.fine);
        d_work.cost.aim_at(d_modes->reference());
        d_work.start_at(d_modes->reference(), false);
        d_work.make_exact();
        if (!d_work.send())
            d_search.run({ negligible_cost });
        return spectrum(d_work.x.data());
    }

    relaxed_solution relax(const gr_complex* symbols, double gain) override
    {
        load_packed(symbols, gain);
        d_search.relax();
        lane_array<cvec> force(d_work.x.size(), d_work.spare_len());
        double support = 0.0;
        for (int n = 0; n < d_problem.options.n_tx; ++n)
            support +=
                d_work.sender.clipper().multiplier(n, &force[n * d_work.layout.cols]);
        d_work.sender.clear_gaps(force.data());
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
        const std::vector<int>& bins = d_problem.band.bins;
        for (int p = 0; p < rows.count; ++p) {
            const gr_complex* symbol = rows.starts[p] + block * rows.stride;
            cvec* row = &d_symbols[p * d_work.layout.cols];
            for (const unsigned bin : bins) {
                set_lane(row[bin / lane_count], bin % lane_count, *symbol);
                symbol += rows.step;
            }
        }
        d_energy = overlap(d_symbols.data(), d_symbols.data(), d_symbols.size());
        const bool usable = d_energy <= max_symbol_energy;
        if (!usable) {
            d_symbols.clear();
            d_energy = 0.0;
        }
        const double norm = std::sqrt(d_energy + 1e-37);
        d_amplitude = gain * d_energy / norm / d_problem.channel_scale;
        d_usual_signal =
            std::min(gain * gain * rows.count * bins.size() / channel_power(),
                     max_amplitude * max_amplitude);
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

    void search(bool is_usable)
    {
        if (is_usable && has_room())
            d_search.run(allowed());
        else
            send_anchor();
    }

    allowed_cost allowed() const
    {
        const double signal =
            d_work.cost.is_linear() ? 0.0 : d_solved_amplitude * d_solved_amplitude;
        const std::optional<double> most_db = d_problem.options.max_evm_db;
        // A little under, so that rounding never lifts the reported EVM over it.
        const auto most = [&](double of) {
            return most_db ? 0.999 * from_db(*most_db) * of : INFINITY;
        };
        return { d_problem.stop_ratio() * signal + negligible_cost, most(signal),
                 d_usual_signal, most(d_usual_signal) };
    }

    void read_sinrs(float* sinr)
    {
        for (int q = 0; q < d_problem.radar.n_targets; ++q)
            sinr[q] = static_cast<float>(d_work.floors().sinr(q));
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
        d_work.use_grid(d_problem.band.fine);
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
                const cvec offset = row[c] - d_modes->reference()[n * cols + c];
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
        read_sinrs(batch.reports->sinr.data() + block * d_problem.radar.n_targets);
    }

    const wideband_problem& d_problem;
    std::shared_ptr<channel_modes> d_modes;
    band_workspace d_work;
    band_search d_search;
    lane_array<cvec> d_symbols;
    double d_usual_signal = 0.0;     //!< |gS|^2 for symbols of unit power, likewise
    double d_energy = 0.0;           //!< of the loaded symbols
    double d_amplitude = 0.0;        //!< |gS|, over the channel's scale
    double d_solved_amplitude = 0.0; //!< what the search takes it to be
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
