// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/drip/designer.h>

namespace gr::drip {

/*!
 * \brief Turns the users' symbol streams into DRIP antenna streams, one sample per
 * symbol, with unit mean power per antenna and peaks within papr_db.
 *
 * With subcarriers, a block takes a symbol per user for each of them, and gives a cyclic
 * prefix and block_len samples.
 *
 * It waits, consuming nothing, until it has a channel. Updates come through the setters
 * (from any thread) or the `channel`, `scene` and `cmd` ports; the newest wins. Each
 * takes effect at a block boundary, marked on every output by a `drip_update` tag.
 * docs/messages.md describes the messages and the tag.
 */
class DRIP_API sequence_generator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sequence_generator>;

    /*!
     * \param n_users number of inputs
     * \param options as for the designer; n_tx is the number of outputs
     * \param metrics_interval blocks per `metrics` message; 0 sends none
     * \param vector_ports one port of vectors on each side in place of the streams
     * \param prefix for wideband blocks only
     */
    static sptr make(int n_users,
                     const designer_options& options,
                     int metrics_interval = 10000,
                     bool vector_ports = false,
                     const prefix_options& prefix = {});

    virtual void set_channel(const cmatrix& channel) = 0;
    //! H for each subcarrier, in their order.
    virtual void set_channel_response(const channel_response& response) = 0;
    virtual void set_scene(const drip::scene& scene) = 0;
    virtual void set_papr_db(double papr_db) = 0;
    virtual void set_epsilon(double epsilon) = 0;
    //! Empty chooses the gain at each update.
    virtual void set_gain(std::optional<double> gain) = 0;
    //! Empty follows snr_db.
    virtual void set_stop_evm_db(std::optional<double> stop_evm_db) = 0;
    virtual void set_metrics_interval(int n_blocks) = 0;

    virtual int prefix_len() const = 0;    //!< 0 without subcarriers
    virtual int crossfade_len() const = 0; //!< likewise

    //! The g of the latest block; 0 before the first.
    virtual double gain() const = 0;
    //! Blocks that held NaN or infinity and went out as the reference.
    virtual uint64_t bad_blocks() const = 0;
    //! Messages that were malformed and dropped.
    virtual uint64_t bad_messages() const = 0;

    //! Empty holds the SINR floors whatever the users lose.
    virtual void set_max_evm_db(std::optional<double> max_evm_db) = 0;
};

} // namespace gr::drip
