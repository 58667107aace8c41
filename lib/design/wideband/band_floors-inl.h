// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_BAND_FLOORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_BAND_FLOORS_INL_H
#undef DRIP_DESIGN_SIMD_BAND_FLOORS_INL_H
#else
#define DRIP_DESIGN_SIMD_BAND_FLOORS_INL_H
#endif

#include "design/kernels/floors-inl.h"
#include "design/wideband/channel_modes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The push that makes a wideband block's proximal step meet the SINR floors.
 *
 * The step resists a push differently on each subcarrier. The corrector is told the mean,
 * and so only estimates how its multipliers should change; where they settle is exact.
 */
class alignas(64) band_floors
{
public:
    //! \param modes null if the cost resists no direction
    band_floors(const wideband_problem& problem,
                const layout& layout,
                const channel_modes* modes,
                double aim)
        : corrector(problem.radar,
                    problem.limits,
                    cmatrix(problem.options.n_tx, 0),
                    layout,
                    aim),
          d_modes(modes),
          d_n_subcarriers(layout.block_len),
          d_overlap(multiply(problem.radar.steering, adjoint(problem.radar.steering))),
          d_mode_size(modes ? modes->size() : 0),
          d_mode_beams(d_overlap.rows() * d_mode_size),
          d_push(static_cast<size_t>(problem.options.n_tx) * layout.cols)
    {
        const cmatrix& steering = problem.radar.steering;
        for (int k = 0; modes && k < steering.rows(); ++k) {
            for (size_t i = 0; i < d_push.size(); ++i) {
                const gr_complex weight(steering(k, static_cast<int>(i / layout.cols)));
                d_push[i] = { splat(weight.real()), splat(-weight.imag()) };
            }
            modes->from_antennas(d_push.data(), &d_mode_beams[k * d_mode_size]);
        }
    }

    void restart()
    {
        corrector.restart();
        d_push.clear();
        d_stiffness = 0.0;
    }

    const cvec* push() const { return d_push.data(); }

    //! Follows a penalty that has become 1 / \p factor times as large.
    void rescale(float factor)
    {
        corrector.rescale(factor);
        for (size_t i = 0; i < d_push.size(); ++i)
            d_push[i] = splat(factor) * d_push[i];
    }

    //! \p meter must hold the measurement of the step that the last push gave.
    void update(radar_meter& meter, double stiffness, double power_pressure)
    {
        constexpr double stale_ratio = 1.25;
        if (stiffness > stale_ratio * d_stiffness ||
            d_stiffness > stale_ratio * stiffness)
            average_metric(stiffness);
        corrector.renew_push(meter, scaled(d_metric, 1.0 / power_pressure),
                             d_push.data());
    }

    floor_corrector corrector;

private:
    //! A (I - V diag(sigma^2 / (sigma^2 + stiffness)) V^H) A^H, over all subcarriers.
    void average_metric(double stiffness)
    {
        d_stiffness = stiffness;
        d_metric = d_overlap;
        for (int k = 0; d_modes && k < d_metric.rows(); ++k)
            for (int j = 0; j <= k; ++j) {
                const cvec* left = &d_mode_beams[k * d_mode_size];
                const cvec* right = &d_mode_beams[j * d_mode_size];
                cvec sum(splat(0), splat(0));
                for (size_t i = 0; i < d_mode_size; ++i) {
                    const vec power = d_modes->sigmas()[i] * d_modes->sigmas()[i];
                    sum = mul_add(power / (power + splat(stiffness)),
                                  conjugate_times(left[i], right[i]), sum);
                }
                d_metric(k, j) -=
                    cdouble(sum_of(sum.re), sum_of(sum.im)) / double(d_n_subcarriers);
                d_metric(j, k) = std::conj(d_metric(k, j));
            }
    }

    const channel_modes* d_modes;
    int d_n_subcarriers;
    cmatrix d_overlap; //!< A A^H
    cmatrix d_metric;
    double d_stiffness = 0.0; //!< that the metric is for
    size_t d_mode_size;
    lane_array<cvec> d_mode_beams; //!< V^H A^H, by direction
    lane_array<cvec> d_push;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
