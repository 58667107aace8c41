// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "impairments.h"
#include "settings.h"
#include "surroundings.h"

#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip::sim {

//! The base station's analogue chains and all beyond them, from DAC codes to ADC codes.
class world
{
public:
    //! The most samples in one step.
    static constexpr size_t step_len = 2048;

    world(const scenario& played, uint64_t start_seed);

    //! \param sent per transmit channel; a null pointer is silence
    void step(const gr_complex* const* sent, size_t n_samples, const controls& knobs);
    const gr_complex* const* radar_samples() const { return d_radar_rows.data(); }
    //! What reaches each user's antenna, before its noise and its clock.
    const gr_complex* const* user_signals() const { return d_user_rows.data(); }

    //! The chains as they were drawn: what a perfect calibration would find.
    calibration true_chains() const;
    const cmatrix& channel() const { return d_surroundings.channel(); }

private:
    void transmit(const gr_complex* const* sent, size_t n_samples, const controls& knobs);
    void receive(size_t n_samples, const controls& knobs);

    scenario d_scenario;
    gaussian_noise d_noise;
    surroundings d_surroundings;
    cmatrix d_leakage;
    std::vector<chain_response> d_tx_chains;
    std::vector<chain_response> d_rx_chains;
    std::vector<amplifier> d_amplifiers;
    std::vector<delay_line> d_tx_skews; //!< empty without skew
    std::vector<delay_line> d_rx_skews;
    std::vector<delay_line> d_direct_delays;
    double d_noise_power;
    double d_adc_gain;

    uint64_t d_position = 0;
    uint64_t d_next_move = 0;
    matrix<gr_complex> d_antennas;
    matrix<gr_complex> d_direct;
    matrix<gr_complex> d_radar;
    matrix<gr_complex> d_users;
    std::vector<gr_complex> d_scratch;
    std::vector<gr_complex*> d_radar_rows;
    std::vector<gr_complex*> d_user_rows;
};

} // namespace gr::drip::sim
