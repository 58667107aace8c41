// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_header.h"
#include "link/frame_synchronizer.h"

namespace gr::drip {

struct demodulated_frame {
    bool sounding = false;              //!< it has no header and no payload
    std::optional<frame_header> header; //!< empty if damaged
    bool payload_ok = false;
    bytes payload;
    std::vector<gr_complex> symbols; //!< the payload's, equalised; empty without a header
    double error_power = 0.0;        //!< their mean square distance to the nearest point
};

//! Equalises one user's share of a frame with one tap, tracks its phase, and demaps it.
class frame_demodulator
{
public:
    frame_demodulator(const frame_layout& layout, int user);

    //! Valid until the next call.
    const demodulated_frame& demodulate(const synchronized_frame& frame);

private:
    bool is_sounding(const synchronized_frame& frame);
    bytes decide(const gr_complex* in, int n_symbols, const constellation& alphabet);

    frame_layout d_layout;
    int d_user;
    std::vector<gr_complex> d_pilots;
    stream_matrix d_sounding;
    gr_complex d_tap = 1.0F;
    float d_drift = 0.0F; //!< of the phase, in radians per symbol
    std::vector<gr_complex> d_expected;
    demodulated_frame d_result;
};

} // namespace gr::drip
