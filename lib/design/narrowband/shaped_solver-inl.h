// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_SHAPED_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_SHAPED_SOLVER_INL_H
#undef DRIP_DESIGN_NARROWBAND_SHAPED_SOLVER_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_SHAPED_SOLVER_INL_H
#endif

#include "core/units.h"
#include "design/narrowband/peak_clipper-inl.h"
#include "design/narrowband/shaped_group-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The fast method for consecutive blocks whose shaped signal is limited too.
 *
 * Splitting with two copies of x, one for the cost and one for the shaped signal; x is
 * the projection of their weighted mean. A window's blocks lie in slots, in order of
 * time: fixed samples, the blocks to keep, then the look-ahead, or at the end more fixed
 * samples. Slot s is in lane s / groups of group s % groups.
 */
class shaped_solver : public solver
{
public:
    explicit shaped_solver(const problem& problem)
        : d_problem(problem),
          d_length(problem.options.block_len),
          d_plan(problem.options.pulse.value_or(pulse()), d_length),
          d_most_cols(d_length *
                      groups_for(d_plan.window_blocks + d_plan.lookahead_blocks +
                                 2 * d_plan.context_blocks)),
          d_clipper(d_plan, problem.options.n_tx, d_most_cols),
          d_peaks(d_most_cols)
    {
    }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        const size_t end = first + count;
        const size_t readable = end + (batch.context ? batch.context->spare_blocks : 0);
        for (; first < end; first += d_plan.window_blocks) {
            const size_t kept = std::min<size_t>(d_plan.window_blocks, end - first);
            const size_t ahead =
                std::min<size_t>(d_plan.lookahead_blocks, readable - first - kept);
            solve_window(batch, first, static_cast<int>(kept), static_cast<int>(ahead));
        }
    }

