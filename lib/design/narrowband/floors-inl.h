// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_FLOORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_FLOORS_INL_H
#undef DRIP_DESIGN_NARROWBAND_FLOORS_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_FLOORS_INL_H
#endif

#include "design/narrowband/sinr_gradient-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief Bends a step of the splitting method so that it meets the linearised floors.
 *
 * Floor q is h_q = sqrt(SINR_q / floor_q) >= 1, with gradient g_q. The step gains
 * M sum_q t_q g_q, where M = I - V diag(resistance) V^H is the objective's metric. The
 * multipliers t solve a small quadratic programme with sum t <= budget. When the floors
 * cannot be met that bound binds, and the step raises the worst margin.
 *
 * In a large scene, neighbouring looks at one target share a constraint: each step heeds
 * the worst of them.
 */
class alignas(64) floor_corrector
{
public:
    //! \param modes V: the directions in which the objective resists a step
    //! \param aim for h; a little over 1, so that iterates cross a floor rather than
    //! creep to it
    floor_corrector(const radar_problem& radar,
                    const waveform_limits& limits,
                    const cmatrix& modes,
                    const layout& layout,
                    double aim)
        : d_radar(radar),
          d_aim(static_cast<float>(aim)),
          d_layout(layout),
          d_sectors(sectors_of(radar)),
          d_count(static_cast<int>(d_sectors.size())),
          d_rank(modes.cols()),
          d_size(static_cast<size_t>(modes.rows()) * layout.cols),
          d_gradient(radar, layout),
          d_to_modes(adjoint(modes), layout.cols),
          d_from_modes(modes, layout.cols),
          d_mode_push(static_cast<size_t>(d_rank) * layout.cols),
          d_gradients(d_count * d_size),
          d_mode_gradients(d_count * d_mode_push.size()),
          d_hessian(static_cast<size_t>(d_count + 1) * (d_count + 1)),
          d_shortfall(d_count + 1),
          d_multipliers(d_count + 1)
    {
        // Floors far out of reach are all lowered by one factor, which keeps the numbers
        // near 1 and does not change which margin is worst.
        const cmatrix of_reference = multiply(radar.steering, limits.reference);
        const double most_gain = std::sqrt(radar.steering.cols());
        for (int q = 0; q < radar.n_targets; ++q) {
            const double sent = std::sqrt(
                energy(cmatrix::from(1, of_reference.cols(), of_reference.row(q))));
            const double beam = std::min(most_gain, sent + limits.epsilon * most_gain);
            const double most = radar.coupling(q, q).real() * beam * beam;
            d_lowering = std::max(d_lowering, radar.looks[q].floor / most / 4.0);
        }
        restart();
    }

    int n_constraints() const { return d_count; }

    //! Turns SINR / floor into the h that correct() works on.
    vec level(vec margin) const
    {
        return d_magnification * hn::Sqrt(margin * splat(d_lowering));
    }

    //! Lanes in which the last step wanted more than the budget.
    mask strained() const { return d_multipliers[d_count] <= splat(0); }

    void restart()
    {
        d_multipliers.clear();
        d_multipliers[d_count] = splat(budget);
        d_magnification = splat(1);
    }

    //! Echoes that mask each other can hold h far under 1, where the budget buys too weak
    //! a push. This scales up h and its aim there.
    void magnify(mask among, vec margin)
    {
        const vec h = level(margin);
        const mask faint = hn::And(hn::And(among, strained()), h < splat(0.05F));
        const vec factor = splat(0.25F) / hn::Max(h, splat(0.01F));
        d_magnification = hn::IfThenElse(
            faint, hn::Min(factor * d_magnification, splat(1e5F)), d_magnification);
    }

    void scale_budget(vec factor)
    {
        for (size_t i = 0; i < d_multipliers.size(); ++i)
            d_multipliers[i] *= factor;
    }

    //! Makes what the lanes spend now their whole budget.
    void freeze_budget(mask which)
    {
        d_multipliers[d_count] = hn::IfThenZeroElse(which, d_multipliers[d_count]);
    }

    //! \p meter must hold the measurement of the point that the next step starts from.
    void linearise(const radar_meter& meter)
    {
        // A floor this slack is scaled down, to keep its squares within single precision.
        constexpr float most_level = 1e6F;
        for (int q = 0; q < d_count; ++q) {
            const std::vector<int>& looks = d_sectors[q];
            vec sinr = meter.sinr(looks[0]);
            vec worst = splat(looks[0]);
            for (const int look : looks) {
                worst = hn::IfThenElse(meter.sinr(look) < sinr, splat(look), worst);
                sinr = hn::Min(sinr, meter.sinr(look));
            }
            const double to_level = std::sqrt(d_lowering / d_radar.looks[looks[0]].floor);
            const vec h = hn::Min(d_magnification * hn::Sqrt(sinr) * splat(to_level),
                                  splat(most_level));
            d_shortfall[q] = d_magnification * splat(d_aim) - h;
            d_gradient.write(meter, looks, worst, h / sinr, &d_gradients[q * d_size]);
            d_to_modes.apply(gradient(q), &d_mode_gradients[q * d_mode_push.size()]);
        }
        d_shortfall[d_count] = splat(0);
    }

    //! V^H sum_q t_q g_q, for the multipliers as they are.
    const cvec* push_in_modes()
    {
        d_mode_push.clear();
        add_push(d_mode_gradients.data(), d_mode_push.size(), d_mode_push.data());
        return d_mode_push.data();
    }

