// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_CLIP_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_CLIP_DESCENT_INL_H
#undef DRIP_DESIGN_NARROWBAND_CLIP_DESCENT_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_CLIP_DESCENT_INL_H
#endif

#include "design/narrowband/sphere_prox-inl.h"
#include "design/narrowband/workspace-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The quicker of the two searches for the least MUI.
 *
 * Power and similarity join the cost's side of the splitting. That leaves a plain clipper
 * on the other, and the search can start from the optimum without a peak limit.
 *
 *     x = clip(z);  y = prox(2 x - z);  z += relaxation (y - x)
 */
class alignas(64) clip_descent
{
public:
    //! The search wants a wide null space to take spare power. It crawls under hard
    //! clipping, gains nothing where little is clipped, and its sums are too coarse for a
    //! small epsilon.
    static bool suits(const problem& problem)
    {
        const designer_options& options = problem.options;
        return problem.minimises_mui() && problem.limits.power_groups == 1 &&
               2 * problem.n_users() <= options.n_tx && options.papr_db >= 2.0 &&
               options.papr_db <= 6.0 && problem.limits.epsilon > 0.3;
    }

    explicit clip_descent(workspace& work)
        : d_work(work),
          d_prox(work.cost, work.layout),
          d_factors(work.z.size()),
          d_peak(std::sqrt(work.problem.limits.peak_power)),
          d_tolerance(tolerance_for(work.cost))
    {
    }

    //! Takes the loaded blocks. Returns the lanes that settled: their z and multipliers
    //! are ready for the final projection. Those of the others are spoilt.
    mask run()
    {
        constexpr int max_steps = 40;
        constexpr float relaxation = 1.6F;
        // A gap between x and y costs MUI too, by about this share of the curvature.
        constexpr float heard_share = 0.35F;
        workspace& work = d_work;
        const vec weight = start() + splat(heard_share * work.cost.typical_curvature());
        mask active = work.group.usable();
        vec pull = splat(0);
        for (int step = 0; step < max_steps && any(active); ++step) {
            const vec cost = d_prox.fit(work.x.data(), d_sums);
            pull = hn::IfThenElse(active, d_prox.pull(), pull);
            const vec gap = advance<false>(hn::IfThenElseZero(active, splat(relaxation)),
                                           d_prox.pull());
            const vec progress = weight * (gap + d_prox.squared_norm_error());
            // With power to spare, a slow spell says nothing about the optimum.
            const vec tolerance = hn::IfThenElseZero(d_prox.power_multiplier() > splat(0),
                                                     splat(d_tolerance));
            active =
                hn::AndNot(work.settled(cost + progress, progress, tolerance), active);
        }
        hand_over(pull);
        return hn::AndNot(active, work.group.usable());
    }

private:
    //! On a badly conditioned channel the search is slower, so more is left to gain after
    //! a step of given size. The constants keep the mean loss near 0.05 dB.
    static float tolerance_for(const objective& cost)
    {
        return 0.036F * std::pow(std::min(cost.typical_curvature() / 0.4F, 1.0F), 1.5F);
    }

    //! Sets z and its reflection, and returns the penalty.
    vec start()
    {
        // Clipping will take power away, so the start has more.
        constexpr float least_power = 0.88F;
        constexpr float most_power = 1.12F;
        constexpr float boost = 1.08F;
        workspace& work = d_work;
        work.cost.serve_users(work.group.symbols(), work.group.amplitude());
        advance<true>(splat(boost), d_prox.start(least_power, most_power));

        // Near the geometric mean of the curvatures in the modes and in the null space.
        const vec curvature = splat(work.cost.typical_curvature());
        const vec penalty =
            splat(0.63F) *
            hn::Sqrt(curvature * (d_prox.power_multiplier() + splat(0.022F) * curvature));
        d_prox.add_penalty(penalty);
        return penalty;
    }

    //! Adds the step y - clip(z) to z, and leaves q = 2 clip(z) - z in x. Returns the
    //! step's energy.
    //! \param pull how much of x0 the prox has put into y
    template <bool FromZero>
    HWY_NOINLINE vec advance(vec length, vec pull)
    {
        d_prox.write_rest(d_work.x.data());
        cvec* HWY_RESTRICT z = d_work.z.data();
        cvec* HWY_RESTRICT x = d_work.x.data();
        vec* HWY_RESTRICT factors = d_factors.data();
        const cvec* HWY_RESTRICT reference = d_work.limits.reference();
        const float twice_peak = 2 * d_peak;
        const vec of_q = d_prox.share_of_q() - splat(0.5F); // clip(z) = (q + z) / 2
        dot_sum step_energy;
        vec energy = splat(0);
        dot_sum along;
        tally_multiplies(d_work.z.size() * (FromZero ? 15 : 18));
        for (size_t i = 0, end = d_work.z.size(); i < end; ++i) {
            cvec step = mul_add(pull, reference[i], x[i]);
            if (!FromZero)
                step = mul_add(hn::MulSub(of_q, factors[i], splat(0.5F)), z[i], step);
            const cvec moved = FromZero ? length * step : mul_add(length, step, z[i]);
            const vec power = dot_add(moved, moved, splat(1e-35F));
            const vec factor =
                hn::Min(inverse_sqrt<true>(power, twice_peak) - splat(1), splat(1));
            const cvec reflection = factor * moved;
            z[i] = moved;
            x[i] = reflection;
            factors[i] = factor;
            step_energy.add(step, step);
            energy = hn::MulAdd(factor * factor, power, energy);
            along.add(reflection, reference[i]);
        }
        d_sums = { d_work.layout.total(energy), d_work.layout.total(along.value()) };
        return d_work.layout.total(step_energy.value());
    }

    //! z holds the pull towards the reference, which the projection adds by itself.
    void hand_over(vec pull)
    {
        cvec* HWY_RESTRICT z = d_work.z.data();
        const cvec* HWY_RESTRICT reference = d_work.limits.reference();
        for (size_t i = 0, end = d_work.z.size(); i < end; ++i)
            z[i] = mul_add(hn::Neg(pull), reference[i], z[i]);
        d_work.state.pull = pull;
        d_work.state.scales[0] = splat(1);
    }

    signal_sums d_sums{}; //!< of the reflection
    workspace& d_work;
    sphere_prox d_prox;
    lane_array<vec> d_factors; //!< q / z
    float d_peak;
    float d_tolerance;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
