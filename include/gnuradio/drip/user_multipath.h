// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/drip/room.h>

namespace gr::drip {

struct DRIP_API user_multipath_options {
    //! With subcarriers. In a room, or with responses, its model is "rayleigh".
    downlink_options downlink;
    std::vector<reflector> reflectors; //!< that Rician paths go through
    double freq_hz = 5.8e9;
    double samp_rate = 50e6;
    double speed_mps = 0.0; //!< of every user; a given channel stays as it is

    //! Measured responses, played in place of the model: in order, and then again.
    std::vector<channel_response> responses;
    double response_interval_s = 8e-3;

    //! If set, the line of sight of a Rician channel gives way to this room's paths.
    room_options room;
    rmatrix positions_m; //!< a row (x, y) per user in the room; empty draws them
};

//! The users' wideband channel as time passes. It never changes, so threads may share it.
class DRIP_API user_multipath
{
public:
    explicit user_multipath(const user_multipath_options& options);

    int n_users() const { return d_options.downlink.n_users; }
    int n_tx() const { return d_options.downlink.n_tx; }
    //! Of the first of n_taps(), in samples; negative for precursors.
    int first_delay() const;
    int n_taps() const;
    //! Sets the row user * n_tx + antenna of \p taps to that pair's taps.
    void write_taps(double time_s, matrix<gr_complex>& taps) const;

    impulse_response impulse(double time_s) const;
    //! H on the options' subcarriers.
    channel_response response(double time_s) const;
    //! A row (x, y) per user; empty outside a room.
    rmatrix positions_m(double time_s) const;

    //! The mean of |H|^2: at the start, or over time if the users move or it is measured.
    double mean_power() const { return d_mean_power; }
    //! The noise per sample that gives \p snr_db, at unit power per antenna.
    double noise_power(double snr_db) const;

    class source;

private:
    user_multipath_options d_options;
    std::shared_ptr<const source> d_source;
    double d_mean_power = 1.0;
};

} // namespace gr::drip
