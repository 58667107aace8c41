// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_SPHERE_PROX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_SPHERE_PROX_INL_H
#undef DRIP_DESIGN_NARROWBAND_SPHERE_PROX_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_SPHERE_PROX_INL_H
#endif

#include "design/narrowband/objective-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Of a signal q: |q|^2 and Re<q, x0>.
struct signal_sums {
    vec energy;
    vec along;
};

/*!
 * \brief The y of least MUI + penalty |y - q|^2 that keeps power and similarity.
 *
 * In a mode of singular value sigma, with w what the users want of it,
 *
 *     y = (h + nu x0) / (sigma^2 + ridge),  h = sigma w + penalty q.
 *
 * nu is the Lagrange multiplier of similarity, and the ridge is the penalty plus the
 * multiplier of power. Both follow from a few sums per mode. The null space is one more
 * mode, with sigma = 0.
 */
class alignas(64) sphere_prox
{
public:
    sphere_prox(const objective& cost, const layout& layout)
        : d_cost(cost),
          d_layout(layout),
          d_rank(cost.modes().cols()),
          d_sums(d_rank + 1),
          d_of_q(static_cast<size_t>(d_rank) * layout.cols)
    {
        vec unheard = splat(1);
        for (int r = 0; r < d_rank; ++r) {
            d_sums[r].curvature = splat(cost.sigma(r) * cost.sigma(r));
            d_sums[r].reference_energy =
                layout.energy(cost.reference_modes() + r * layout.cols, 1);
            unheard -= d_sums[r].reference_energy;
        }
        d_sums[d_rank].reference_energy = hn::Max(unheard, splat(0));
        d_penalty = d_ridge = d_nu = d_power = splat(0);
    }

    //! Finds the y for the cost's blocks with no penalty, and with a power between the
    //! two given. Returns how much of x0 it has; write_rest() gives the rest.
    vec start(float least_power, float most_power)
    {
        d_of_q.clear();
        d_penalty = splat(0);
        sum_modes({ splat(0), splat(0) });
        d_ridge = splat(d_cost.loading());
        find_multipliers(most_power, d_ridge);
        find_error();

        // Power that the users do not need goes where they cannot hear it.
        const vec spare = hn::Max(splat(least_power) - d_power, splat(0));
        const vec unheard = d_sums[d_rank].reference_energy + splat(1e-3F);
        const vec fill = hn::Sqrt(hn::MulAdd(pull(), pull(), spare / unheard));
        const vec heard = pull() - fill;
        for (size_t i = 0; i < d_of_q.size(); ++i)
            d_of_q[i] = mul_add(heard, d_cost.reference_modes()[i], d_of_q[i]);
        return fill;
    }

    void add_penalty(vec penalty)
    {
        d_penalty = penalty;
        d_ridge += penalty;
    }

    //! Solves for \p q, from the last multipliers. Returns the MUI of y.
    vec fit(const cvec* q, const signal_sums& sums)
    {
        // The null space is blown up by penalty / ridge, which must stay bounded.
        constexpr float least_share = 0.3F;
        d_cost.to_modes().apply(q, d_of_q.data());
        sum_modes(sums);
        find_multipliers(1, splat(least_share) * d_penalty);
        return find_error();
    }

    //! After fit(), y = share_of_q() q + pull() x0 + the rest, which lies in the modes.
    void write_rest(cvec* rest) const { d_cost.from_modes().apply(d_of_q.data(), rest); }
    vec share_of_q() const { return d_penalty * d_sums[d_rank].gain; }
    vec pull() const { return d_nu * d_sums[d_rank].gain; }

    //! Positive where more power would lower the MUI. The problem is convex there.
    vec power_multiplier() const { return d_ridge - d_penalty; }
    //! (|y| - 1)^2, which the Newton steps have left.
    vec squared_norm_error() const
    {
        return splat(0.25F) * (d_power - splat(1)) * (d_power - splat(1));
    }

private:
    struct mode_sums {
        vec curvature;        //!< sigma^2
        vec reference_energy; //!< |x0|^2
        vec energy;           //!< |h|^2
        vec along;            //!< Re<h, x0>
        vec gain;             //!< 1 / (sigma^2 + ridge)
    };

