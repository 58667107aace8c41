// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/point_fit.h"
#include "radar/wideband/slow_time_window.h"

#include <gnuradio/fft/fft.h>

#include <deque>

namespace gr::drip {

struct doppler_bin {
    snapshot values;
    snapshot left; //!< what the points leave of them
    std::vector<fitted_point> points;
};

//! Missing bursts repeat each echo this many bins on, with this share of its energy.
struct doppler_alias {
    int bins = 0;
    double share = 0.0;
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
    int n_bins() const { return static_cast<int>(d_bins.size()); }
    //! Spectra and pictures reach this far, at any frame step.
    int fastest_bin() const { return d_fastest_bin; }

    //! \param bursts an empty one is missing. \return false if too many are
    bool transform(const std::deque<snapshot>& bursts);
    int frame_step() const { return d_window.frame_step; }
    double unambiguous_bins() const { return n_bins() / 2.0 / frame_step(); }
    int fastest_searched_bin() const;
    const std::vector<doppler_alias>& aliases() const { return d_aliases; }

    //! Measures the noise, and fits the bins up to the fastest searched.
    //! \param room_error the energy that the room's subtraction may leave in a far cell
    void fit_bins(double room_error);

    const doppler_bin& bin(int number) const;
    //! The mean energy of noise in one bin, at this position.
    double noise_at(const fitted_point& point) const;
    //! The median of that over all positions.
    double usual_noise() const { return d_usual_noise; }
    //! The share of one burst's noise that reaches a bin.
    double noise_gain() const { return d_window.noise_gain; }

private:
    void find_aliases();
    int speed_bins(int index) const { return std::min(index, n_bins() - index); }
    matrix<float> thresholds(int index, double room_error) const;
    void measure_noise(const std::vector<matrix<float>>& maps, size_t stride);
    void guess_noise(const std::vector<matrix<float>>& maps);
    void measure_noise_left();
    void drop_weak_points(int index, const matrix<float>& least);

    const point_fit& d_fit;
    int d_fastest_bin;
    int d_most_points;
    slow_time_window d_window;
    std::vector<doppler_alias> d_aliases;
    gr::fft::fft_complex_rev d_fft;
    std::vector<doppler_bin> d_bins;
    double d_factor = 0.0; //!< the threshold over the median
    matrix<float> d_noise;
    double d_usual_noise = 0.0;
};

} // namespace gr::drip
