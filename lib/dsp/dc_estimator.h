// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::drip {

/*!
 * \brief Measures a receiver's DC offset in the silence between periodic bursts.
 *
 * A mean over all samples would take the signal's own DC with it, and a chirp has much.
 * The silence is found as the quietest part of the period, so no timing is needed. The
 * result does not depend on how the samples are cut into calls.
 */
class dc_estimator
{
public:
    //! Of each \p period_samples, \p n_quiet segments of \p segment_samples are silent.
    dc_estimator(int period_samples, int segment_samples, int n_quiet);

    //! \param position the first sample's number, from 0; a jump is a gap in the samples
    void add(const gr_complex* samples, size_t n_samples, int64_t position);
    //! As add(), and subtracts from each sample the offset as it stood at that sample.
    void remove(gr_complex* samples, size_t n_samples, int64_t position);
    //! Call when the silence may have moved within the period. The offset stays.
    void forget_timing();
    //! From the periods that have ended. Exactly 0 until it stands out from the noise.
    gr_complex offset() const;

private:
    struct segment {
        cdouble sum = 0.0;
        double energy = 0.0;
        int count = 0;
        double usual_power = 0.0; //!< about the offset, over the last periods
        int n_periods = 0;
    };

    //! Weighted by inverse variance, so a period with interference counts for little.
    struct running_mean {
        cdouble value = 0.0;
        double weight = 0.0; //!< one over the value's variance

        void add(cdouble next, double variance, double memory);
    };

    void enter(int64_t position);
    void end_period();
    std::vector<segment*> quietest_segments();

    int d_period_samples;
    int d_segment_samples;
    size_t d_n_quiet;
    std::vector<segment> d_segments;
    int64_t d_period = 0;
    running_mean d_estimate;
    running_mean d_recent;
};

} // namespace gr::drip
