// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

#include <optional>

// What a receiver learns from a wideband burst's preamble. Offsets of the carrier are in
// radians per sample.
namespace gr::drip {

//! A preamble covers at least one of any run of windows that lie this far apart.
constexpr int preamble_window_step = 128;
constexpr int preamble_window_len =
    preamble_window_step + frame_layout::wideband_preamble_period;

//! The carrier's offset, if these samples repeat as a preamble does and a tone does not.
std::optional<double> find_repetition(const gr_complex* window);

//! Of the part of a whole preamble that repeats.
double repeated_power(const gr_complex* preamble);

//! The carrier's offset, from the preambles of successive bursts.
class carrier_tracker
{
public:
    //! \param preamble all of it, with no DC offset
    //! \return its SNR in dB, by how well it repeats
    double add(const gr_complex* preamble);

    double offset() const;
    //! Of offset().
    double variance() const { return d_variance; }

private:
    cdouble d_short_lag = 0.0;
    cdouble d_long_lag = 0.0;
    int d_count = 0;
    double d_variance = 0.0;
};

//! Tells a burst from anything else by whether its preamble and its pilots agree.
class preamble_check
{
public:
    explicit preamble_check(const frame_layout& layout);

    //! \param channel n_tx by subcarriers, as the pilots show it
    bool agrees(const gr_complex* preamble, const stream_matrix& channel) const;

private:
    std::vector<int> d_columns; //!< of the subcarriers that the preamble uses
    std::vector<int> d_tones;
    cmatrix d_spectra; //!< of one period, n_tx by those
};

} // namespace gr::drip
