// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#undef DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#else
#define DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#endif

#include "common/units.h"
#include "design/simd/interpolator-inl.h"
#include "design/wideband_problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

/*!
 * \brief The peak limit's side of one splitting step, for a signal t on the grid.
 *
 *     z = relaxation t + state;  x = clip(z);  u = z - x
 *     answer = x - reflection u;  state = memory u + (1 - relaxation) x
 *
 * With a reflection and a memory of 1 this is Douglas-Rachford splitting, and u is the
 * limit's multiplier over the penalty.
 */
struct clip_step {
    float backoff_db; //!< how far under the limit to clip
    float relaxation;
    float reflection;
    float memory;
};

//! The peak limit of a wideband block on one grid, one antenna at a time.
class grid_clipper
{
public:
    grid_clipper(const wideband_problem& problem, const peak_grid& grid)
        : d_grid(grid),
          d_interpolator(problem.band, grid),
          d_size(d_interpolator.size()),
          d_period(std::max(grid.points_per_sample / lane_count, 1)),
          d_limits(d_period),
          d_inverse_powers(d_period),
          d_points(d_size),
          d_state(static_cast<size_t>(problem.options.n_tx) * d_size)
    {
        // A block's power may fall this short, which would raise its PAPR.
        constexpr float power_slack = 1e-4F;
        for (int point = 0; point < d_period * lane_count; ++point) {
            const float power = from_db(problem.options.papr_db + grid.limit_db(point)) /
                                problem.options.n_tx;
            reinterpret_cast<float*>(d_limits.data())[point] = std::sqrt(power);
            reinterpret_cast<float*>(d_inverse_powers.data())[point] =
                (1.0F + power_slack) / power;
        }
    }

    //! Takes an antenna's spectrum. Returns its highest power over the limit.
    HWY_NOINLINE float load(const cvec* spectrum)
    {
        d_interpolator.to_grid(spectrum, d_points.data());
        const cvec* HWY_RESTRICT points = d_points.data();
        vec worst = splat(0);
        for (int phase = 0; phase < d_period; ++phase) {
            vec peak = splat(0);
            for (int i = phase; i < d_size; i += d_period)
                peak = hn::Max(peak, dot(points[i], points[i]));
            worst = hn::Max(worst, peak * d_inverse_powers[phase]);
        }
        return hn::GetLane(hn::MaxOfLanes(floats, worst));
    }

    //! Writes the loaded antenna's samples, times \p scale. Returns their highest power.
    HWY_NOINLINE float write_samples(float scale, gr_complex* out, size_t step) const
    {
        const auto* values = reinterpret_cast<const float*>(d_points.data());
        const size_t n_points = d_grid.n_points;
        const size_t spacing = d_grid.points_per_sample;
        float peak = 0.0F;
        for (size_t point = 0; point < n_points; point += spacing, out += step) {
            const float* real = values + 2 * point - point % lane_count;
            const gr_complex sample(scale * real[0], scale * real[lane_count]);
            peak = std::max(peak, std::norm(sample));
            *out = sample;
        }
        return peak;
    }

    //! Takes the step for the loaded antenna. A \p fresh one starts from z = t.
    void clip(int antenna, const clip_step& step, bool fresh, cvec* answer)
    {
        cvec* state = &d_state[static_cast<size_t>(antenna) * d_size];
        for (int phase = 0; phase < d_period; ++phase)
            if (fresh)
                clip_phase<true>(phase, step, state);
            else
                clip_phase<false>(phase, step, state);
        d_interpolator.to_subcarriers(d_points.data(), answer);
    }

    /*!
     * Writes F^H u, for the u of a step with a relaxation and memory of 1, and returns
     * the most that Re<u, t> can be for any t within the limit.
     */
    double multiplier(int antenna, cvec* force)
    {
        d_points.copy_from(&d_state[static_cast<size_t>(antenna) * d_size]);
        const auto* values = reinterpret_cast<const float*>(d_points.data());
        const auto* limits = reinterpret_cast<const float*>(d_limits.data());
        double support = 0.0;
        for (int point = 0; point < d_grid.n_points; ++point) {
            const float* real = values + 2 * point - point % lane_count;
            support += std::abs(cdouble(real[0], real[lane_count])) *
                       limits[point % (d_period * lane_count)];
        }
        d_interpolator.to_subcarriers(d_points.data(), force);
        return support / d_grid.n_points;
    }

private:
    // x = kept z, so the answer and the state are both z times a real number.
    template <bool Fresh>
    HWY_INLINE void clip_phase(int phase, const clip_step& step, cvec* HWY_RESTRICT state)
    {
        cvec* HWY_RESTRICT points = d_points.data();
        const vec level = d_limits[phase] * splat(std::sqrt(from_db(-step.backoff_db)));
        const vec relaxation = splat(step.relaxation);
        const vec answer_slope = splat(1.0F + step.reflection);
        const vec answer_base = splat(-step.reflection);
        const vec state_slope = splat(1.0F - step.relaxation - step.memory);
        const vec state_base = splat(step.memory);
        const int size = d_size;
        const int period = d_period;
        for (int i = phase; i < size; i += period) {
            const cvec z = Fresh ? points[i] : mul_add(relaxation, points[i], state[i]);
            const vec kept = hn::Min(
                level * inverse_sqrt<true>(dot_add(z, z, splat(1e-30F))), splat(1));
            points[i] = hn::MulAdd(answer_slope, kept, answer_base) * z;
            state[i] = hn::MulAdd(state_slope, kept, state_base) * z;
        }
    }

    peak_grid d_grid;
    interpolator d_interpolator;
    int d_size;
    int d_period; //!< in vectors, of the pattern of limits
    lane_array<vec> d_limits;
    lane_array<vec> d_inverse_powers;
    lane_array<cvec> d_points;
    lane_array<cvec> d_state;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
