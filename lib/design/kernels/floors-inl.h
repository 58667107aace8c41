// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_FLOORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_FLOORS_INL_H
#undef DRIP_DESIGN_SIMD_FLOORS_INL_H
#else
#define DRIP_DESIGN_SIMD_FLOORS_INL_H
#endif

#include "design/kernels/radar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief Bends a step of the splitting method so that it meets the linearised floors.
 *
 * Floor q is h_q = sqrt(SINR_q / floor_q) >= 1, with gradient g_q = A^H C_q B, where
 * C_q(k, j) = (h_q / SINR_q) conj(c_k) coupling(k, j) c_j for beamformer weights c. The
 * step gains M sum_q t_q g_q, where M = I - V diag(resistance) V^H is the objective's
 * metric. The multipliers t solve a small quadratic programme with sum t <= budget. When
 * the floors cannot be met that bound binds, and the step raises the worst margin.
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
          d_aim(aim),
          d_layout(layout),
          d_looks(looks_with_floors(radar)),
          d_count(static_cast<int>(d_looks.size())),
          d_directions(radar.steering.rows()),
          d_reflectors(static_cast<int>(radar.views[0].size())),
          d_overlap(multiply(radar.steering, adjoint(radar.steering))),
          d_mode_beams(multiply(radar.steering, modes)),
          d_to_modes(adjoint(d_mode_beams), layout.cols),
          d_from_modes(modes, layout.cols),
          d_from_beams(adjoint(radar.steering), layout.cols),
          d_step_beams(static_cast<size_t>(d_directions) * layout.cols * halves),
          d_square(static_cast<size_t>(d_directions) * d_directions),
          d_curvatures(static_cast<size_t>(d_count) * d_reflectors * d_reflectors),
          d_with_gram(static_cast<size_t>(d_count) * d_reflectors * d_directions),
          d_with_metric(d_with_gram.size()),
          d_hessian(static_cast<size_t>(d_count + 1) * (d_count + 1)),
          d_shortfall(d_count + 1),
          d_radial(d_count),
          d_multipliers(static_cast<size_t>(halves) * (d_count + 1)),
          d_push(static_cast<size_t>(d_directions) * layout.cols),
          d_mode_push(static_cast<size_t>(modes.cols()) * layout.cols)
    {
        // Floors far out of reach are all lowered by one factor, which keeps the numbers
        // near 1 and does not change which margin is worst.
        const cmatrix of_reference = multiply(radar.steering, limits.reference);
        const double most_gain = std::sqrt(radar.steering.cols());
        for (const size_t look : d_looks) {
            const int q = radar.looks[look].target;
            const double sent = std::sqrt(
                energy(cmatrix::from(1, of_reference.cols(), of_reference.row(q))));
            const double beam = std::min(most_gain, sent + limits.epsilon * most_gain);
            const double most = radar.coupling(q, q).real() * beam * beam;
            d_lowering = std::max(d_lowering, radar.looks[look].floor / most / 4.0);
        }
        d_unspent = splat(0);
    }

    //! Turns SINR / floor into the h that correct() works on.
    vec level(vec margin) const { return hn::Sqrt(margin * splat(d_lowering)); }

    //! Lanes in which the last step wanted more than the budget.
    mask strained() const { return d_unspent <= splat(0); }

    void restart()
    {
        d_multipliers.clear();
        for (int part = 0; part < halves; ++part)
            d_multipliers[part * (d_count + 1) + d_count] = wide(budget);
        d_unspent = splat(budget);
    }

    void shrink_budget(double factor)
    {
        for (size_t i = 0; i < d_multipliers.size(); ++i)
            d_multipliers[i] *= wide(factor);
    }

    //! Makes what the lanes spend now their whole budget.
    void freeze_budget(mask which, int parts)
    {
        const vec kept = hn::IfThenZeroElse(which, splat(1));
        for (int part = 0; part < parts; ++part)
            d_multipliers[part * (d_count + 1) + d_count] *= widen(kept, part);
    }

    //! \p meter must hold the measurement of the point that \p step starts from.
    void correct(radar_meter& meter, const vec* resistance, cvec* step)
    {
        meter.form_beams(step, d_step_beams.data());
        for (int part = 0; part < meter.parts(); ++part) {
            dvec* multipliers = &d_multipliers[part * (d_count + 1)];
            meter.correlate<false>(d_step_beams.data(), part, d_square.data());
            linearise(meter, part);
            build_hessian(meter.gram(part), d_overlap, resistance, part);
            credit_multipliers(multipliers);
            solve_multipliers(multipliers);
            meter.publish(multipliers[d_count], part, d_unspent);
            combine_gradients(meter, multipliers, part);
        }
        d_from_beams.accumulate(d_push.data(), step);
        if (d_mode_push.size() == 0)
            return;
        d_to_modes.apply(d_push.data(), d_mode_push.data());
        for (int r = 0, i = 0; r < d_mode_beams.cols(); ++r)
            for (int c = 0; c < d_layout.cols; ++c, ++i)
                d_mode_push[i] = hn::Neg(resistance[r]) * d_mode_push[i];
        d_from_modes.accumulate(d_mode_push.data(), step);
    }

    /*!
     * For one block along the lanes, whose step is kept on the sphere: writes the whole
     * push, sum_q t_q g_q. \p meter must hold the measurement of what the last one gave.
     * \param metric A M A^H, for the M by which the step answers a push
     */
    void renew_push(radar_meter& meter, const cmatrix& metric, cvec* push)
    {
        d_square.clear();
        linearise(meter, 0);
        build_hessian(meter.gram(0), d_overlap, nullptr, 0);
        for (int q = 0; q < d_count; ++q)
            d_radial[q] = d_hessian[q * (d_count + 2)] + wide(1e-30);
        build_hessian(meter.gram(0), metric, nullptr, 0);
        for (int q = 0; q < d_count; ++q)
            d_radial[q] = hn::Sqrt(hn::Abs(d_hessian[q * (d_count + 2)] / d_radial[q]));
        discount_radial_parts(meter.gram(0));
        solve_multipliers(d_multipliers.data());
        meter.publish(d_multipliers[d_count], 0, d_unspent);
        combine_gradients(meter, d_multipliers.data(), 0);
        d_from_beams.apply(d_push.data(), push);
    }

    //! Multiplies the multipliers of that one block by \p factor, within the same budget.
    void rescale(double factor)
    {
        dvec spent = wide(1e-30);
        for (int q = 0; q < d_count; ++q)
            spent += d_multipliers[q];
        const dvec whole = spent + d_multipliers[d_count];
        const dvec scale = hn::Min(wide(factor), whole / spent);
        for (int q = 0; q < d_count; ++q)
            d_multipliers[q] *= scale;
        d_multipliers[d_count] = hn::Max(whole - scale * spent, wide(0.0));
    }

    static constexpr float budget = 2.0F;

