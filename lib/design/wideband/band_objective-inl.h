// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_BAND_OBJECTIVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_BAND_OBJECTIVE_INL_H
#undef DRIP_DESIGN_WIDEBAND_BAND_OBJECTIVE_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_BAND_OBJECTIVE_INL_H
#endif

#include "design/wideband/channel_modes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief A wideband block's cost, and its proximal step within power and similarity.
 *
 * The X that minimises cost + penalty |X - V|^2 under those two limits is
 *
 *     (H^H H + ridge)^-1 (H^H g S + penalty V + nu X0)
 *
 * where nu is the multiplier of similarity, and the ridge is the penalty plus that of
 * power. That is diagonal in each subcarrier's modes. zf_distance is linear
 * on the sphere: it has no modes, and its goal takes the place of H^H g S.
 * A step is observe(V), balance(penalty) once or more, then write(V, X).
 */
class band_objective
{
public:
    band_objective(const wideband_problem& problem,
                   const layout& layout,
                   const channel_modes& modes)
        : d_problem(problem),
          d_modes(modes),
          d_reference(modes.reference()),
          d_of_reference(modes.of_reference()),
          d_size(static_cast<size_t>(problem.options.n_tx) * layout.cols),
          d_n_modes(problem.minimises_mui() ? modes.size() : 0),
          d_epsilon(problem.limits.epsilon),
          d_wanted(modes.size()),
          d_of_input(modes.size()),
          d_scratch(modes.size()),
          d_drives(d_n_modes),
          d_terms(d_n_modes),
          d_goal(is_linear() ? d_size : 0)
    {
    }

    bool is_linear() const { return d_n_modes == 0; }
    //! The geometric mean of sigma^2.
    double typical_curvature() const
    {
        return is_linear() ? 1.0 : d_modes.typical_curvature();
    }
    double ridge() const { return d_ridge; }
    //! The ridge over penalty: above 1 where power is short, below 1 where it is spare.
    double power_pressure() const { return d_ridge / d_penalty; }
    //! On the unit ball the power's multiplier cannot be negative.
    void allow_less_power(bool allowed) { d_may_fall_short = allowed; }
    bool allows_less_power() const { return d_may_fall_short; }
    const cvec* wanted() const { return d_wanted.data(); } //!< U^H g S
    const cvec* goal() const { return d_goal.data(); } //!< of zf_distance, at unit norm

    //! Takes a block: g S is \p amplitude times \p symbols.
    void start(const cvec* symbols, float amplitude)
    {
        d_modes.from_users(symbols, d_wanted.data());
        for (size_t i = 0; i < d_wanted.size(); ++i)
            d_wanted[i] = splat(amplitude) * d_wanted[i];
        if (is_linear())
            force_zeros();
    }

    //! Begins a search, which then depends on no earlier one.
    void restart() { d_ridge = d_penalty = 1.0; }

    //! For zf_distance: a goal at any scale. Zero stands for the reference.
    void aim_at(const cvec* goal)
    {
        const double power = overlap(goal, goal, d_size);
        const vec to_unit = splat(1.0 / std::sqrt(power));
        for (size_t i = 0; i < d_size; ++i)
            d_goal[i] = power > 1e-30 ? to_unit * goal[i] : d_reference[i];
        d_goal_along = overlap(d_goal.data(), d_reference, d_size);
    }

    void observe(const cvec* input)
    {
        d_unheard = sums_of(input);
        if (is_linear()) {
            d_input_along_goal = overlap(input, d_goal.data(), d_size);
            return;
        }
        d_modes.from_antennas(input, d_of_input.data());
        const double heard = overlap(d_of_input.data(), d_of_input.data(), d_n_modes);
        d_unheard.input = std::max(d_unheard.input - heard, 0.0);
    }

    //! Finds the ridge and nu. Rough ones may miss the sphere by a few per cent.
    void balance(double penalty, bool is_rough)
    {
        const vec* HWY_RESTRICT sigmas = d_modes.sigmas();
        const cvec* HWY_RESTRICT wanted = d_wanted.data();
        const cvec* HWY_RESTRICT input = d_of_input.data();
        cvec* HWY_RESTRICT drives = d_drives.data();
        mode_terms* HWY_RESTRICT terms = d_terms.data();
        const vec of_input = splat(penalty);
        for (size_t i = 0, end = d_n_modes; i < end; ++i) {
            const cvec drive = mul_add(sigmas[i], wanted[i], of_input * input[i]);
            drives[i] = drive;
            terms[i] = { dot(drive, drive), dot(drive, d_of_reference[i]) };
        }
        d_ridge *= penalty / d_penalty;
        d_penalty = penalty;
        find_ridge(is_rough);
    }

    //! Of the X of the last balance().
    double value() const
    {
        if (!is_linear())
            return errors_weighted_by<false>();
        const double along = 1.0 + d_penalty * d_input_along_goal + d_nu * d_goal_along;
        return std::max(2.0 - 2.0 * along / d_ridge, 0.0);
    }

    //! The norm of the cost's gradient there, halved.
    double slope() const
    {
        return is_linear() ? 1.0 : std::sqrt(errors_weighted_by<true>());
    }

