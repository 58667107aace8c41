// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/echo_model.h>
#include <gnuradio/drip/scenario.h>

namespace gr::drip::sim {

//! What lies beyond the antennas: reflectors that move, and the users' fading channel.
class surroundings
{
public:
    explicit surroundings(const scenario& played);

    //! Puts \p reflectors in place, and the users' channel as it is at \p time_s.
    void move(double time_s, std::vector<reflector> reflectors);

    echo_model& echoes() { return d_echoes; }
    const echo_options& options() const { return d_options; }
    const cmatrix& channel() const { return d_channel; }
    double longest_delay_samples() const { return d_longest_delay; }

private:
    double d_fade_s;
    echo_options d_options;
    echo_model d_echoes;
    downlink_channel d_downlink;
    cmatrix d_last_fade;
    cmatrix d_channel;
    uint64_t d_fades = 0;
    double d_longest_delay = 0.0;
};

//! Logs what in a scenario the virtual radio plays otherwise than its user may think.
void warn_of_oddities(const scenario& played);

//! The users' channel at the start.
downlink_channel first_downlink(const scenario& played);

//! Per sample at a receive antenna, where unit power is sent.
double radar_noise_power(const scenario& played);
//! From the scenario's scale to full scale, such that the strongest beam just fits.
double nominal_adc_gain(const scenario& played);

} // namespace gr::drip::sim
