// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/room_echoes.h>
#include <gnuradio/drip/user_multipath.h>

namespace gr::drip {

/*!
 * \brief A room in place of a radio: bursts in, and one receive window out for each.
 *
 * A burst starts with `tx_time` and `packet_len` tags, as a transmitter gives them, and a
 * window with `rx_time`. The outputs are the radar's n_rx antennas, and then a stream for
 * each user, of which the last may stay unconnected. The radio is calibrated and has no
 * delay, and the users share its clock.
 */
class DRIP_API room_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<room_channel>;

    /*!
     * \param amplitude the RMS of an input that sends the room's tx_power_dbm
     * \param extra_samples how far a window reaches past its burst
     * \param vector_ports one port of vectors for each array in place of the streams
     */
    static sptr make(const room_echo_options& echoes,
                     const user_multipath_options& users,
                     double snr_db,
                     double amplitude = 0.25,
                     int extra_samples = 256,
                     bool vector_ports = false);

    virtual uint64_t bursts() const = 0;
};

} // namespace gr::drip
