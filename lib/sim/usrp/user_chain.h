// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/front_ends.h"
#include "sim/usrp/noise_loop.h"
#include "sim/usrp/sample_ring.h"

#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip::sim {

//! A user's receive chain, on an oscillator of its own: carrier and clock offsets, noise.
class user_chain
{
public:
    //! Samples of the air needed beyond those delivered.
    static constexpr size_t look_ahead = 34;

    //! \param chain of the user's radio
    user_chain(const settings& options, int user, int chain);

    //! The gain, port and tuning for the next read().
    void set_conditions(conditions lab);
    //! Delivers at most \p n_samples from \p position, which it moves on.
    size_t
    read(const sample_ring& air, uint64_t& position, gr_complex* out, size_t n_samples);

private:
    //! How many of \p n_samples from \p position on hold no signal.
    size_t silent_len(const sample_ring& air, uint64_t position, size_t n_samples) const;
    size_t resample(const sample_ring& air,
                    uint64_t position,
                    gr_complex* out,
                    size_t n_samples);
    void digitise(gr_complex* samples, size_t n_samples);

    int d_user;
    double d_samp_rate;
    int d_chain;
    bool d_replays_noise;
    front_ends d_front_ends;
    conditions d_lab;
    double d_nominal_gain_db;
    double d_gain_db = 0.0; //!< above the nominal
    double d_clock_error;   //!< positive runs fast
    double d_carrier_step;  //!< radians per sample
    double d_noise_power = 0.0;
    double d_adc_gain = 1.0;
    gaussian_noise d_noise;
    double d_phase = 0.0;
    double d_fraction = 0.0; //!< of a sample, past the position
    std::vector<gr_complex> d_window;
    int64_t d_n_delivered = 0;
    noise_loop d_loop;
    std::optional<double> d_looped_gain_db;
};

} // namespace gr::drip::sim
