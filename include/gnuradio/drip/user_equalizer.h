// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

//! Scales each user's samples back to symbols, by the gain in its `drip_update` tags.
class DRIP_API user_equalizer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<user_equalizer>;

    /*!
     * \param method "zf" is 1 / g; "mmse" is g / (g^2 + noise_power)
     * \param noise_power of noise and interference, per received sample
     * \param stream_gain g until the first tag
     * \param vector_ports one port of vectors on each side in place of the streams
     */
    static sptr make(int n_users,
                     const std::string& method = "zf",
                     double noise_power = 0.0,
                     double stream_gain = 1.0,
                     bool vector_ports = false);

    /*!
     * \brief Takes a prefix and block_len samples, and gives a symbol per subcarrier.
     *
     * A tag on input 0 starts a block. The channel in it says where each user's window
     * keeps clear of the neighbouring blocks.
     */
    static sptr make_wideband(int n_users,
                              const std::vector<int>& subcarriers,
                              int block_len,
                              const prefix_options& prefix = {},
                              const std::string& method = "zf",
                              double noise_power = 0.0,
                              double stream_gain = 1.0,
                              bool vector_ports = false);

    virtual void set_method(const std::string& method) = 0;
    virtual void set_noise_power(double noise_power) = 0;
    //! Tags that were malformed and ignored.
    virtual uint64_t bad_tags() const = 0;
};

} // namespace gr::drip
