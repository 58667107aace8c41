// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_OBJECTIVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_OBJECTIVE_INL_H
#undef DRIP_DESIGN_NARROWBAND_OBJECTIVE_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_OBJECTIVE_INL_H
#endif

#include "design/kernels/mixer-inl.h"
#include "design/problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The cost, and its proximal step.
 *
 * With H = U diag(sigma) V^H scaled to sigma_max = 1, MUI is |sigma V^H X - U^H g S|^2.
 * The step is then diagonal in the modes V, so every block can have its own penalty.
 * zf_distance is linear on the sphere, and has no modes.
 */
class alignas(64) objective
{
public:
    objective(const problem& problem, const layout& layout)
        : d_layout(layout),
          d_n_tx(problem.options.n_tx),
          d_modes(problem.minimises_mui() ? problem.svd.v : cmatrix(d_n_tx, 0)),
          d_rank(d_modes.cols()),
          d_from_symbols(d_rank > 0 ? adjoint(problem.svd.u)
                                    : normalised(problem.zero_forcer),
                         layout.cols),
          d_to_modes(adjoint(d_modes), layout.cols),
          d_from_modes(d_modes, layout.cols),
          d_filler(d_rank > 0 ? layout.spread(null_space_filler(problem))
                              : lane_array<cvec>()),
          d_reference_modes(
              layout.spread(multiply(adjoint(d_modes), problem.limits.reference))),
          d_wanted(static_cast<size_t>(d_rank > 0 ? d_rank : d_n_tx) * layout.cols),
          d_of_x(static_cast<size_t>(d_rank) * layout.cols),
          d_of_z(d_of_x.size()),
          d_move(d_of_x.size()),
          d_resistance(d_rank),
          d_mode_errors(d_rank)
    {
        double log_sum = 0.0;
        for (int r = 0; r < d_rank; ++r) {
            d_sigmas.push_back(problem.svd.values[r] / problem.svd.values[0]);
            log_sum += 2.0 * std::log(std::max(d_sigmas[r], 0.01F));
        }
        d_typical_curvature = d_rank > 0 ? std::exp(log_sum / d_rank) : 1.0;
        d_signal_energy = d_gradient_energy = splat(0);
        d_least_alignment = 1.0 - problem.limits.epsilon * problem.limits.epsilon / 2.0;
        d_unheard_reference =
            1.001 - energy(multiply(adjoint(d_modes), problem.limits.reference));
    }

    //! Whether one projection of the starting point is already the optimum.
    bool is_linear() const { return d_rank == 0; }
    const cmatrix& modes() const { return d_modes; }
    const mixer& to_modes() const { return d_to_modes; }
    const mixer& from_modes() const { return d_from_modes; }
    float sigma(int mode) const { return d_sigmas[mode]; }
    //! U^H g S, of the last blocks taken.
    const cvec* wanted() const { return d_wanted.data(); }
    //! V^H x0
    const cvec* reference_modes() const { return d_reference_modes.data(); }
    //! Similarity, as a limit on Re<x, x0>.
    float least_alignment() const { return d_least_alignment; }
    //! What zero forcing adds to each sigma^2, so that a weak mode cannot take all power.
    float loading() const { return 0.005F * d_typical_curvature; }
    //! Per mode, the share of a push that the last step's cost resisted.
    const vec* resistance() const { return d_resistance.data(); }
    //! The cost of sending nothing.
    vec signal_energy() const { return d_signal_energy; }

    //! The geometric mean of sigma^2: 1 for a perfectly conditioned channel.
    float typical_curvature() const { return d_typical_curvature; }

