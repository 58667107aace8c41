// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/demodulated_frame.h"
#include "phy/frame_codec.h"
#include "phy/narrowband/synchronizer.h"

namespace gr::drip {

//! Equalises one user's share of a frame with one tap, tracks its phase, and demaps it.
class narrowband_demodulator
{
public:
    narrowband_demodulator(const frame_layout& layout, int user);

    //! Valid until the next call.
    const demodulated_frame& demodulate(const narrowband_frame& frame);

private:
    bool is_sounding(const narrowband_frame& frame);
    std::optional<frame_header> read_header(const gr_complex* in, gr_complex tap);
    void measure_header(const frame_header& header);
    //! A level that follows decisions is biased where they are often wrong, as with a
    //! code.
    bytes decide(const gr_complex* in,
                 int n_symbols,
                 const constellation& alphabet,
                 bool is_coded);

    frame_layout d_layout;
    int d_user;
    std::vector<gr_complex> d_pilots;
    stream_matrix d_sounding;
    frame_codec d_codec;
    float d_sinr = 0.0F;
    gr_complex d_tap = 1.0F;
    float d_drift = 0.0F; //!< of the phase, in radians per symbol
    std::vector<gr_complex> d_expected;
    demodulated_frame d_result;
};

} // namespace gr::drip
