// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/array.h>
#include <gnuradio/drip/room.h>
#include <gnuradio/drip/wideband.h>

namespace gr::drip {

//! A level at or below this is none.
constexpr double no_flaw_db = -300.0;

//! What the mixers and oscillators of a simulated radio do to a signal.
struct DRIP_API radio_flaws {
    double phase_noise_deg = 0.0;   //!< rms within 50 kHz, of each direction's oscillator
    double drift_deg = 0.0;         //!< likewise, over 30 s
    double image_db = no_flaw_db;   //!< of each mixer
    double carrier_db = no_flaw_db; //!< leaked during a burst, against its mean power
    double dc_db = no_flaw_db;      //!< of each receiver, against its full scale

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

struct DRIP_API room_echo_options : array_geometry {
    room_options room;
    double freq_hz = 5.8e9;
    double samp_rate = 50e6;
    double leakage_db = -40.0; //!< from each transmit to each receive channel
    radio_flaws flaws;
    amplifier_options amplifier{ "none" };
    uint64_t seed = 1;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

/*!
 * \brief What a calibrated radio with no delay receives of its own bursts in a room.
 *
 * A sample of unit power is the room's tx_power_dbm, both sent and received.
 */
class DRIP_API room_echoes
{
public:
    explicit room_echoes(const room_echo_options& options);
    ~room_echoes();
    room_echoes(room_echoes&&) noexcept;
    room_echoes& operator=(room_echoes&&) noexcept;

    //! What leaves the antennas of \p burst, a row each, which starts at \p time_s.
    matrix<gr_complex> radiate(const matrix<gr_complex>& burst, double time_s);
    //! The window from the start of a radiated burst to \p extra_samples past its end.
    matrix<gr_complex>
    listen(const matrix<gr_complex>& radiated, double time_s, int extra_samples);
    //! radiate(), then listen().
    matrix<gr_complex>
    receive(const matrix<gr_complex>& burst, double time_s, int extra_samples = 256);

    //! Echoes and leakage on each subcarrier, n_rx by n_tx, with no noise and no flaw.
    channel_response
    response(double time_s, const std::vector<int>& subcarriers, int block_len) const;
    double noise_power() const;
    const drip::room& room() const;

private:
    struct parts;

    std::unique_ptr<parts> d_parts;
};

} // namespace gr::drip