private:
    //! A block whose peak is further over the limit than this is reported.
    static constexpr double tolerance_db = 0.3;
    //! Aiming this low makes up for the peaks between the phases.
    static constexpr double margin_db = 0.1;

    int groups_for(int slots) const
    {
        // The filter may reach into the next lane, but no further.
        return std::max((slots + lane_count - 1) / lane_count,
                        (d_plan.half_span + d_length - 1) / d_length);
    }

    void solve_window(const block_batch& batch, size_t first, int kept, int ahead)
    {
        const int lead = d_plan.context_blocks;
        const bool at_end = ahead < d_plan.lookahead_blocks;
        d_free_end = lead + kept + ahead;
        d_n_groups = groups_for(d_free_end + (at_end ? lead : 0));
        while (static_cast<int>(d_groups.size()) < d_n_groups)
            d_groups.push_back(std::make_unique<shaped_group>(d_problem));

        const size_t n_slots = static_cast<size_t>(d_n_groups) * lane_count;
        const size_t per_block = static_cast<size_t>(d_problem.n_users()) * d_length;
        std::vector<gr_complex> symbols(lead * per_block);
        append_symbols(d_problem, batch, first, kept + ahead, symbols);
        symbols.resize(n_slots * per_block);
        packed_blocks window(d_problem, symbols.data(), n_slots);
        const block_batch slots = window.batch(batch.gain);
        window.result.status_only = batch.reports->status_only;

        const auto design = [&](bool heed_floors, double most_peak) HWY_ATTR {
            start_groups(slots);
            fix_samples_before(batch, first);
            if (at_end && batch.context)
                fix_samples_after(batch);
            iterate(heed_floors, most_peak);
            bool floors_met = true;
            for (int g = 0; g < d_n_groups; ++g)
                floors_met &= d_groups[g]->finish(slots);
            return floors_met;
        };

        // max_evm_db is measured against the design without floors, which also stands if
        // the search with them ends over it, or with a higher peak.
        const bool limits_evm = d_groups[0]->evm.applies();
        const bool floors_met = design(!limits_evm, INFINITY);
        deliver(window, kept, batch, first);
        if (floors_met || !limits_evm)
            return;
        const double most_peak =
            std::max<double>(peak_of(lead, d_free_end, 0), tolerated_peak());
        for (int g = 0; g < d_n_groups; ++g)
            d_groups[g]->evm.start();
        design(true, most_peak);
        bool is_sound = peak_of(lead, d_free_end, 0) <= most_peak;
        for (int g = 0; g < d_n_groups; ++g)
            is_sound &= d_groups[g]->keeps_evm();
        if (is_sound)
            deliver(window, kept, batch, first);
    }

    double tolerated_peak() const
    {
        return from_db(d_problem.options.papr_db + tolerance_db) / d_problem.n_samples();
    }

    void
    deliver(packed_blocks& window, int kept, const block_batch& batch, size_t first) const
    {
        for (int i = 0, slot = d_plan.context_blocks; i < kept; ++i, ++slot) {
            block_report& report = window.result.blocks[slot];
            const float peak = peak_of(slot, slot + 1, 0);
            report.shaped_papr = peak * d_problem.n_samples();
            if (report.status != design_status::bad_input && peak > tolerated_peak())
                report.status = design_status::peak_relaxed;
            window.copy_block(slot, batch, first + i);
        }
    }

    void start_groups(const block_batch& slots)
    {
        for (int g = 0; g < d_n_groups; ++g) {
            size_t in_lanes[lane_count];
            lane_values is_free(splat(0));
            for (int lane = 0; lane < lane_count; ++lane) {
                const int slot = lane * d_n_groups + g;
                in_lanes[lane] = slot;
                is_free.at[lane] = slot >= d_plan.context_blocks && slot < d_free_end;
            }
            d_groups[g]->fixed.clear();
            d_groups[g]->start(slots, in_lanes, is_free.load() > splat(0));
        }
    }

    void fix_sample(int antenna, int instant, gr_complex value)
    {
        const int slot = instant / d_length;
        shaped_group& group = *d_groups[slot % d_n_groups];
        float* real =
            reinterpret_cast<float*>(group.fixed.data()) +
            group.work.layout.offset(slot / d_n_groups, antenna, instant % d_length);
        real[0] = value.real();
        real[lane_count] = value.imag();
    }

    //! From this call's own output as far as it goes, then from the caller's context.
    void fix_samples_before(const block_batch& batch, size_t first)
    {
        const auto written = static_cast<ptrdiff_t>(first) * d_length;
        const int given = batch.context ? batch.context->before.cols() : 0;
        for (int n = 0; n < d_problem.options.n_tx; ++n)
            for (int back = 1; back <= 2 * d_plan.half_span && back <= written + given;
                 ++back) {
                const ptrdiff_t at = written - back;
                const gr_complex sample =
                    at >= 0 ? batch.sample(n, at / d_length, at % d_length)
                            : batch.context->before(n, given + at);
                fix_sample(n, d_plan.context_blocks * d_length - back,
                           sample / batch.output_scale);
            }
    }

    void fix_samples_after(const block_batch& batch)
    {
        const matrix<gr_complex>& after = batch.context->after;
        for (int n = 0; n < after.rows(); ++n)
            for (int i = 0; i < std::min(after.cols(), 2 * d_plan.half_span); ++i)
                fix_sample(n, d_free_end * d_length + i,
                           after(n, i) / batch.output_scale);
    }

    // A small penalty finds a low cost; growing it then settles the peaks. If they still
    // stand, the floors give way, and last the level rises to meet the lowest peak,
    // short of most_peak.
    void iterate(bool heed_floors, double most_peak)
    {
        constexpr int least_steps = 12;
        constexpr int floors_yield = 44;
        constexpr int level_yields = 64;
        constexpr int most_steps = 160;

        const int cols = d_n_groups * d_length;
        double level = d_problem.limits.peak_power * from_db(-margin_db);
        for (int step = 0;; ++step) {
            const float growth = step < 9 ? 1.0F : step < 20 ? 1.45F : 1.1F;
            const float relaxation = step < 24 ? 1.95F : 1.5F;
            bool floors_met = true;
            bool evm_met = true;
            for (int g = 0; g < d_n_groups; ++g) {
                if (step % 8 == 7 && step < floors_yield)
                    d_groups[g]->magnify_floors();
                // The floors' price stops growing, or x would stay beyond max_evm_db.
                if (d_groups[g]->evm.applies() && step >= 20)
                    d_groups[g]->weaken_floors(1.0F / growth);
                floors_met &= d_groups[g]->advance(growth, relaxation, heed_floors);
                evm_met &= !d_groups[g]->is_over_evm();
            }
            blend_with_shaped({ cols, static_cast<float>(std::sqrt(level)),
                                step == 0 ? 0.0F : 1.0F / growth, relaxation,
                                d_plan.context_blocks * d_length % cols,
                                (d_free_end * d_length - 1) % cols });

            if (step >= least_steps) {
                // The fixed samples may be over the limit by themselves, so they count
                // only for a while.
                const double peak = peak_of(d_plan.context_blocks, d_free_end,
                                            step < floors_yield ? 4 : 0);
                // With floors the search runs longer anyway, and more samples sit at the
                // level.
                const double slack_db =
                    step < 20 ? tolerance_db + margin_db : tolerance_db;
                const bool peak_met =
                    peak <= std::min(level * from_db(slack_db), most_peak);
                if (step == most_steps ||
                    (peak_met && evm_met && (floors_met || step >= level_yields)))
                    return;
                for (int g = 0; !peak_met && step >= floors_yield && g < d_n_groups; ++g)
                    d_groups[g]->weaken_floors(0.75F);
                if (!peak_met && step >= level_yields)
                    level = std::min(level + 0.02 * (peak - level),
                                     most_peak * from_db(-margin_db));
            }
            for (int g = 0; g < d_n_groups; ++g)
                d_groups[g]->work.project_roughly(d_groups[g]->blend.data(),
                                                  d_groups[g]->is_free);
        }
    }

    void blend_with_shaped(const peak_clipper::step& step)
    {
        constexpr float shaped_share = 0.62F;
        const int length = d_length;
        d_peaks.clear();
        for (int n = 0; n < d_problem.options.n_tx; ++n) {
            const size_t row = static_cast<size_t>(n) * length;
            cvec* HWY_RESTRICT signal = d_clipper.signal();
            for (int g = 0; g < d_n_groups; ++g, signal += length) {
                const shaped_group& group = *d_groups[g];
                const cvec* x = &group.work.x[row];
                const cvec* fixed = &group.fixed[row];
                const mask is_free = group.is_free;
                if (hn::AllTrue(floats, is_free))
                    std::memcpy(static_cast<void*>(signal), static_cast<const void*>(x),
                                length * sizeof(cvec));
                else
                    for (int l = 0; l < length; ++l)
                        signal[l] = choose(is_free, x[l], fixed[l]);
            }
            d_clipper.run(n, step, d_peaks.data());
            const cvec* push = d_clipper.push();
            for (int g = 0; g < d_n_groups; ++g, push += length) {
                shaped_group& group = *d_groups[g];
                const cvec* x = &group.work.x[row];
                const cvec* z = &group.work.z[row];
                cvec* HWY_RESTRICT blend = &group.blend[row];
                const vec weight = hn::IfThenElseZero(
                    group.is_free, splat(shaped_share / shaping_plan::phases));
                for (int l = 0; l < length; ++l)
                    blend[l] =
                        mul_add(weight, push[l],
                                mul_add(splat(1 - shaped_share), z[l] - x[l], x[l]));
            }
        }
    }

    //! The shaped peak from the symbol before these slots to the symbol after them, and
    //! \p beyond symbols further.
    float peak_of(int first_slot, int end_slot, int beyond) const
    {
        const int cols = d_n_groups * d_length;
        const auto* peaks = reinterpret_cast<const float*>(d_peaks.data());
        float peak = 0.0F;
        for (int t = first_slot * d_length - 1 - beyond,
                 end = std::min(end_slot * d_length + beyond, cols * lane_count);
             t < end; ++t)
            peak = std::max(peak, peaks[t % cols * lane_count + t / cols]);
        return peak;
    }

    const problem& d_problem;
    int d_length;
    shaping_plan d_plan;
    int d_most_cols;
    peak_clipper d_clipper;
    lane_array<vec> d_peaks;
    std::vector<std::unique_ptr<shaped_group>> d_groups;
    int d_n_groups = 0; //!< in this window
    int d_free_end = 0; //!< the slot after the last that is designed
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
