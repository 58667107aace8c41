// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/calibration.h>

// Static echoes as a frequency response, kept to the band in which the pulse is flat.
// Sampling once per symbol aliases nothing there, so a delay is exactly a phase slope.
// Delays are in symbols, unless their name says otherwise.
namespace gr::drip {

using spectrum = std::vector<cdouble>;

//! The bins lie the symbol rate over this apart.
constexpr int echo_bins_per_symbol_rate = 64;
//! The delays that are measured, either side of a reflector at range 0.
constexpr int earliest_echo = -12;
constexpr int latest_echo = 39;

//! In radians per symbol.
double bin_frequency(int bin, int n_bins);
//! The response of one echo of unit gain.
spectrum spectrum_of_delay(double delay, int n_bins);
double energy(const spectrum& values);
//! \p value at unit magnitude; 1 for zero.
inline cdouble unit_phasor(cdouble value) { return std::polar(1.0, std::arg(value)); }
//! Each path's gain at \p delay.
spectrum gains_at(const static_echoes& echoes, double delay);
//! Where the power of all paths peaks.
double strongest_delay(const static_echoes& echoes);

//! A matched filter: the echoes, tapered against sidelobes, and without the delays that
//! hold only noise.
struct matched_echoes {
    cmatrix response;
    double bins_of_noise = 0.0; //!< the sum of the weights that are left; 0 for no echo
};
matched_echoes match_echoes(const static_echoes& echoes);

//! Adds one echo to the response of \p path.
void add_echo(cmatrix& response, int path, cdouble gain, double delay);
//! Sends the path, with its noise, through one more gain and delay.
void filter_path(static_echoes& echoes, int path, cdouble gain, double delay);
//! What is left once \p chains are undone.
static_echoes without_chains(static_echoes echoes, const calibration& chains, int sps);

double hann_weight(int index, int count);

} // namespace gr::drip
