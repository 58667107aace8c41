// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_NARROWBAND_SCREEN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_NARROWBAND_SCREEN_INL_H
#undef DRIP_DESIGN_NARROWBAND_SCREEN_INL_H
#else
#define DRIP_DESIGN_NARROWBAND_SCREEN_INL_H
#endif

#include "design/narrowband/radar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief Proves at a glance that floors far below the SINR are met.
 *
 * The receive array alone can null the other reflectors, whatever they are sent. That
 * bounds SINR below by a constant times the energy sent to the target, of which the
 * first few columns are often enough.
 */
class floor_screen
{
public:
    floor_screen(const radar_problem& radar, const layout& layout)
        : d_layout(layout),
          d_steering(floored_steering(radar)),
          d_mixer(d_steering, layout.cols),
          d_beams(static_cast<size_t>(d_steering.rows()) * layout.cols)
    {
    }

    bool all_clear(const cvec* x, mask among)
    {
        const int cols = std::min(d_layout.cols, 2 + d_layout.cols / 16);
        d_mixer.apply_to_first(cols, x, d_beams.data());
        for (int q = 0; q < d_steering.rows(); ++q) {
            vec margin = splat(0);
            for (int i = q * d_layout.cols, end = i + cols; i < end; ++i)
                margin += dot(d_beams[i], d_beams[i]);
            if (any(hn::AndNot(d_layout.total(margin) > splat(1.1F), among)))
                return false;
        }
        return true;
    }

private:
    //! A row per floor, scaled so that the energy of its beam is SINR / floor at least.
    static cmatrix floored_steering(const radar_problem& radar)
    {
        // The worst case: all are sent one signal, and none can be sent more than n_tx.
        const double most_energy = 1.001 * radar.steering.cols();
        lane_array<cvec> beams(radar.steering.rows());
        for (size_t i = 0; i < beams.size(); ++i)
            beams[i].re = splat(std::sqrt(most_energy));
        radar_meter meter(radar, { 1, false });
        meter.measure_beams(beams.data());

        std::vector<cdouble> rows;
        int count = 0;
        for (size_t look = 0; look < radar.looks.size(); ++look) {
            const double floor = radar.looks[look].floor;
            if (floor == 0.0)
                continue;
            const int own = radar.direction(look);
            // Below this the subtractions have left only rounding noise.
            const double resolution =
                1e-11 * (1.0 + most_energy * radar.coupling(own, own).real());
            const double sinr = std::max(hn::GetLane(meter.sinr(look)) - resolution, 0.0);
            const double scale = std::sqrt(sinr / most_energy / floor);
            const cdouble* steering = radar.steering.row(own);
            for (int n = 0; n < radar.steering.cols(); ++n)
                rows.push_back(std::min(scale, 1e4) * steering[n]);
            ++count;
        }
        return cmatrix::from(count, radar.steering.cols(), rows.data());
    }

    layout d_layout;
    cmatrix d_steering;
    mixer d_mixer;
    lane_array<cvec> d_beams;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
