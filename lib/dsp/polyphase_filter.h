// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::drip {

//! An FIR filter between symbols and samples, with a phase for each sample of a symbol.
struct polyphase_taps {
    int first =
        0; //!< the input that each phase's first tap weighs, from the output's time
    std::vector<std::vector<float>> phases;

    bool is_identity() const
    {
        return first == 0 && phases.size() == 1 && phases[0].size() == 1 &&
               phases[0][0] == 1.0F;
    }
    //! The largest magnitude that symbols of magnitude 1 can give.
    double worst_gain() const;
};

//! Filters whole frames with taps that may change at each call, which the stock stream
//! filters do not offer.
class polyphase_filter
{
public:
    //! Writes a sample per phase and symbol. Reads as far around \p symbols as the taps
    //! reach.
    void interpolate(const polyphase_taps& taps,
                     const gr_complex* symbols,
                     size_t n_symbols,
                     gr_complex* out);
    //! The same times \p gain, with silence on both sides of \p symbols.
    void shape(const polyphase_taps& taps,
               const gr_complex* symbols,
               size_t n_symbols,
               gr_complexd gain,
               gr_complex* out);
    //! Writes the mean over the phases. Reads as far around \p samples as the taps reach.
    void decimate(const polyphase_taps& taps,
                  const gr_complex* samples,
                  size_t n_symbols,
                  gr_complex* out);

private:
    std::vector<gr_complex> d_input;
    std::vector<gr_complex> d_output;
};

} // namespace gr::drip
