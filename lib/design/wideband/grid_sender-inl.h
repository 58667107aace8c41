// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(DRIP_DESIGN_WIDEBAND_GRID_SENDER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DRIP_DESIGN_WIDEBAND_GRID_SENDER_INL_H
#undef DRIP_DESIGN_WIDEBAND_GRID_SENDER_INL_H
#else
#define DRIP_DESIGN_WIDEBAND_GRID_SENDER_INL_H
#endif

#include "design/solver.h"
#include "design/wideband/grid_clipper-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {

//! Where a block's samples go. Without a batch they go nowhere.
struct sample_sink {
    const block_batch* batch = nullptr;
    size_t block = 0;
};

//! Looks at a block's peaks on a grid, and then either sends or clips it.
class grid_sender
{
public:
    grid_sender(const wideband_problem& problem, int cols)
        : sample_peaks(problem.options.n_tx),
          d_problem(problem),
          d_cols(cols),
          d_in_use(cols),
          d_clipper(problem)
    {
        for (const int bin : problem.band.bins)
            reinterpret_cast<float*>(d_in_use.data())[bin] = 1.0F;
        for (int col = 0; col < cols; ++col)
            if (sum_of(d_in_use[col]) < lane_count)
                d_cols_with_gaps.push_back(col);
    }

    //! Zeroes the bins that carry no subcarrier. Returns the power that they had.
    float clear_gaps(cvec* spectrum) const
    {
        dot_sum lost;
        for (int n = 0; n < d_problem.options.n_tx; ++n, spectrum += d_cols)
            for (const int col : d_cols_with_gaps) {
                const cvec kept = d_in_use[col] * spectrum[col];
                lost.add(spectrum[col] - kept, spectrum[col]);
                spectrum[col] = kept;
            }
        return sum_of(lost.value());
    }

    grid_clipper& clipper() { return d_clipper; }

    //! Whether x is within the limit. Unless it \p finds_peak, `peak` is only measured as
    //! far as that needs. write_samples() or clip() must follow.
    bool test(const cvec* x, bool finds_peak)
    {
        peak = d_clipper.find_peak(x, d_cols, finds_peak ? INFINITY : 1.0F);
        return peak <= 1.0F;
    }

    //! Takes the peak limit's side of \p step.
    void clip(const cvec* x, const clip_step& step, cvec* answer)
    {
        d_clipper.begin_step(step);
        for (int n = 0; n < d_problem.options.n_tx; ++n)
            d_clipper.clip(n, &x[n * d_cols], &answer[n * d_cols]);
        clear_gaps(answer);
    }

    //! Sends x whatever its peaks. Returns whether they are within the limit.
    bool send(const cvec* x)
    {
        const bool passes = test(x, true);
        write_samples();
        return passes;
    }

    //! Of the x that has passed test().
    void write_samples()
    {
        // Rounded inwards, so that single precision never lifts a sample over the limit.
        const float to_samples = (1.0F - 2e-6F) / std::sqrt(d_problem.options.block_len);
        for (int n = 0; sink.batch && n < d_problem.options.n_tx; ++n) {
            const float scale = sink.batch->output_scale;
            sample_peaks[n] =
                d_clipper.write_samples(n, scale * to_samples,
                                        &sink.batch->sample(n, sink.block, 0),
                                        sink.batch->antenna_step) /
                (scale * scale);
        }
        d_clipper.forget_points();
    }

    sample_sink sink;
    std::vector<float> sample_peaks; //!< each antenna's highest power, at unit norm
    float peak = 0.0F; //!< over the limit, of the x that was last sent or clipped

private:
    const wideband_problem& d_problem;
    ptrdiff_t d_cols;
    lane_array<vec> d_in_use; //!< 1 in the bins of the subcarriers
    std::vector<int> d_cols_with_gaps;
    grid_clipper d_clipper;
};

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
