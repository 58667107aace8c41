// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#undef DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#else
#define DRIP_DESIGN_SIMD_GRID_CLIPPER_INL_H
#endif

#include "core/units.h"
#include "design/wideband/interpolator-inl.h"
#include "design/wideband/wideband_problem.h"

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
          d_levels(d_period),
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

    //! Takes an antenna's spectrum.
    void load(const cvec* spectrum) { d_interpolator.to_grid(spectrum, d_points.data()); }

    //! The loaded antenna's highest power over the limit.
    HWY_NOINLINE float peak() const
    {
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
        const int spacing = d_grid.points_per_sample;
        const int per_vector = std::max(lane_count / spacing, 1);
        vec peak = splat(0);
        for (int m = 0; m < d_size; m += d_period) {
            const cvec scaled = splat(scale) * d_points[m];
            peak = hn::Max(peak, dot(scaled, scaled));
            const auto* parts = reinterpret_cast<const float*>(&scaled);
            for (int i = 0; i < per_vector; ++i, out += step, parts += spacing)
                *out = { parts[0], parts[lane_count] };
        }
        const lane_values peaks(peak);
        float highest = 0.0F;
        for (int lane = 0; lane < lane_count; lane += spacing)
            highest = std::max(highest, peaks.at[lane]);
        return highest;
    }

    /*!
     * Takes the step for an antenna, whose \p spectrum is null if it is the loaded one.
     * A \p fresh step starts from z = t.
     */
    HWY_NOINLINE void clip(int antenna,
                           const cvec* spectrum,
                           const clip_step& step,
                           bool fresh,
                           cvec* answer)
    {
        const vec backoff = splat(std::exp(step.backoff_db * -nepers_per_db));
        for (int phase = 0; phase < d_period; ++phase)
            d_levels[phase] = backoff * d_limits[phase];
        cvec* state = &d_state[static_cast<size_t>(antenna) * d_size];
        if (fresh)
            clip_with(clipping<true>(*this, step, state), spectrum, answer);
        else
            clip_with(clipping<false>(*this, step, state), spectrum, answer);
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
        d_interpolator.round_trip<true>(
            nullptr, d_points.data(), [](ptrdiff_t, cvec&) {}, force);
        return support / d_grid.n_points;
    }

private:
    static constexpr float nepers_per_db = 0.11512925F;

    // x = kept z, so the answer and the state are both z times a real number.
    template <bool Fresh>
    struct clipping {
        HWY_INLINE
        clipping(const grid_clipper& clipper, const clip_step& step, cvec* state)
            : relaxation(splat(step.relaxation)),
              answer_slope(splat(1.0F + step.reflection)),
              answer_base(splat(-step.reflection)),
              state_slope(splat(1.0F - step.relaxation - step.memory)),
              state_base(splat(step.memory)),
              levels(clipper.d_levels.data()),
              last_phase(lane_count >= most_points_per_sample ? 0 : clipper.d_period - 1),
              state(state)
        {
        }

        HWY_INLINE void operator()(ptrdiff_t m, cvec& t) const
        {
            const cvec z = Fresh ? t : mul_add(relaxation, t, state[m]);
            const vec reach = inverse_sqrt<true>(dot_add(z, z, splat(1e-30F)));
            const vec kept = hn::Min(levels[m & last_phase] * reach, splat(1));
            t = hn::MulAdd(answer_slope, kept, answer_base) * z;
            state[m] = hn::MulAdd(state_slope, kept, state_base) * z;
        }

        vec relaxation;
        vec answer_slope;
        vec answer_base;
        vec state_slope;
        vec state_base;
        const vec* levels;
        ptrdiff_t last_phase;
        cvec* state;
    };

    template <typename Change>
    HWY_INLINE void clip_with(const Change& change, const cvec* spectrum, cvec* answer)
    {
        if (spectrum)
            d_interpolator.round_trip<false>(spectrum, d_points.data(), change, answer);
        else
            d_interpolator.round_trip<true>(spectrum, d_points.data(), change, answer);
    }

    peak_grid d_grid;
    interpolator d_interpolator;
    int d_size;
    int d_period; //!< in vectors, of the pattern of limits
    lane_array<vec> d_limits;
    lane_array<vec> d_levels; //!< of the step in hand
    lane_array<vec> d_inverse_powers;
    lane_array<cvec> d_points;
    lane_array<cvec> d_state;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