private:
    static std::vector<size_t> looks_with_floors(const radar_problem& radar)
    {
        std::vector<size_t> looks;
        for (size_t i = 0; i < radar.looks.size(); ++i)
            if (radar.looks[i].floor > 0.0)
                looks.push_back(i);
        return looks;
    }

    const int* view_of(int q) const
    {
        return d_radar.views[d_radar.looks[d_looks[q]].view].data();
    }

    //! Builds each C_q, and how far the step falls short; d_square holds (A step) B^H.
    void linearise(const radar_meter& meter, int part)
    {
        cdvec* curvature = d_curvatures.data();
        for (int q = 0; q < d_count; ++q) {
            const int* view = view_of(q);
            const cdvec* weights = meter.weights(part, d_looks[q]);
            const dvec sinr = meter.wide_sinr(part, d_looks[q]);
            const dvec h =
                hn::Sqrt(sinr * wide(d_lowering / d_radar.looks[d_looks[q]].floor));
            const dvec factor = h / sinr;
            dvec gained = wide(0.0);
            for (int k = 0; k < d_reflectors; ++k) {
                const cdvec left = factor * conjugate(weights[k]);
                for (int j = 0; j < d_reflectors; ++j, ++curvature) {
                    *curvature =
                        left * (wide(d_radar.coupling(view[k], view[j])) * weights[j]);
                    gained = dot_add(conjugate(*curvature),
                                     d_square[view[j] * d_directions + view[k]], gained);
                }
            }
            d_shortfall[q] = wide(d_aim) - h - gained;
        }
        d_shortfall[d_count] = wide(0.0);
    }

    //! Row k of result q is row k of C_q times the view's rows of \p square.
    void times_curvatures(const cdvec* square, cdvec* result) const
    {
        const cdvec* row = d_curvatures.data();
        for (int q = 0; q < d_count; ++q) {
            const int* view = view_of(q);
            for (int k = 0; k < d_reflectors; ++k, row += d_reflectors)
                for (int d = 0; d < d_directions; ++d) {
                    cdvec sum = row[0] * square[view[0] * d_directions + d];
                    for (int j = 1; j < d_reflectors; ++j)
                        sum = mul_add(row[j], square[view[j] * d_directions + d], sum);
                    *result++ = sum;
                }
        }
    }

    //! <g_q, M g_p> = tr(C_q (A M A^H) C_p B B^H)
    void build_hessian(const cdvec* gram,
                       const cmatrix& overlap,
                       const vec* resistance,
                       int part)
    {
        for (size_t i = 0; i < d_square.size(); ++i)
            d_square[i] = wide(overlap.data()[i]);
        for (int r = 0; r < d_mode_beams.cols(); ++r) {
            const dvec weight = hn::Neg(widen(resistance[r], part));
            for (int k = 0, i = 0; k < d_directions; ++k)
                for (int j = 0; j < d_directions; ++j, ++i)
                    d_square[i] = mul_add(
                        weight, wide(d_mode_beams(k, r) * std::conj(d_mode_beams(j, r))),
                        d_square[i]);
        }
        times_curvatures(d_square.data(), d_with_metric.data());
        times_curvatures(gram, d_with_gram.data());

        const int size = d_reflectors * d_directions;
        for (int q = 0; q < d_count; ++q)
            for (int p = 0; p <= q; ++p) {
                const int* rows = view_of(q);
                const int* cols = view_of(p);
                dvec sum = wide(0.0);
                for (int k = 0; k < d_reflectors; ++k)
                    for (int j = 0; j < d_reflectors; ++j)
                        sum = dot_add(
                            conjugate(
                                d_with_metric[q * size + k * d_directions + cols[j]]),
                            d_with_gram[p * size + j * d_directions + rows[k]], sum);
                d_hessian[q * (d_count + 1) + p] = d_hessian[p * (d_count + 1) + q] = sum;
            }
    }

    //! Takes from the shortfall what the multipliers, as they are, make up.
    void credit_multipliers(const dvec* t)
    {
        for (int q = 0; q < d_count; ++q)
            for (int p = 0; p < d_count; ++p)
                d_shortfall[q] -= d_hessian[q * (d_count + 1) + p] * t[p];
    }

    // The step is scaled back to the sphere, so a gradient's part along x gains nothing.
    // The metric is only a mean, so not all of that part is taken out.
    void discount_radial_parts(const cdvec* gram)
    {
        constexpr double share = 0.8;
        const int size = d_count + 1;
        for (int q = 0; q < d_count; ++q) {
            const int* view = view_of(q);
            const cdvec* curvature = &d_curvatures[q * d_reflectors * d_reflectors];
            dvec along = wide(0.0);
            for (int k = 0; k < d_reflectors; ++k)
                for (int j = 0; j < d_reflectors; ++j)
                    along = dot_add(conjugate(*curvature++),
                                    gram[view[j] * d_directions + view[k]], along);
            d_radial[q] *= along;
        }
        for (int q = 0; q < d_count; ++q)
            for (int p = 0; p < d_count; ++p)
                d_hessian[q * size + p] -= wide(share) * d_radial[q] * d_radial[p];
    }

    // The last multiplier is the unspent budget, so all moves are exchanges between two.
    // Those also settle nearly parallel floors quickly. It goes on from the last step.
    void solve_multipliers(dvec* t)
    {
        const int size = d_count + 1;
        for (int sweep = 0; sweep < (d_count > 1 ? 3 : 1); ++sweep)
            for (int j = d_count; j > 0; --j)
                for (int i = 0; i < j; ++i) {
                    if (hn::AllTrue(doubles, t[i] + t[j] == wide(0.0)))
                        continue;
                    const dvec* row_i = &d_hessian[i * size];
                    const dvec* row_j = &d_hessian[j * size];
                    const dvec curvature =
                        hn::Max(row_i[i] + row_j[j] - wide(2.0) * row_i[j], wide(1e-20));
                    const dvec wanted = (d_shortfall[i] - d_shortfall[j]) / curvature;
                    const dvec move = hn::Min(hn::Max(wanted, hn::Neg(t[i])), t[j]);
                    t[i] += move;
                    t[j] -= move;
                    for (int q = 0; q < d_count; ++q)
                        d_shortfall[q] -= move * (row_i[q] - row_j[q]);
                }
    }

    //! push = (sum_q t_q C_q) B
    void combine_gradients(const radar_meter& meter, const dvec* multipliers, int part)
    {
        d_square.clear();
        const cdvec* curvature = d_curvatures.data();
        for (int q = 0; q < d_count; ++q) {
            const int* view = view_of(q);
            for (int k = 0; k < d_reflectors; ++k)
                for (int j = 0; j < d_reflectors; ++j) {
                    cdvec& sum = d_square[view[k] * d_directions + view[j]];
                    sum = mul_add(multipliers[q], *curvature++, sum);
                }
        }
        const int length = d_layout.cols * halves;
        for (int k = 0; k < d_directions; ++k)
            for (int i = part; i < length; i += meter.parts()) {
                const cdvec* row = &d_square[k * d_directions];
                cdvec sum = row[0] * meter.beams()[i];
                for (int j = 1; j < d_directions; ++j)
                    sum = mul_add(row[j], meter.beams()[j * length + i], sum);
                cvec& push = d_push[k * d_layout.cols + i / halves];
                narrow(sum.re, i % halves, push.re);
                narrow(sum.im, i % halves, push.im);
            }
    }

    vec d_unspent;
    const radar_problem& d_radar;
    double d_aim;
    layout d_layout;
    std::vector<size_t> d_looks;
    int d_count;
    int d_directions;
    int d_reflectors;
    double d_lowering = 1.0;
    cmatrix d_overlap;    //!< A A^H
    cmatrix d_mode_beams; //!< A V
    mixer d_to_modes;
    mixer d_from_modes;
    mixer d_from_beams;
    lane_array<cdvec> d_step_beams;
    lane_array<cdvec> d_square; //!< scratch, directions by directions
    lane_array<cdvec> d_curvatures;
    lane_array<cdvec> d_with_gram;
    lane_array<cdvec> d_with_metric;
    lane_array<dvec> d_hessian;
    lane_array<dvec> d_shortfall;
    lane_array<dvec> d_radial; //!< each gradient's part along x, in the metric
    lane_array<dvec> d_multipliers;
    lane_array<cvec> d_push;
    lane_array<cvec> d_mode_push;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
