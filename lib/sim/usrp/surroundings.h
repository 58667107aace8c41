// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/burst_filter.h"
#include "sim/models/room_paths.h"
#include "sim/usrp/settings.h"

#include <gnuradio/drip/echo_model.h>

namespace gr::drip::sim {

//! What lies beyond the antennas: reflectors that move, a room, and the users' channel.
class surroundings
{
public:
    //! Only echo() serves the radar, and only reach_users() the users.
    enum class listener : uint8_t { radar, users };

    //! \param played the scenario of \p options, at the radio's rate
    surroundings(const settings& options, const scenario& played, listener whose);

    //! Puts \p reflectors in place, and a narrowband channel as it is at \p time_s.
    void move(double time_s,
              std::vector<reflector> reflectors,
              room_contents heard = room_contents::all);

    // From the transmit antennas to the radar's, and to the users'. The first sample is
    // at time_s.
    void echo(const gr_complex* const* sent,
              gr_complex* const* out,
              size_t n_samples,
              double time_s);
    void reach_users(const gr_complex* const* sent,
                     gr_complex* const* out,
                     size_t n_samples,
                     double time_s);
    //! Lets \p n_samples pass unheard.
    void skip(uint64_t n_samples);

    const echo_options& options() const { return d_options; }
    //! H at the carrier; a wideband one stays as it was at the start.
    const cmatrix& channel() const { return d_channel; }
    double longest_delay_samples() const
    {
        return std::max(d_longest_delay, d_longest_tap);
    }

private:
    void enter_room(const scenario& played);

    listener d_listener;
    double d_fade_s;
    echo_options d_options;
    echo_model d_echoes;
    std::optional<downlink_channel> d_downlink; //!< if the users' channel is flat
    cmatrix d_last_fade;
    cmatrix d_channel;
    uint64_t d_fades = 0;
    double d_longest_delay = 0.0;
    bool d_has_reflectors = true;

    std::optional<burst_filter> d_filter; //!< the room, or the users' multipath
    room_contents d_heard = room_contents::all;
    matrix<gr_complex> d_reflected; //!< by the reflectors, beside a room
    double d_longest_tap = 0.0;
};

//! Warns of scenario settings that may not have the effect that the user expects.
void warn_of_oddities(const settings& options);

//! The users' channel at the start, and at the carrier.
cmatrix first_channel(const settings& options);

//! A user's signal power, against which users.snr_db sets the noise.
double user_signal_power(const settings& options);

//! What a room's path gains are raised by, to be on the scale of the scenario's echoes.
double room_scale_db(const scenario& played);

//! Per sample at a receive antenna, where unit power is sent.
double radar_noise_power(const scenario& played, int oversampling);
//! From the scenario's scale to full scale, such that the strongest beam just fits.
double nominal_adc_gain(const scenario& played, int oversampling);

} // namespace gr::drip::sim