    //! Sets what the modes should carry, and d_move to regularised zero forcing.
    void serve_users(const cvec* symbols, vec amplitude)
    {
        // Far beyond reach, only the direction of gS matters.
        amplitude = hn::Min(amplitude, splat(100));
        d_signal_energy = amplitude * amplitude;
        d_from_symbols.apply(symbols, d_wanted.data());
        for (int r = 0, i = 0; r < d_rank; ++r) {
            const vec inverse =
                splat(d_sigmas[r] / (d_sigmas[r] * d_sigmas[r] + loading()));
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                d_wanted[i] = amplitude * d_wanted[i];
                d_move[i] = inverse * d_wanted[i];
            }
        }
    }

    //! The power that serving the users in full and meeting similarity would take. Blocks
    //! that are alike in this need about as many steps.
    vec power_needed(const cvec* symbols, vec amplitude)
    {
        serve_users(symbols, amplitude);
        vec alignment = splat(0);
        for (size_t i = 0; i < d_move.size(); ++i)
            alignment += dot(d_move[i], d_reference_modes[i]);
        const vec missing =
            hn::Max(splat(d_least_alignment) - d_layout.total(alignment), splat(0));
        return d_layout.energy(d_move.data(), d_rank) +
               missing * missing / splat(d_unheard_reference);
    }

    //! Takes new blocks, and writes the point whose projection starts the search.
    void start(const cvec* symbols, vec amplitude, mask usable, cvec* z)
    {
        if (is_linear())
            return d_from_symbols.apply(symbols, z);
        serve_users(symbols, amplitude);

        // Power that the users do not need starts where they cannot hear it.
        const vec spare = splat(1) - d_layout.energy(d_move.data(), d_rank);
        const vec fill =
            hn::IfThenElseZero(usable, hn::Sqrt(hn::Max(spare, splat(1e-4F))));
        for (size_t i = 0; i < d_filler.size(); ++i)
            z[i] = fill * d_filler[i];
        d_from_modes.accumulate(d_move.data(), z);
    }

    //! For a linear cost: keeps the starting point as the goal.
    void keep_goal(const cvec* z)
    {
        const vec to_unit = inverse_sqrt(d_layout.energy(z, d_n_tx));
        for (size_t i = 0; i < d_wanted.size(); ++i)
            d_wanted[i] = to_unit * z[i];
    }

    vec at(const cvec* x)
    {
        vec sum = splat(0);
        if (is_linear()) {
            for (size_t i = 0; i < d_wanted.size(); ++i)
                sum += dot(x[i] - d_wanted[i], x[i] - d_wanted[i]);
            return d_layout.total(sum);
        }
        d_to_modes.apply(x, d_of_x.data());
        d_gradient_energy = splat(0);
        for (int r = 0, i = 0; r < d_rank; ++r) {
            vec mode_sum = splat(0);
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                const cvec error = mul_add(splat(-d_sigmas[r]), d_of_x[i], d_wanted[i]);
                mode_sum += dot(error, error);
            }
            sum += mode_sum;
            d_gradient_energy += splat(d_sigmas[r] * d_sigmas[r]) * mode_sum;
        }
        return d_layout.total(sum);
    }

    //! How hard the limits push back, from the gradient at the last at(). The harder, the
    //! faster the search converges.
    vec limits_curvature() const { return hn::Sqrt(d_layout.total(d_gradient_energy)); }

    //! Splitting converges fastest near the geometric mean of the two curvatures: the
    //! cost's, and the limits'.
    vec good_penalty() const
    {
        if (is_linear())
            return splat(1.0F);

        return splat(0.6) *
               hn::Sqrt(splat(d_typical_curvature) *
                        hn::Max(limits_curvature(), splat(0.01 * d_typical_curvature)));
    }

    //! Tells propose() of a z that has not come from advance().
    void observe(const cvec* z) { d_to_modes.apply(z, d_of_z.data()); }
    //! The same for z = x + factor (z - x), with the x of the last at().
    void observe_rescaled(vec factor, mask which)
    {
        for (size_t i = 0; i < d_of_z.size(); ++i)
            d_of_z[i] = choose(which, mul_add(factor, d_of_z[i] - d_of_x[i], d_of_x[i]),
                               d_of_z[i]);
    }
    void observe_at_x() { d_of_z.copy_from(d_of_x.data()); }

    //! step = prox(2 x - z) - x, for the x of the last at().
    void propose(const cvec* x, const cvec* z, vec penalty, cvec* step)
    {
        const size_t size = static_cast<size_t>(d_n_tx) * d_layout.cols;
        if (is_linear()) {
            const vec length = splat(1) / penalty;
            for (size_t i = 0; i < size; ++i)
                step[i] = mul_add(length, d_wanted[i], x[i] - z[i]);
            return;
        }
        for (size_t i = 0; i < size; ++i)
            step[i] = x[i] - z[i];
        move_modes(penalty, splat(1));
        d_from_modes.accumulate(d_move.data(), step);
    }

    //! The largest penalty up to \p penalty at which prox(2 x - z + push) costs no more
    //! than \p most. With it, that is the proximal step of the cost under this bound.
    //! \param push in the modes
    vec penalty_within(vec most, vec penalty, const cvec* push)
    {
        constexpr int newton_steps = 4;
        constexpr float most_weight = 1e5F;
        for (int r = 0, i = 0; r < d_rank; ++r) {
            dot_sum sum;
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                const cvec from = mul_add(splat(2), d_of_x[i], push[i] - d_of_z[i]);
                const cvec error = mul_add(splat(-d_sigmas[r]), from, d_wanted[i]);
                sum.add(error, error);
            }
            d_mode_errors[r] = d_layout.total(sum.value());
        }
        // cost^(-1/2) is concave in the weight, so Newton's steps stay on one side.
        vec weight = splat(1) / penalty;
        for (int step = 0; step < newton_steps; ++step) {
            vec cost = splat(0);
            vec slope = splat(1e-30F);
            for (int r = 0; r < d_rank; ++r) {
                const vec curvature = splat(d_sigmas[r] * d_sigmas[r]);
                const vec left = splat(1) / hn::MulAdd(curvature, weight, splat(1));
                const vec part = d_mode_errors[r] * left * left;
                cost += part;
                slope = hn::MulAdd(part, curvature * left, slope);
            }
            const vec excess = hn::Sqrt(cost / (most + splat(1e-20F))) - splat(1);
            weight = clamp(weight + excess * cost / slope, weight, splat(most_weight));
        }
        return splat(1) / weight;
    }

    //! z += length * step without forming the step. For MUI it returns its energy.
    vec advance(const cvec* HWY_RESTRICT x, cvec* HWY_RESTRICT z, vec penalty, vec length)
    {
        vec step_energy = move_modes(penalty, length);
        const size_t size = static_cast<size_t>(d_n_tx) * d_layout.cols;
        for (size_t i = 0; i < size; ++i) {
            const cvec gap = x[i] - z[i];
            step_energy += dot(gap, gap);
            z[i] = mul_add(length, gap, z[i]);
        }
        if (is_linear())
            for (size_t i = 0; i < size; ++i)
                z[i] = mul_add(length / penalty, d_wanted[i], z[i]);
        else
            d_from_modes.accumulate(d_move.data(), z);
        return d_layout.total(step_energy);
    }

