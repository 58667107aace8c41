// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"

#include <gnuradio/drip/frame_format.h>

namespace gr::drip {

//! Takes a frame's symbols from samples at any fractional delay.
class frame_sampler
{
public:
    explicit frame_sampler(const frame_layout& layout);

    //! Samples read before the first symbol's position, and after the last one's.
    int margin() const { return d_margin; }
    //! \param position of the first symbol, in samples from \p samples
    void
    sample(const gr_complex* samples, double position, gr_complex* out, int n_symbols);

private:
    frame_layout d_layout;
    int d_margin;
    double d_fraction = -1.0; //!< that d_taps were made for
    polyphase_taps d_taps;
    polyphase_filter d_filter;
};

} // namespace gr::drip
