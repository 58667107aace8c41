// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_GRID_CLIPPER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_GRID_CLIPPER_INL_H
#undef DRIP_DESIGN_WIDEBAND_GRID_CLIPPER_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_GRID_CLIPPER_INL_H
#endif

#include "core/units.h"
#include "design/wideband/interpolator-inl.h"
#include "design/wideband/search_plans.h"
#include "design/wideband/wideband_problem.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The peak limit of a wideband block on one grid.
class grid_clipper
{
public:
    grid_clipper(const wideband_problem& problem, const peak_grid& grid)
        : d_band(problem.band),
          d_grid(grid),
          d_interpolator(problem.band, grid),
          d_size(d_interpolator.size()),
          d_limits(d_size / tile_len),
          d_inverse_powers(d_limits.size()),
          d_points(static_cast<size_t>(problem.options.n_tx) * d_size),
          d_state(d_points.size()),
          d_silence(tile_len),
          d_phases_in_time(problem.options.n_tx)
    {
        // A block's power may fall this short, which would raise its PAPR.
        constexpr float power_slack = 1e-4F;
        for (int i = 0; i < d_size; ++i) {
            const int point = d_interpolator.point(i - i % tile_len, i % tile_len);
            const float power = from_db(problem.options.papr_db + grid.limit_db(point)) /
                                problem.options.n_tx;
            reinterpret_cast<float*>(d_limits.data())[i] = std::sqrt(power);
            reinterpret_cast<float*>(d_inverse_powers.data())[i] =
                (1.0F + power_slack) / power;
            if (point != interpolator::no_point && point % grid.points_per_sample == 0)
                d_samples.push_back(
                    { i - i % tile_len, i % tile_len, point / grid.points_per_sample });
        }
    }

    /*!
     * Returns an antenna's highest power over the limit, or stops at the first phase
     * that is over \p enough. The next clip() of that antenna reuses the points.
     */
    float find_peak(int antenna, const cvec* spectrum, float enough)
    {
        const int len = d_interpolator.phase_len();
        float peak = 0.0F;
        int& phase = d_phases_in_time[antenna];
        for (phase = 0; phase < d_interpolator.n_phases() && !(peak > enough); ++phase) {
            const cvec* tiles = d_interpolator.to_tiles(spectrum, phase);
            vec worst = splat(0);
            for (int i = 0, at = phase * len; i < len; i += tile_len, at += tile_len)
                worst = hn::Max(worst, d_inverse_powers[at / tile_len] *
                                           keep_tile(tiles + i, points_of(antenna) + at));
            peak = std::max(peak, hn::GetLane(hn::MaxOfLanes(floats, worst)));
        }
        return peak;
    }

    //! The spectrum changes, so the points of find_peak() are stale.
    void forget_points()
    {
        std::fill(d_phases_in_time.begin(), d_phases_in_time.end(), 0);
    }

    //! After a whole find_peak(): writes the antenna's samples, times \p scale. Returns
    //! their highest power.
    HWY_NOINLINE float
    write_samples(int antenna, float scale, gr_complex* out, size_t step)
    {
        const size_t spacing =
            d_grid.n_points / d_grid.points_per_sample / tile_len * step;
        cvec scaled[tile_len];
        vec peak = splat(0);
        float highest = 0.0F;
        int tile_start = -1;
        for (const sample_place& place : d_samples) {
            if (place.tile_start != tile_start) {
                tile_start = place.tile_start;
                peak = splat(0);
                for (int m = 0; m < tile_len; ++m) {
                    scaled[m] = splat(scale * d_band.root(d_band.lowest * m, tile_len)) *
                                points_of(antenna)[tile_start + m];
                    peak = hn::Max(peak, dot(scaled[m], scaled[m]));
                }
            }
            highest = std::max(highest, lane_values(peak).at[place.lane]);
            gr_complex* sample = out + place.sample * step;
            HWY_UNROLL(16)
            for (int m = 0; m < tile_len; ++m, sample += spacing)
                *sample = lane_of(scaled[m], place.lane);
        }
        return highest;
    }

