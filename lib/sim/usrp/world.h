// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/flawed_mixers.h"
#include "sim/usrp/impairments.h"
#include "sim/usrp/noise_loop.h"
#include "sim/usrp/settings.h"
#include "sim/usrp/surroundings.h"

#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/gaussian_noise.h>

#include <mutex>

namespace gr::drip::sim {

//! The base station's analogue chains and all beyond them, from DAC codes to ADC codes.
class world
{
public:
    //! The most samples in one step.
    static constexpr size_t step_len = 2048;

    explicit world(const settings& options);

    //! \param sent per transmit channel; a null pointer is silence
    void step(const gr_complex* const* sent, size_t n_samples, const controls& knobs);
    //! Whether all that was sent has died away, in a world that skips silence.
    bool is_silent() const;
    //! Lets \p n_samples of such silence pass.
    void skip(size_t n_samples);
    //! What a receive channel delivers meanwhile. Any thread may call it.
    void play_noise(int channel,
                    uint64_t first,
                    gr_complex* out,
                    size_t n_samples,
                    const controls& knobs);

    const gr_complex* const* radar_samples() const { return d_radar_rows.data(); }
    //! What reaches each user's antenna, before its noise and its clock.
    const gr_complex* const* user_signals() const { return d_user_rows.data(); }

    //! The chains as they were drawn: what a perfect calibration would find.
    calibration true_chains() const;
    const cmatrix& channel() const { return d_surroundings.channel(); }

private:
    void transmit(const gr_complex* const* sent, size_t n_samples, const controls& knobs);
    void receive(size_t n_samples, const controls& knobs);
    void digitise(int channel,
                  const sample_run& run,
                  gaussian_noise& noise,
                  double gain_db) const;
    sample_run run_of(gr_complex* samples, size_t n_samples) const;
    double time_s() const;

    struct looped_channel {
        noise_loop loop;
        std::optional<double> gain_db;
    };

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
    flawed_mixers d_tx_mixers;
    flawed_mixers d_rx_mixers;

    std::mutex d_loop_mutex;
    gaussian_noise d_loop_noise;
    std::vector<looped_channel> d_loops;

    uint64_t d_position = 0;
    uint64_t d_silent_since = 0;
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
