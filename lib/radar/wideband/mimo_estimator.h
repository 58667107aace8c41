// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/distortion_model.h"
#include "radar/wideband/phase_wander.h"

namespace gr::drip {

/*!
 * \brief The MIMO channel of each wideband burst, by least squares over its blocks.
 *
 * What would spread the leakage is undone first: images, compression, DC offsets, and the
 * wander of the oscillators' phase within the burst. The burst's mean phase stays.
 */
class mimo_estimator
{
public:
    //! \param use_data whether the DRIP blocks count, beside the pilots
    mimo_estimator(const frame_layout& layout, int n_rx, bool use_data);

    //! Rows of sent_len() samples. False, and nothing is learnt, if either side is silent
    //! or not finite.
    bool
    estimate(const stream_matrix& received, const stream_matrix& sent, bool follows_gap);
    //! The next burst may be unlike the last.
    void interrupt() { d_channel = {}; }
    //! The radio may have changed, so it is learnt as fast as at the start.
    void relearn();

    // Of the latest burst, as block_spectra.h lays them out.
    const stream_matrix& channel() const { return d_channel; }
    const stream_matrix& received_spectra() const { return d_received; }
    const stream_matrix& sent_spectra() const { return d_sent; }
    //! Per sample, what the recent bursts' channels left unexplained.
    double noise_power() const { return d_noise_power; }

private:
    void transform_received(const stream_matrix& received);
    void solve(bool compare_with_last);
    void learn(const stream_matrix& received, const stream_matrix& sent);

    const frame_layout d_layout;
    const int d_n_rx;
    const int d_n_fitted_blocks;
    std::vector<int> d_windows;
    subcarrier_transform d_transform;
    distortion_model d_distortion;
    phase_wander d_wander;

    stream_matrix d_received;
    stream_matrix d_sent;
    stream_matrix d_channel;
    stream_matrix d_heard; //!< each receiver's windows, side by side
    int64_t d_bursts = 0;
    double d_noise_power = 0.0;
};

} // namespace gr::drip
