// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/design_settings.h"

#include <pmt/pmt.h>

#include <mutex>

namespace gr::drip {

/*!
 * \brief The newest settings for a block's designer.
 *
 * Setters and message handlers check and store them from any thread, without waiting for
 * the solver. The block's thread applies them between blocks.
 */
class design_updates
{
public:
    design_updates(int n_users, const designer_options& options);

    // Each throws std::invalid_argument and then changes nothing.
    void set_channel(const cmatrix& channel);
    void set_channel_response(const channel_response& response);
    void set_scene(const scene& scene);
    void set_papr_db(double papr_db);
    void set_epsilon(double epsilon);
    void set_gain(std::optional<double> gain);
    void set_stop_evm_db(std::optional<double> stop_evm_db);
    void set_max_evm_db(std::optional<double> max_evm_db);
    void set_method(const std::string& method);
    void handle_channel(const pmt::pmt_t& message);
    void handle_scene(const pmt::pmt_t& message);
    void handle_cmd(const pmt::pmt_t& message);

    //! Empty unless something is new. Only a narrowband channel is part of them.
    std::optional<design_settings> take();
    //! A wideband channel, if it is new. It is valid until the next call.
    const channel_tensor* take_channel();
    //! Returns whether anything was new.
    bool apply(designer& designer);

private:
    template <typename Change>
    void change_options(Change change);
    //! Leaves an older channel in its place, for its memory to be used again.
    void swap_in(channel_tensor& channel);

    const int d_n_users;
    const int d_n_tx;
    const int d_n_subcarriers; //!< 0 if narrowband
    std::mutex d_mutex;
    design_settings d_settings;
    bool d_changed = false;
    channel_tensor d_channel;
    bool d_has_new_channel = false;

    // Only the block's thread uses these.
    channel_tensor d_parsed;
    channel_tensor d_taken;
};

} // namespace gr::drip