    //! Call it once after each linearise().
    void correct(const vec* resistance, cvec* step)
    {
        build_hessian(resistance);
        for (int q = 0; q < d_count; ++q) {
            d_shortfall[q] -= d_layout.total(dot_product(gradient(q), step, d_size));
            for (int p = 0; p < d_count; ++p)
                d_shortfall[q] -= d_hessian[q * (d_count + 1) + p] * d_multipliers[p];
        }
        solve_multipliers();

        add_push(d_gradients.data(), d_size, step);
        push_in_modes();
        for (int r = 0, i = 0; r < d_rank; ++r)
            for (int c = 0; c < d_layout.cols; ++c, ++i)
                d_mode_push[i] = hn::Neg(resistance[r]) * d_mode_push[i];
        d_from_modes.accumulate(d_mode_push.data(), step);
    }

    static constexpr float budget = 2.0F;

private:
    //! The looks of each constraint. A tolerance keeps two at least, as the floor mostly
    //! binds at both of its ends.
    static std::vector<std::vector<int>> sectors_of(const radar_problem& radar)
    {
        constexpr size_t wanted_constraints = 18;
        std::vector<std::vector<int>> by_angle;
        for (int q = 0; q < radar.n_targets; ++q) {
            if (radar.looks[q].floor == 0.0)
                continue;
            std::vector<int>& looks = by_angle.emplace_back();
            for (size_t look = radar.n_targets; look < radar.looks.size(); ++look)
                if (radar.looks[look].target == q)
                    looks.push_back(static_cast<int>(look));
            looks.insert(looks.begin() + std::ptrdiff_t(looks.size() / 2), q);
        }
        std::vector<std::vector<int>> sectors;
        for (const std::vector<int>& looks : by_angle) {
            const size_t share =
                std::max<size_t>(2, wanted_constraints / by_angle.size());
            const size_t count = std::min(share, looks.size());
            const size_t first = sectors.size();
            sectors.resize(first + count);
            for (size_t i = 0; i < looks.size(); ++i)
                sectors[first + i * count / looks.size()].push_back(looks[i]);
        }
        return sectors;
    }

    const cvec* gradient(int q) const { return &d_gradients[q * d_size]; }

    static HWY_INLINE vec dot_product(const cvec* a, const cvec* b, size_t size)
    {
        dot_sum sum;
        for (size_t i = 0; i < size; ++i)
            sum.add(a[i], b[i]);
        return sum.value();
    }

    void add_push(const cvec* gradients, size_t size, cvec* HWY_RESTRICT sum) const
    {
        for (int q = 0; q < d_count; ++q, gradients += size)
            if (any(d_multipliers[q] != splat(0)))
                for (size_t i = 0; i < size; ++i)
                    sum[i] = mul_add(d_multipliers[q], gradients[i], sum[i]);
    }

    //! <g_q, M g_p>
    void build_hessian(const vec* resistance)
    {
        const size_t cols = d_layout.cols;
        for (int q = 0; q < d_count; ++q)
            for (int p = 0; p <= q; ++p) {
                vec sum = dot_product(gradient(q), gradient(p), d_size);
                const cvec* left = &d_mode_gradients[q * d_mode_push.size()];
                const cvec* right = &d_mode_gradients[p * d_mode_push.size()];
                for (int r = 0; r < d_rank; ++r, left += cols, right += cols)
                    sum -= resistance[r] * dot_product(left, right, cols);
                d_hessian[q * (d_count + 1) + p] = d_hessian[p * (d_count + 1) + q] =
                    d_layout.total(sum);
            }
    }

    // The last multiplier is the unspent budget, so all moves are exchanges between two.
    // Those also settle nearly parallel floors quickly. It goes on from the last step.
    void solve_multipliers()
    {
        const int size = d_count + 1;
        vec* t = d_multipliers.data();
        for (int sweep = 0; sweep < (d_count > 1 ? 3 : 1); ++sweep)
            for (int j = d_count; j > 0; --j)
                for (int i = 0; i < j; ++i) {
                    if (hn::AllTrue(floats, t[i] + t[j] == splat(0)))
                        continue;
                    const vec* row_i = &d_hessian[i * size];
                    const vec* row_j = &d_hessian[j * size];
                    const vec both = row_i[i] + row_j[j];
                    const vec rounding =
                        hn::MulAdd(splat(1e-6F), hn::Abs(both), splat(1e-20F));
                    const vec curvature = hn::Max(both - splat(2) * row_i[j], rounding);
                    const vec wanted = (d_shortfall[i] - d_shortfall[j]) / curvature;
                    const vec move = clamp(wanted, hn::Neg(t[i]), t[j]);
                    t[i] += move;
                    t[j] -= move;
                    for (int q = 0; q < d_count; ++q)
                        d_shortfall[q] -= move * (row_i[q] - row_j[q]);
                }
    }

    vec d_magnification;
    const radar_problem& d_radar;
    float d_aim;
    layout d_layout;
    std::vector<std::vector<int>> d_sectors;
    int d_count;
    int d_rank;
    size_t d_size; //!< of a block
    double d_lowering = 1.0;
    sinr_gradient d_gradient;
    mixer d_to_modes;
    mixer d_from_modes;
    lane_array<cvec> d_mode_push;
    lane_array<cvec> d_gradients;
    lane_array<cvec> d_mode_gradients; //!< V^H g_q
    lane_array<vec> d_hessian;
    lane_array<vec> d_shortfall;
    lane_array<vec> d_multipliers;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
