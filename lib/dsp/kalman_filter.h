// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::drip {

//! A Kalman filter for a value that changes at a steady rate, and wanders besides.
struct kalman_filter {
    double value = 0.0;
    double rate = 0.0;
    double value_variance = 0.0;
    double rate_variance = 0.0;
    double covariance = 0.0;

    void advance(double steps, double wander_per_step)
    {
        value += steps * rate;
        value_variance +=
            steps * (2 * covariance + steps * rate_variance + wander_per_step);
        covariance += steps * rate_variance;
    }

    //! \param error a measurement less `value`
    void correct(double error, double variance)
    {
        const double total = value_variance + variance;
        value += value_variance / total * error;
        rate += covariance / total * error;
        rate_variance -= covariance * covariance / total;
        covariance *= variance / total;
        value_variance *= variance / total;
    }
};

} // namespace gr::drip
