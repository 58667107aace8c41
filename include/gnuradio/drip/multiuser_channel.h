// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::drip {

/*!
 * \brief The downlink from n_tx antennas to n_users users, with block fading and noise.
 *
 * It publishes H on `channel` at the start and at each change. The `channel` input gives
 * it one, and `scene` moves the Rician paths. Input 0's tags go to every user.
 *
 * Multipath is a convolution in time. With subcarriers H is published for each, and the
 * block reads block_len / 2 samples ahead, so that precursors do not delay the output.
 */
class DRIP_API multiuser_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<multiuser_channel>;

    /*!
     * \param scene the reflectors of the Rician model
     * \param snr_db n_tx times the mean of |H|^2, over the noise power, both on the
     *        subcarriers if there are any; empty is no noise
     * \param fade_len samples per fade; 0 never fades
     * \param perfect_csi behind a sequence generator, a new H holds from the first sample
     *        designed for it, as the paper assumes. Otherwise it holds at once, and the
     *        samples already in the buffers meet a channel they were not designed for.
     * \param vector_ports one port of vectors on each side in place of the streams
     */
    static sptr make(const downlink_options& options,
                     const drip::scene& scene = {},
                     std::optional<double> snr_db = 30.0,
                     int fade_len = 0,
                     bool perfect_csi = true,
                     bool vector_ports = false);

    virtual void set_channel(const cmatrix& channel) = 0;
    virtual void set_channel_response(const channel_response& response) = 0;
    virtual void set_taps(const std::vector<cmatrix>& taps) = 0;
    virtual void set_scene(const drip::scene& scene) = 0;
    virtual void set_snr_db(std::optional<double> snr_db) = 0;
    virtual void set_fade_len(int fade_len) = 0;

    //! The H in force, at the carrier.
    virtual cmatrix channel() const = 0;
    //! The H in force, as it was published.
    virtual channel_response response() const = 0;
    virtual double noise_power() const = 0; //!< per sample
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
