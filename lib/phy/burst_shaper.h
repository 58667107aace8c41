// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"
#include "phy/frame_sequences.h"

#include <gnuradio/drip/chain_response.h>

namespace gr::drip {

//! Turns a frame into the samples of one burst, corrected for the transmit chains.
class burst_shaper
{
public:
    //! \param amplitude the RMS wanted on each channel, with full scale at 1
    burst_shaper(const frame_layout& layout, double amplitude);

    //! \throws std::invalid_argument if a burst leaves no room to correct these
    static void check_chains(const frame_layout& layout,
                             const std::vector<chain_response>& chains);
    //! Empty corrects nothing. \throws std::invalid_argument, and changes nothing
    void set_chains(const std::vector<chain_response>& chains);

    /*!
     * \brief No sample of the result can exceed full scale.
     *
     * If symbols within \p papr_db could, \p frame is first scaled down in place, so
     * that it stays what was sent. Samples of a frame that breaks that limit are clipped.
     */
    const stream_matrix& shape(stream_matrix& frame, double papr_db, bool corrected);
    uint64_t clipped_samples() const { return d_clipped; }

private:
    void clip_to_full_scale();

    frame_layout d_layout;
    double d_amplitude;
    polyphase_filter d_filter;
    polyphase_taps d_plain;
    std::vector<polyphase_taps> d_advanced; //!< per antenna, to undo its delay
    std::vector<cdouble> d_corrections;
    double d_worst_gain = 0.0;
    stream_matrix d_burst;
    uint64_t d_clipped = 0;
};

} // namespace gr::drip
