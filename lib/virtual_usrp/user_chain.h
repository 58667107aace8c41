// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sample_ring.h"
#include "settings.h"

#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip::sim {

//! A user's receive chain, on an oscillator of its own: carrier and clock offsets, noise.
class user_chain
{
public:
    //! Samples of the air needed beyond those delivered.
    static constexpr size_t look_ahead = 34;

    user_chain(const scenario& played, int user, uint64_t start_seed);

    //! Delivers at most \p n_samples from \p position, which it moves on.
    size_t read(const sample_ring& air,
                uint64_t& position,
                gr_complex* out,
                size_t n_samples,
                double gain_db);

private:
    int d_user;
    double d_clock_error;  //!< positive runs fast
    double d_carrier_step; //!< radians per sample
    double d_noise_power = 0.0;
    double d_adc_gain = 1.0;
    gaussian_noise d_noise;
    double d_phase = 0.0;
    double d_fraction = 0.0; //!< of a sample, past the position
    std::vector<float> d_taps;
    double d_taps_fraction = -1.0;
    std::vector<gr_complex> d_window;
};

} // namespace gr::drip::sim
