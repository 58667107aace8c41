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

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! The peak limit of a wideband block.
class grid_clipper
{
public:
    explicit grid_clipper(const wideband_problem& problem)
        : d_band(problem.band),
          d_interpolator(problem.band),
          d_size(d_interpolator.size()),
          d_peak_power(from_db(problem.options.papr_db) / problem.options.n_tx),
          d_tiles(d_size / tile_len),
          d_points(static_cast<size_t>(problem.options.n_tx) * d_size),
          d_state(d_points.size()),
          d_silence(tile_len),
          d_phases_in_time(problem.options.n_tx)
    {
        const int per_sample = d_band.fine.points_per_sample;
        for (int i = 0; i < d_size; ++i) {
            const int lane = i % tile_len;
            const int point = d_interpolator.point(i - lane, lane);
            if (point == interpolator::no_point || point % per_sample != 0)
                continue;
            reinterpret_cast<float*>(&d_tiles[i / tile_len].is_sample)[lane] = 1.0F;
            d_samples.push_back({ i - lane, lane, point / per_sample });
        }
    }

    /*!
     * Steps clip the points of one grid, which may be coarser than that on which the
     * peaks are \p tested, at the limits of the latter. It forgets the multipliers.
     */
    void use_grids(const peak_grid& clipped, const peak_grid& tested)
    {
        d_n_clipped = d_interpolator.phases_of(clipped);
        d_n_tested = d_interpolator.phases_of(tested);
        d_has_state = false;
        const vec on_samples = splat(d_peak_power * tested.sample_limit);
        const vec between = splat(d_peak_power * tested.between_limit);
        for (int i = 0; i < n_tiles(d_n_tested); ++i) {
            tile_limits& tile = d_tiles[i];
            tile.power = hn::IfThenElse(tile.is_sample > splat(0), on_samples, between);
            // A block's power may fall this short, which would raise its PAPR.
            constexpr float power_slack = 1e-4F;
            tile.inverse_power = splat(1.0F + power_slack) / tile.power;
        }
    }

    //! Comes before each antenna's clip(). The first step on a grid starts from z = t.
    void begin_step(const clip_step& step)
    {
        constexpr float log_per_db = 0.23025851F;
        d_is_fresh = !std::exchange(d_has_state, true);
        // The state is kept over the relaxation, so that a sum gives z over that.
        const float scale = d_is_fresh ? 1.0F : step.relaxation;
        const float to_answer = scale / n_points(d_n_clipped);
        const float to_state = scale / step.relaxation;
        const vec to_level =
            splat(std::exp(-log_per_db * step.backoff_db) / (scale * scale));
        for (int i = 0; i < n_tiles(d_n_clipped); ++i) {
            clipping& change = d_tiles[i].change;
            change.power = to_level * d_tiles[i].power;
            // By the same estimate as the points, so that those under it stay exactly.
            const vec level = splat(1) / inverse_sqrt<true>(change.power);
            change.answer_slope = splat(to_answer * (1.0F + step.reflection)) * level;
            change.answer_base = splat(to_answer * -step.reflection);
            change.state_slope =
                splat(to_state * (1.0F - step.relaxation - step.memory)) * level;
            change.state_base = splat(to_state * step.memory);
        }
    }

