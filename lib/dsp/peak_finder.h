// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rrc_filter.h"

#include <gnuradio/fft/fft.h>

#include <memory>

namespace gr::drip {

//! The highest power of a signal between its samples too, as an amplifier sees it.
class peak_finder
{
public:
    //! Of symbols that go through a root raised cosine.
    static double after_pulse(const gr_complex* symbols, int n_symbols, double rolloff);
    //! Of a block that repeats, as one behind a cyclic prefix does.
    double within_block(const gr_complex* block, int block_len);

private:
    std::unique_ptr<fft::fft_complex_fwd> d_to_spectrum;
    std::unique_ptr<fft::fft_complex_rev> d_to_points;
};

} // namespace gr::drip
