// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rrc_filter.h"
#include "link/frame_sequences.h"

#include <gnuradio/drip/calibration.h>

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
     * that it stays what was sent.
     */
    const stream_matrix& shape(stream_matrix& frame, double papr_db, bool corrected);

private:
    frame_layout d_layout;
    double d_amplitude;
    rrc_shaper d_plain;
    std::vector<rrc_shaper> d_shapers;
    std::vector<cdouble> d_corrections;
    double d_worst_gain = 0.0;
    stream_matrix d_burst;
};

} // namespace gr::drip