    /*!
     * Returns the highest power of \p x over the limit, or stops at the first phase that
     * is over \p enough. The next clip() of each antenna reuses the points.
     */
    float find_peak(const cvec* x, ptrdiff_t cols, float enough)
    {
        const int len = d_interpolator.phase_len();
        float peak = 0.0F;
        // Coarser grids first, since a step that follows needs those anyway.
        for (int phase = 0; phase < d_n_tested; ++phase)
            for (int n = 0; n < static_cast<int>(d_phases_in_time.size()); ++n) {
                const cvec* tiles = d_interpolator.to_tiles(x + n * cols, phase);
                vec worst = splat(0);
                for (int i = 0, at = phase * len; i < len; i += tile_len, at += tile_len)
                    worst = hn::Max(worst, d_tiles[at / tile_len].inverse_power *
                                               keep_tile(tiles + i, points_of(n) + at));
                d_phases_in_time[n] = phase + 1;
                peak = std::max(peak, hn::GetLane(hn::MaxOfLanes(floats, worst)));
                if (peak > enough)
                    return peak;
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
            d_band.fine.n_points / d_band.fine.points_per_sample / tile_len * step;
        if (d_interpolator.phase_len() == tile_len && spacing == tile_len && step == 1)
            return write_first_tile(points_of(antenna), scale, out);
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

    //! The \p answer is the least-squares fit on all bins, the unused ones too.
    void clip(int antenna, const cvec* spectrum, cvec* answer)
    {
        const int len = d_interpolator.phase_len();
        cvec* tiles = d_interpolator.tiles();
        for (int phase = 0, at = 0; phase < d_n_clipped; ++phase) {
            const bool is_in_time = phase < d_phases_in_time[antenna];
            if (!is_in_time)
                d_interpolator.to_tiles(spectrum, phase);
            for (int i = 0; i < len; i += tile_len, at += tile_len) {
                cvec* state = state_of(antenna) + at;
                const cvec* earlier = d_is_fresh ? d_silence.data() : state;
                const clipping& change = d_tiles[at / tile_len].change;
                if (is_in_time)
                    clip_tile<true>(change, points_of(antenna) + at, earlier, state,
                                    tiles + i);
                else
                    clip_tile<false>(change, tiles + i, earlier, state, tiles + i);
            }
            d_interpolator.from_tiles(phase, answer);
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
        for (int at = 0; at < d_n_clipped * len; at += tile_len) {
            interpolator::tile_in_frequency fft;
            for (int group = 0; group < blocks_per_vector; ++group) {
                cvec values[block_lanes];
                for (int m = 0; m < block_lanes; ++m) {
                    values[m] = splat(1.0F / n_points(d_n_clipped)) *
                                state[at + group + blocks_per_vector * m];
                    support += sum_of(hn::Sqrt(d_tiles[at / tile_len].power *
                                               dot(values[m], values[m])));
                }
                fft.put(group, values);
            }
            interpolator::start_tile(fft, d_interpolator.tiles() + at % len);
            if ((at + tile_len) % len == 0)
                d_interpolator.from_tiles(at / len, force);
        }
        return support;
    }

private:
    static constexpr int tile_len = interpolator::tile_len;

    struct sample_place {
        int tile_start;
        int lane;
        int sample; //!< in the tile's first vector
    };

    // The clipped z is z times a real number, and so are the answer and the state.
    struct clipping {
        vec power; //!< at which it clips
        vec answer_slope;
        vec answer_base;
        vec state_slope;
        vec state_base;
    };

    struct tile_limits {
        vec is_sample; //!< 1 or 0
        vec power;
        vec inverse_power;
        clipping change; //!< of the step in hand
    };

    //! \param in the tile, or its points if they are \p InTime
    template <bool InTime>
    static HWY_NOINLINE void clip_tile(const clipping& change,
                                       const cvec* in,
                                       const cvec* earlier_state,
                                       cvec* state,
                                       cvec* out)
    {
        interpolator::tile_in_time forward;
        interpolator::tile_in_frequency back;
        if (!InTime)
            interpolator::finish_tile(in, forward);
        HWY_UNROLL(4)
        for (int group = 0; group < blocks_per_vector; ++group) {
            cvec* points = InTime ? forward.half_way[group] : forward.get(group);
            HWY_UNROLL(4)
            for (int m = 0; m < block_lanes; ++m) {
                const int at = group + blocks_per_vector * m;
                const cvec z = (InTime ? in[at] : points[m]) + earlier_state[at];
                const vec kept = inverse_sqrt<true>(hn::Max(dot(z, z), change.power));
                state[at] = hn::MulAdd(change.state_slope, kept, change.state_base) * z;
                points[m] = hn::MulAdd(change.answer_slope, kept, change.answer_base) * z;
            }
            back.put(group, points);
        }
        interpolator::start_tile(back, out);
    }

    //! Returns the highest power in each lane.
    static HWY_NOINLINE vec keep_tile(const cvec* tile, cvec* kept)
    {
        interpolator::tile_in_time fft;
        interpolator::finish_tile(tile, fft);
        vec peak = splat(0);
        HWY_UNROLL(4)
        for (int group = 0; group < blocks_per_vector; ++group) {
            const cvec* points = fft.get(group);
            HWY_UNROLL(4)
            for (int m = 0; m < block_lanes; ++m) {
                kept[group + blocks_per_vector * m] = points[m];
                peak = hn::Max(peak, dot(points[m], points[m]));
            }
        }
        return peak;
    }

    //! Where that tile is all the samples.
    float write_first_tile(const cvec* points, float scale, gr_complex* out) const
    {
        int32_t lanes[lane_count];
        for (int lane = 0; lane < lane_count; ++lane)
            lanes[interpolator::output_in(lane)] = lane;
        const auto in_order = hn::SetTableIndices(floats, lanes);
        vec peak = splat(0);
        for (int m = 0; m < tile_len; ++m, out += tile_len) {
            const cvec sample =
                splat(scale * d_band.root(d_band.lowest * m, tile_len)) * points[m];
            peak = hn::Max(peak, dot(sample, sample));
            hn::StoreInterleaved2(hn::TableLookupLanes(sample.re, in_order),
                                  hn::TableLookupLanes(sample.im, in_order), floats,
                                  floats_of(out));
        }
        return hn::GetLane(hn::MaxOfLanes(floats, peak));
    }

    int n_tiles(int n_phases) const
    {
        return n_phases * d_interpolator.phase_len() / tile_len;
    }
    float n_points(int n_phases) const
    {
        return std::min(n_phases * d_interpolator.phase_len() * lane_count,
                        d_band.fine.n_points);
    }
    cvec* points_of(size_t antenna) { return &d_points[antenna * d_size]; }
    cvec* state_of(size_t antenna) { return &d_state[antenna * d_size]; }

    const band& d_band;
    interpolator d_interpolator;
    int d_size;
    float d_peak_power;
    lane_array<tile_limits> d_tiles;
    lane_array<cvec> d_points;
    lane_array<cvec> d_state;
    lane_array<cvec> d_silence;
    std::vector<int> d_phases_in_time; //!< per antenna: those that d_points holds
    std::vector<sample_place> d_samples;
    int d_n_clipped = 0; //!< phases
    int d_n_tested = 0;
    bool d_has_state = false;
    bool d_is_fresh = true;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
