// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/sounding/channel_sounder.h"

namespace gr::drip {

/*!
 * \brief Notices from the pilots' static echoes that a chain has changed.
 *
 * Each chain gets a score per frame, which is 1 while its paths are as they were
 * measured. That takes one product per path and pilot symbol. Noise and moving echoes
 * make the scores scatter, so the thresholds follow their variance.
 */
class chain_watch
{
public:
    enum class sign : uint8_t {
        steady,
        sudden, //!< this frame is unlike those before it
        silent, //!< likewise, and nearly nothing came back
        drifted //!< the recent frames' mean has moved
    };

    //! \param sounder must outlive the watch
    //! \param room as it reads with the chains in use
    chain_watch(const channel_sounder& sounder, const static_echoes& room);

    //! \param threshold_scale multiplies the least change that counts
    sign observe(const stream_matrix& sent,
                 const stream_matrix& received,
                 double threshold_scale);

private:
    struct moments {
        cdouble mean = 0.0;
        double variance = 0.0;
    };

    spectrum scores(const stream_matrix& received, double amplitude) const;
    bool is_sudden(const spectrum& scores, double threshold_scale);
    bool has_drifted(const spectrum& scores, double threshold_scale);

    const channel_sounder& d_sounder;
    int d_n_tx;
    int d_first = 0; //!< of the pilots in a frame
    int d_frames_per_part;
    stream_matrix d_echoes; //!< of the pilots, a row per path
    spectrum d_expected;    //!< the receive chains' sums, then the transmit chains'

    int d_frames_seen = 0;
    std::vector<moments> d_recent;
    std::vector<spectrum> d_parts; //!< sums of scores, over the block under way
    int d_frames_in_part = 0;
    std::vector<moments> d_baseline; //!< of the steadiest early block
};

} // namespace gr::drip
