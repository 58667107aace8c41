// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"

namespace gr::drip {

//! Raises a stream's rate as a good DAC does: flat up to 0.48 of the old rate, and 80 dB
//! down from 0.52. Streams may be cut anywhere.
class stream_interpolator
{
public:
    explicit stream_interpolator(int factor);

    //! Valid until the next call. It is empty until the filter is full, so that a
    //! stream's abrupt start does not show. NaN and infinity count as zero.
    const std::vector<gr_complex>& process(const gr_complex* samples, size_t n_samples);
    void restart() { d_line.clear(); }

private:
    polyphase_taps d_taps;
    polyphase_filter d_filter;
    std::vector<gr_complex> d_line;
    std::vector<gr_complex> d_output;
};

} // namespace gr::drip