    //! Writes the X of the last balance(). Where rounding, or too much spare power,
    //! kept that from the sphere, it misses the limits slightly.
    void write(const cvec* HWY_RESTRICT input, cvec* HWY_RESTRICT x)
    {
        const double to_x = has_null_space() ? 1.0 / d_ridge : 0.0;
        const vec of_input = splat(d_penalty * to_x);
        const vec of_reference = splat(d_nu * to_x);
        if (is_linear()) {
            const blend rest{ of_input, of_reference, input, d_reference };
            for (size_t i = 0; i < d_size; ++i)
                x[i] = mul_add(splat(to_x), d_goal[i], rest(i));
            return;
        }
        const vec ridge = splat(d_ridge);
        const vec nu = splat(d_nu);
        cvec* HWY_RESTRICT change = d_scratch.data();
        for (size_t i = 0, end = d_n_modes; i < end; ++i)
            change[i] = mul_add(hn::Neg(of_input), d_of_input[i], in_mode(i, ridge, nu));
        d_modes.to_antennas(
            change, blend{ of_input, of_reference, input, d_modes.unheard_reference() },
            x);
    }

    //! U^H (H X - g S), with g S taken \p boost times as large.
    const cvec* errors(const cvec* x, float boost = 1.0F)
    {
        d_modes.from_antennas(x, d_scratch.data());
        for (size_t i = 0; i < d_scratch.size(); ++i)
            d_scratch[i] =
                d_modes.sigmas()[i] * d_scratch[i] - splat(boost) * d_wanted[i];
        return d_scratch.data();
    }

    double mui(const cvec* x, float boost = 1.0F)
    {
        const cvec* error = errors(x, boost);
        return overlap(error, error, d_scratch.size());
    }

private:
    struct blend {
        HWY_INLINE cvec operator()(size_t i) const
        {
            return mul_add(of_reference, reference[i], of_input * input[i]);
        }

        vec of_input;
        vec of_reference;
        const cvec* input;
        const cvec* reference;
    };

    //! Of one mode, with y = H^H g S + penalty V.
    struct mode_terms {
        vec drive; //!< |y|^2
        vec along; //!< Re<y, X0>
    };

    //! Those terms and |X0|^2, summed over all modes with a weight of (sigma^2 +
    //! ridge)^-n.
    struct moment {
        double drive;
        double along;
        double reference;

        double power(double nu) const
        {
            return drive + nu * (2.0 * along + nu * reference);
        }
    };

    bool has_null_space() const { return is_linear() || d_modes.has_null_space(); }

    //! |V|^2 and Re<V, X0>, outside the modes.
    struct unheard_sums {
        double input = 0.0;
        double along = 0.0;
    };

    //! The first is still of the whole. In runs short enough for single precision.
    unheard_sums sums_of(const cvec* input) const
    {
        constexpr size_t run_length = 256;
        const cvec* reference = is_linear() ? d_reference : d_modes.unheard_reference();
        unheard_sums sums;
        for (size_t first = 0; first < d_size; first += run_length) {
            dot_sum power;
            dot_sum along;
            for (size_t i = first, end = std::min(d_size, first + run_length); i < end;
                 ++i) {
                const cvec value = load_once(input[i]);
                power.add(value, value);
                along.add(value, reference[i]);
            }
            sums.input += sum_of(power.value());
            sums.along += sum_of(along.value());
        }
        return sums;
    }

    HWY_INLINE cvec in_mode(size_t i, vec ridge, vec nu) const
    {
        return inverse(d_modes.powers()[i].curvature + ridge) *
               mul_add(nu, d_of_reference[i], d_drives[i]);
    }

    template <bool Curvature>
    double errors_weighted_by() const
    {
        const vec ridge = splat(d_ridge);
        const vec nu = splat(d_nu);
        dot_sum sum;
        for (size_t i = 0; i < d_n_modes; ++i) {
            const cvec error = d_wanted[i] - d_modes.sigmas()[i] * in_mode(i, ridge, nu);
            sum.add(Curvature ? d_modes.powers()[i].curvature * error : error, error);
        }
        return sum_of(sum.value());
    }

    //! goal = pinv(H) S, without the modes in a deep fade.
    void force_zeros()
    {
        const float faded_power = d_problem.faded_share() + 1e-30F;
        for (size_t i = 0; i < d_scratch.size(); ++i) {
            const vec sigma = d_modes.sigmas()[i];
            const mask is_clear = sigma * sigma > splat(faded_power);
            d_scratch[i] = hn::IfThenElseZero(is_clear, splat(1) / sigma) * d_wanted[i];
        }
        d_modes.to_antennas(d_scratch.data(), channel_modes::silence(), d_goal.data());
        aim_at(d_goal.data());
    }