    /*!
     * Takes the step for an antenna. A \p fresh step starts from z = t. The \p answer is
     * the least-squares fit on all bins of the span, the unused ones too.
     */
    void clip(int antenna, const cvec* spectrum, clip_step step, bool fresh, cvec* answer)
    {
        const float to_fit = 1.0F / d_grid.n_points;
        clipping change{ splat(fresh ? 1.0F : step.relaxation),
                         splat(to_fit * (1.0F + step.reflection)),
                         splat(to_fit * -step.reflection),
                         splat(1.0F - step.relaxation - step.memory),
                         splat(step.memory) };
        if (step.backoff_db != d_backoff_db) {
            d_backoff_db = step.backoff_db;
            d_backoff = std::exp(d_backoff_db * -nepers_per_db);
        }
        clear(answer);
        const int len = d_interpolator.phase_len();
        cvec* tiles = d_interpolator.tiles();
        for (int phase = 0, at = 0; phase < d_interpolator.n_phases(); ++phase) {
            const bool is_in_time = phase < d_phases_in_time[antenna];
            if (!is_in_time)
                d_interpolator.to_tiles(spectrum, phase);
            for (int i = 0; i < len; i += tile_len, at += tile_len) {
                change.level = splat(d_backoff) * d_limits[at / tile_len];
                change.state = state_of(antenna) + at;
                change.earlier = fresh ? d_silence.data() : change.state;
                if (is_in_time)
                    clip_tile<true>(change, points_of(antenna) + at, tiles + i);
                else
                    clip_tile<false>(change, tiles + i, tiles + i);
            }
            d_interpolator.add_tiles(phase, answer);
        }
        d_phases_in_time[antenna] = 0;
    }

    /*!
     * Writes F^H u, for the u of a step with a relaxation and memory of 1, and returns
     * the most that Re<u, t> can be for any t within the limit.
     */
    double multiplier(int antenna, cvec* force)
    {
        const cvec* state = state_of(antenna);
        const int len = d_interpolator.phase_len();
        double support = 0.0;
        clear(force);
        for (int at = 0; at < d_size; at += tile_len) {
            cvec scaled[tile_len];
            for (int m = 0; m < tile_len; ++m) {
                scaled[m] = splat(1.0F / d_grid.n_points) * state[at + m];
                support +=
                    sum_of(d_limits[at / tile_len] * hn::Sqrt(dot(scaled[m], scaled[m])));
            }
            interpolator::start_tile(in_order{ scaled },
                                     d_interpolator.tiles() + at % len);
            if ((at + tile_len) % len == 0)
                d_interpolator.add_tiles(at / len, force);
        }
        return support;
    }

private:
    static constexpr int tile_len = interpolator::tile_len;
    static constexpr float nepers_per_db = 0.11512925F;

    struct sample_place {
        int tile_start;
        int lane;
        int sample; //!< in the tile's first vector
    };

    // The clipped z is z times a real number, and so are the answer and the state.
    struct clipping {
        vec relaxation;
        vec answer_slope;
        vec answer_base;
        vec state_slope;
        vec state_base;
        vec level = splat(0);
        const cvec* earlier = nullptr;
        cvec* state = nullptr;
    };

    struct clipped_points {
        HWY_INLINE cvec operator()(int m) const
        {
            const cvec z = mul_add(change.relaxation, points[m], earlier[m]);
            const vec reach = inverse_sqrt<true>(dot_add(z, z, splat(1e-30F)));
            const vec kept = hn::Min(change.level * reach, splat(1));
            state[m] = hn::MulAdd(change.state_slope, kept, change.state_base) * z;
            return hn::MulAdd(change.answer_slope, kept, change.answer_base) * z;
        }

        const clipping& change;
        const cvec* points;
        const cvec* earlier;
        cvec* state;
    };

    template <bool InTime>
    static HWY_NOINLINE void clip_tile(const clipping& change, const cvec* in, cvec* out)
    {
        cvec points[tile_len];
        if (!InTime)
            interpolator::finish_tile(in, points);
        interpolator::start_tile(
            clipped_points{ change, InTime ? in : points, change.earlier, change.state },
            out);
    }

    //! Returns the highest power in each lane.
    static HWY_NOINLINE vec keep_tile(const cvec* tile, cvec* kept)
    {
        cvec points[tile_len];
        interpolator::finish_tile(tile, points);
        vec peak = splat(0);
        HWY_UNROLL(16)
        for (int m = 0; m < tile_len; ++m) {
            kept[m] = points[m];
            peak = hn::Max(peak, dot(points[m], points[m]));
        }
        return peak;
    }

    void clear(cvec* spectrum) const
    {
        for (int bin = 0; bin < d_band.span; bin += lane_count)
            *spectrum++ = { splat(0), splat(0) };
    }

    cvec* points_of(size_t antenna) { return &d_points[antenna * d_size]; }
    cvec* state_of(size_t antenna) { return &d_state[antenna * d_size]; }

    const band& d_band;
    peak_grid d_grid;
    interpolator d_interpolator;
    int d_size;
    lane_array<vec> d_limits; //!< per tile
    lane_array<vec> d_inverse_powers;
    lane_array<cvec> d_points;
    lane_array<cvec> d_state;
    lane_array<cvec> d_silence;
    std::vector<int> d_phases_in_time; //!< per antenna: those that d_points holds
    std::vector<sample_place> d_samples;
    float d_backoff_db = 0.0F;
    float d_backoff = 1.0F;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
