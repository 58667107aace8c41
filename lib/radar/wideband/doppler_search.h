// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/point_fit.h"

#include <gnuradio/fft/fft.h>

#include <deque>

namespace gr::drip {

struct doppler_bin {
    snapshot values;
    snapshot left; //!< what the points leave of them
    std::vector<fitted_point> points;
};

/*!
 * \brief Transforms an interval's bursts into Doppler bins, and fits each with points.
 *
 * Bins are numbered by speed, away from the array, and go round after interval_bursts.
 * The window sums to 1, so a steady point has the amplitude that it has in each burst.
 */
class doppler_search
{
public:
    doppler_search(const cube_options& options, const point_fit& fit, int fastest_bin);

    void set_false_alarm_probability(double probability);
    int fastest_bin() const { return d_fastest_bin; }

    //! \param bursts an empty one is missing. \return false if half of them are
    bool transform(const std::deque<snapshot>& bursts);
    //! Measures the noise, and fits the bins up to the fastest.
    //! \param room_error the energy that the room's subtraction may leave in a far cell
    void fit_bins(double room_error);

    const doppler_bin& bin(int number) const;
    //! The mean energy of noise in one bin, at this position.
    double noise_at(const fitted_point& point) const;
    //! The median of that over all positions.
    double usual_noise() const { return d_usual_noise; }
    //! The share of one burst's noise that reaches a bin.
    double noise_gain() const { return d_noise_gain; }

private:
    void measure_noise(const std::vector<matrix<float>>& maps);

    const point_fit& d_fit;
    int d_fastest_bin;
    int d_most_points;
    std::vector<float> d_window;
    gr::fft::fft_complex_rev d_fft;
    std::vector<doppler_bin> d_bins;
    double d_factor = 0.0; //!< the threshold over the median
    matrix<float> d_noise;
    double d_usual_noise = 0.0;
    double d_noise_gain = 0.0;
};

} // namespace gr::drip