    //! \param rest of the whole q; what the modes leave of them is the null space's
    void sum_modes(signal_sums rest)
    {
        const cvec* HWY_RESTRICT wanted = d_cost.wanted();
        const cvec* HWY_RESTRICT reference = d_cost.reference_modes();
        const cvec* HWY_RESTRICT of_q = d_of_q.data();
        const vec penalty = d_penalty;
        dot_sum q_energy;
        dot_sum q_along;
        for (int r = 0, i = 0; r < d_rank; ++r) {
            const vec sigma = splat(d_cost.sigma(r));
            dot_sum energy;
            dot_sum along;
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                const cvec h = mul_add(sigma, wanted[i], penalty * of_q[i]);
                energy.add(h, h);
                along.add(h, reference[i]);
                q_energy.add(of_q[i], of_q[i]);
                q_along.add(of_q[i], reference[i]);
            }
            d_sums[r].energy = d_layout.total(energy.value());
            d_sums[r].along = d_layout.total(along.value());
        }
        d_sums[d_rank].energy =
            penalty * penalty *
            hn::Max(rest.energy - d_layout.total(q_energy.value()), splat(0));
        d_sums[d_rank].along = penalty * (rest.along - d_layout.total(q_along.value()));
    }

    //! Newton steps on 1 / |y|, which is nearly linear in the ridge.
    void find_multipliers(float power, vec least_ridge)
    {
        constexpr int newton_steps = 2;
        for (int step = 0;; ++step) {
            const vec nu_per_alignment = find_similarity_multiplier();
            vec energy = splat(1e-30F);
            vec slope = splat(0);
            vec lost_along = splat(0);
            for (int r = 0; r <= d_rank; ++r) {
                const mode_sums& mode = d_sums[r];
                const vec squared_gain = mode.gain * mode.gain;
                const vec along = hn::MulAdd(d_nu, mode.reference_energy, mode.along);
                const vec part =
                    squared_gain * hn::MulAdd(d_nu, along + mode.along, mode.energy);
                energy += part;
                slope = hn::MulAdd(mode.gain, part, slope);
                lost_along = hn::MulAdd(squared_gain, along, lost_along);
            }
            d_power = energy;
            if (step == newton_steps)
                return;
            // Where similarity binds, nu grows with the ridge to hold Re<y, x0>, so that
            // part of the power does not fall.
            slope -= hn::IfThenElseZero(d_nu > splat(0),
                                        lost_along * lost_along * nu_per_alignment);
            const vec norm_ratio = energy * inverse_sqrt<true>(energy * splat(power));
            const vec change = energy * (norm_ratio - splat(1)) *
                               rough_inverse(hn::Max(slope, splat(1e-20F)));
            d_ridge = hn::Max(d_ridge + change, least_ridge);
        }
    }

    //! Finds nu. Returns how much it must rise for one more unit of Re<y, x0>.
    HWY_INLINE vec find_similarity_multiplier()
    {
        vec missing = splat(d_cost.least_alignment());
        vec alignment_per_nu = splat(0);
        for (int r = 0; r <= d_rank; ++r) {
            mode_sums& mode = d_sums[r];
            mode.gain = rough_inverse(mode.curvature + d_ridge);
            missing = hn::NegMulAdd(mode.gain, mode.along, missing);
            alignment_per_nu =
                hn::MulAdd(mode.gain, mode.reference_energy, alignment_per_nu);
        }
        const vec nu_per_alignment = rough_inverse(alignment_per_nu);
        d_nu = hn::Max(missing, splat(0)) * nu_per_alignment;
        return nu_per_alignment;
    }

    //! Returns the MUI of y. The modes of q give way to what y has in them beyond
    //! (penalty q + nu x0) / ridge, which is sigma / ridge times the error.
    vec find_error()
    {
        const cvec* HWY_RESTRICT wanted = d_cost.wanted();
        const cvec* HWY_RESTRICT reference = d_cost.reference_modes();
        cvec* HWY_RESTRICT of_q = d_of_q.data();
        dot_sum sum;
        for (int r = 0, i = 0; r < d_rank; ++r) {
            const vec sigma = splat(d_cost.sigma(r));
            const vec of_wanted = d_sums[r].gain * d_ridge;
            const vec against = hn::Neg(d_sums[r].gain * sigma);
            const vec of_mode = against * d_penalty;
            const vec of_reference = against * d_nu;
            const vec to_move = sigma * d_sums[d_rank].gain;
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                const cvec error =
                    mul_add(of_reference, reference[i],
                            mul_add(of_mode, of_q[i], of_wanted * wanted[i]));
                sum.add(error, error);
                of_q[i] = to_move * error;
            }
        }
        return d_layout.total(sum.value());
    }

    vec d_penalty;
    vec d_ridge;
    vec d_nu;
    vec d_power; //!< |y|^2
    const objective& d_cost;
    layout d_layout;
    int d_rank;
    lane_array<mode_sums> d_sums;
    lane_array<cvec> d_of_q; //!< V^H q
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