    //! For n = 1, 2 and 3. The first has no drive, which nothing needs.
    template <bool IsRough>
    std::array<moment, 3> moments() const
    {
        const vec ridge = splat(d_ridge);
        const vec zero = splat(0);
        vec along1 = zero, reference1 = zero;
        vec drive2 = zero, along2 = zero, reference2 = zero;
        vec drive3 = zero, along3 = zero, reference3 = zero;
        for (size_t i = 0; i < d_n_modes; ++i) {
            const mode_terms& terms = d_terms[i];
            const channel_modes::mode_power& mode = d_modes.powers()[i];
            const vec first = IsRough ? rough_inverse(mode.curvature + ridge)
                                      : inverse(mode.curvature + ridge);
            const vec second = first * first;
            const vec third = second * first;
            along1 = hn::MulAdd(first, terms.along, along1);
            reference1 = hn::MulAdd(first, mode.reference, reference1);
            drive2 = hn::MulAdd(second, terms.drive, drive2);
            along2 = hn::MulAdd(second, terms.along, along2);
            reference2 = hn::MulAdd(second, mode.reference, reference2);
            drive3 = hn::MulAdd(third, terms.drive, drive3);
            along3 = hn::MulAdd(third, terms.along, along3);
            reference3 = hn::MulAdd(third, mode.reference, reference3);
        }
        std::array<moment, 3> sums = {
            { { 0.0, sum_of(along1), sum_of(reference1) },
              { sum_of(drive2), sum_of(along2), sum_of(reference2) },
              { sum_of(drive3), sum_of(along3), sum_of(reference3) } }
        };
        // All that no user hears acts as one more mode, with sigma = 0.
        moment unheard{ d_penalty * d_penalty * d_unheard.input,
                        d_penalty * d_unheard.along,
                        is_linear() ? 1.0 : d_modes.unheard_power() };
        if (is_linear()) {
            unheard.drive += 1.0 + 2.0 * d_penalty * d_input_along_goal;
            unheard.along += d_goal_along;
        }
        double weight = has_null_space() ? 1.0 : 0.0;
        for (moment& sum : sums) {
            weight /= d_ridge;
            sum.drive += weight * unheard.drive;
            sum.along += weight * unheard.along;
            sum.reference += weight * unheard.reference;
        }
        return sums;
    }

    // nu follows from the ridge in closed form. The power then falls as the
    // ridge grows, and 1 / |X| is nearly linear in it, as in a trust-region step.
    void find_ridge(bool is_rough)
    {
        constexpr int max_passes = 16;
        constexpr double least_pressure = 0.02;
        const double tolerance = is_rough ? 0.06 * std::min(d_epsilon * d_epsilon, 1.0)
                                          : std::clamp(2e-5 * d_epsilon, 4e-7, 2e-5);
        const double least_along = 1.0 - d_epsilon * d_epsilon / 2.0;
        const double least_ridge = d_penalty * (d_may_fall_short ? 1.0 : least_pressure);
        double low = 0.0;
        double high = INFINITY;
        d_ridge = std::max(d_ridge, least_ridge);
        for (int pass = 1;; ++pass) {
            const auto [first, second, third] =
                is_rough ? moments<true>() : moments<false>();
            d_nu = std::max((least_along - first.along) / (first.reference + 1e-30), 0.0);
            const double power = second.power(d_nu);
            const bool is_balanced = std::abs(power - 1.0) <= tolerance;
            if (is_balanced || pass == max_passes ||
                (power < 1.0 && d_ridge == least_ridge))
                return;
            (power > 1.0 ? low : high) = d_ridge;

            double decline = third.power(d_nu); // of the power, halved
            double nu_per_ridge = 0.0;
            double fixed = 0.0; // the power along X0
            if (d_nu > 0.0) {
                const double coupling = second.along + d_nu * second.reference;
                nu_per_ridge = coupling / first.reference;
                decline -= coupling * nu_per_ridge;
                fixed = least_along * least_along;
            }
            const double free = power - fixed;
            double next =
                d_ridge + free / decline * (std::sqrt(free / (1.0 - fixed)) - 1.0);
            // The error of a Newton step is about the square of its size.
            const double step = next - d_ridge;
            if (step * step < 0.5 * tolerance * d_ridge * d_ridge && next > least_ridge) {
                d_nu = std::max(d_nu + nu_per_ridge * step, 0.0);
                d_ridge = next;
                return;
            }
            if (next <= least_ridge && low == 0.0 && power < 1.0)
                next = least_ridge;
            else if (!(next > low && next < high))
                next = std::isinf(high) ? 4.0 * low
                                        : std::sqrt(std::max(low, least_ridge) * high);
            d_ridge = next;
        }
    }

    const wideband_problem& d_problem;
    const channel_modes& d_modes;
    const cvec* d_reference;
    const cvec* d_of_reference;
    size_t d_size;
    size_t d_n_modes; //!< in vectors
    double d_epsilon;
    bool d_may_fall_short = false;
    double d_penalty = 1.0;
    double d_ridge = 1.0;
    double d_nu = 0.0;
    double d_goal_along = 0.0;
    double d_input_along_goal = 0.0;
    unheard_sums d_unheard;
    lane_array<cvec> d_wanted; //!< U^H g S
    lane_array<cvec> d_of_input;
    lane_array<cvec> d_scratch;
    lane_array<cvec> d_drives; //!< y
    lane_array<mode_terms> d_terms;
    lane_array<cvec> d_goal;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