private:
    //! The step's part in the modes. It also follows z there, which saves a matrix
    //! product, and returns what it adds to |x - z|^2.
    vec move_modes(vec penalty, vec length)
    {
        vec added = splat(0);
        for (int r = 0, i = 0; r < d_rank; ++r) {
            const vec sigma = splat(d_sigmas[r]);
            const vec inverse = sigma / hn::MulAdd(sigma, sigma, penalty);
            d_resistance[r] = sigma * inverse;
            for (int c = 0; c < d_layout.cols; ++c, ++i) {
                const cvec gap = d_of_x[i] - d_of_z[i];
                const cvec move =
                    inverse * mul_add(hn::Neg(sigma), d_of_x[i] + gap, d_wanted[i]);
                const cvec step = gap + move;
                added += dot(move, gap + step);
                d_move[i] = length * move;
                d_of_z[i] = mul_add(length, step, d_of_z[i]);
            }
        }
        return added;
    }

    //! The part of the reference that no user hears, at unit norm.
    cmatrix null_space_filler(const problem& problem) const
    {
        const cmatrix& reference = problem.limits.reference;
        if (d_rank >= d_n_tx)
            return { reference.rows(), reference.cols() };
        const cmatrix seed =
            add_scaled(reference, 0.01, dither(reference.rows(), reference.cols()));
        return normalised(
            add_scaled(seed, -1.0, multiply(d_modes, multiply(adjoint(d_modes), seed))));
    }

    vec d_signal_energy;
    vec d_gradient_energy;
    layout d_layout;
    int d_n_tx;
    cmatrix d_modes;
    int d_rank;
    std::vector<float> d_sigmas;
    float d_typical_curvature;
    float d_least_alignment;
    float d_unheard_reference; //!< the energy of x0 outside the modes
    mixer d_from_symbols;
    mixer d_to_modes;
    mixer d_from_modes;
    lane_array<cvec> d_filler;
    lane_array<cvec> d_reference_modes;
    lane_array<cvec> d_wanted;
    lane_array<cvec> d_of_x; //!< V^H x
    lane_array<cvec> d_of_z; //!< V^H z
    lane_array<cvec> d_move;
    lane_array<vec> d_resistance;
    lane_array<vec> d_mode_errors;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
