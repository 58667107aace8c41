// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/narrowband/coherent_interval.h"
#include "radar/narrowband/work_budget.h"

namespace gr::drip {

//! Where an echo lies, in the units of the samples.
struct echo_position {
    double sine = 0.0;    //!< of the angle
    double delay = 0.0;   //!< in samples after zero range
    double doppler = 0.0; //!< in cycles per sample
};

struct fitted_echo : echo_position {
    cdouble amplitude = 0.0;
    double energy = 0.0; //!< over the interval and all antennas
    //! How much the cost would rise without it, if the others stayed where they are.
    double own_energy = 0.0;
    echo_position variance; //!< at unit noise power
};

//! The joint maximum-likelihood fit of point echoes to an interval.
class echo_fit
{
public:
    echo_fit(coherent_interval& interval, work_budget& budget);

    //! Call after the interval's load(), and when the noise turns out to be different.
    void set_noise_power(double noise_power);
    //! Moves \p start to the nearest minimum of the cost, by Gauss-Newton steps. With
    //! the budget spent it takes just one.
    void refine(std::vector<fitted_echo> start);

    const std::vector<fitted_echo>& echoes() const { return d_echoes; }
    //! The whitened samples less the echoes, and their energy.
    const matrix<gr_complex>& residual() const { return d_residual; }
    double cost() const { return d_cost; }
    double noise_power() const;
    //! Echo \p k in time, before its amplitude, the receive array and whitening.
    const gr_complex* waveform(int k) const { return d_rows[k].row(plain); }

private:
    enum row { value, by_sine, by_delay, by_doppler, plain, ramp, n_rows };
    struct step {
        std::vector<echo_position> change;
        double gain = 0.0; //!< the fall in cost that the linear model predicts
    };

    void render(int k);
    void render_slopes(int k);
    void fit_amplitudes();
    step plan_step();
    cmatrix gram_of(int rows_per_echo) const;
    void move(const std::vector<fitted_echo>& from, const step& planned, double share);

    coherent_interval& d_interval;
    work_budget& d_budget;
    const detector_options& d_options;
    matrix<gr_complex> d_whitened;
    matrix<gr_complex> d_residual;
    std::vector<matrix<gr_complex>> d_rows;
    std::vector<fitted_echo> d_echoes;
    double d_cost = 0.0;
};

} // namespace gr::drip
