// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

// Root-raised-cosine filtering of whole frames at any fractional delay, which the stock
// stream filters do not offer.
namespace gr::drip {

//! The pulse reaches this many symbols to either side.
constexpr int rrc_half_span = 8;

//! Turns symbols into sps samples each, at the same mean power.
class rrc_shaper
{
public:
    //! \param advance_samples how much earlier than its symbol each pulse peaks
    rrc_shaper(int sps, double rolloff, double advance_samples = 0.0);

    //! Takes silence to lie on both sides of \p symbols.
    void
    shape(const gr_complex* symbols, int n_symbols, gr_complex gain, gr_complex* out);
    //! The largest magnitude that symbols of magnitude 1 can give.
    double worst_gain() const;

private:
    std::vector<std::vector<float>> d_phases;
    std::vector<gr_complex> d_padded;
    std::vector<gr_complex> d_filtered;
};

//! The matched filter, with one output per symbol and a gain of 1 after rrc_shaper.
class rrc_sampler
{
public:
    rrc_sampler(int sps, double rolloff) : d_sps(sps), d_rolloff(rolloff) {}

    //! Samples read before the first symbol's position, and after the last one's.
    int margin() const { return (rrc_half_span + 1) * d_sps; }
    //! \param position of the first symbol, in samples from \p samples
    void
    sample(const gr_complex* samples, double position, gr_complex* out, int n_symbols);

private:
    int d_sps;
    double d_rolloff;
    std::vector<float> d_taps;
    std::vector<gr_complex> d_phase;
    std::vector<gr_complex> d_filtered;
};

} // namespace gr::drip
