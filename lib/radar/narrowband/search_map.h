// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/narrowband/echo_fit.h"

#include <gnuradio/fft/fft.h>

namespace gr::drip {

//! The cells that a detector tests: half a resolution cell apart on each axis.
struct search_grid {
    explicit search_grid(const detector_options& options);

    int n_beams;
    int n_delays;
    int segment_len; //!< samples summed before the Doppler transform
    int n_segments;
    int n_dopplers; //!< odd, with zero in the middle

    double sine(int beam) const { return (2.0 * beam + 1) / n_beams - 1.0; }
    static double delay(int row) { return row / 2.0; }
    double doppler(int column) const;
    size_t n_cells() const;
};

/*!
 * \brief The matched filter over angle, range and Doppler, for the waveform as sent.
 *
 * A cell holds the energy of the echo that fits best there, so under white noise it is
 * exponential with the noise power as its mean, whatever the transmit beam.
 */
class search_map
{
public:
    search_map(coherent_interval& interval, const search_grid& grid);

    //! \param residual whitened samples, as echo_fit leaves them
    void compute(const matrix<gr_complex>& residual);

    const search_grid& grid() const { return d_grid; }
    //! Delays down the rows, Dopplers along them.
    const matrix<float>& cells(int beam) const { return d_cells[beam]; }
    //! The mean over all of the beam's range-Doppler cells, searched or not.
    double noise_power(int beam) const { return d_noise[beam]; }
    //! What whitening leaves of a static echo at zero range.
    double leakage_share(int beam) const { return d_leakage_share[beam]; }

    /*!
     * The delay, a whole number of blocks after \p found, that fits the last residual
     * best. A later one must win by \p margin in energy.
     */
    double unfolded_delay(const echo_position& found, double margin);

private:
    void steer_residual(double sine);
    void correlate_segments();
    void transform_lags();
    void fill_cells(int beam);

    coherent_interval& d_interval;
    const detector_options& d_options;
    search_grid d_grid;
    int d_n_lags; //!< whole delays, with those that interpolation needs at both ends
    std::vector<float> d_half_taps;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_backward;
    fft::fft_complex_fwd d_across;
    matrix<gr_complex> d_weighted;
    std::vector<gr_complex> d_heard;
    std::vector<gr_complex> d_beam;
    std::vector<gr_complex> d_scratch;
    matrix<gr_complex> d_segments; //!< a row per lag
    matrix<gr_complex> d_spectra;  //!< likewise
    std::vector<matrix<float>> d_cells;
    std::vector<double> d_noise;
    std::vector<double> d_leakage_share;
};

} // namespace gr::drip
