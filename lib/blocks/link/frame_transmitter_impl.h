// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/link/design_summary.h"
#include "blocks/link/design_updates.h"
#include "blocks/messages/link_messages.h"
#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "mac/frame_pacer.h"
#include "mac/link_scheduler.h"
#include "phy/burst_shaper.h"

#include <gnuradio/drip/frame_transmitter.h>

#include <mutex>

namespace gr::drip {

class frame_transmitter_impl : public reserving_block<frame_transmitter>
{
public:
    frame_transmitter_impl(const frame_layout& layout,
                           const designer_options& design,
                           const transmitter_options& options,
                           bool vector_ports);

    bool send(int user, const std::vector<uint8_t>& pdu) override;
    size_t pending_bytes(int user) override;
    void set_channel(const cmatrix& channel) override { d_updates.set_channel(channel); }
    void set_scene(const drip::scene& scene) override { d_updates.set_scene(scene); }
    void set_papr_db(double papr_db) override { d_updates.set_papr_db(papr_db); }
    void set_epsilon(double epsilon) override { d_updates.set_epsilon(epsilon); }
    void set_gain(std::optional<double> gain) override { d_updates.set_gain(gain); }
    void set_channel_response(const channel_response& response) override
    {
        d_updates.set_channel_response(response);
    }
    void set_method(const std::string& method) override { d_updates.set_method(method); }
    void set_max_evm_db(std::optional<double> max_evm_db) override
    {
        d_updates.set_max_evm_db(max_evm_db);
    }
    void set_priority(const std::string& priority) override;
    void set_design(design_function design) override;
    void set_constellation(const std::string& constellation) override;
    void set_code_rate(const std::string& code_rate) override;
    void sound(int n_frames) override;
    void set_start_time(double time_s) override;
    transmitter_reading reading() const override;
    uint64_t bad_messages() const override { return d_guard.dropped(); }

    bool start() override;
    bool stop() override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    struct frame_order {
        frame_info info;
        std::vector<user_share> shares;
    };

    void listen_to_ports();
    void on_pdu(int user, const pmt::pmt_t& message);
    void on_report(const user_report& report);
    void on_radio_event(const pmt::pmt_t& message);
    frame_kind next_kind();
    void take_updates();
    frame_order order_frame();
    stream_matrix& build_frame(frame_order& order);
    void begin_frame(frame_order order, bool has_sent_output);
    void tag_burst(const frame_info& info);
    void tag_settings();
    void count_data_frame(const frame_order& order, dict_writer& fields);
    void time_last_frame();
    void publish_metrics();

    const array_ports d_radio;
    const array_ports d_sent;
    const frame_layout d_layout;
    const waveform_traits d_traits;
    message_guard d_guard;
    design_updates d_updates;
    heard_frames d_heard_frames; //!< of the latest channel message

    //! Guards what follows, but for the builder's precoder and the shaper. Only the
    //! block's thread uses those, so that a slow design holds up no other.
    mutable std::mutex d_mutex;
    transmitter_options d_options;
    bool d_has_new_design = true;
    frame_builder d_builder;
    link_scheduler d_scheduler;
    frame_pacer d_pacer;
    bool d_said_slow = false;
    burst_shaper d_shaper;
    transmitter_reading d_reading; //!< without what reading() takes from the parts
    design_summary d_summary;
    peak_warning d_peak_warning;
    limit_warnings d_limit_warnings;
    int d_sounding_left = 0;
    bool d_measuring = false;
    bool d_settings_changed = true;

    // The frame on its way out.
    const stream_matrix* d_frame = nullptr;
    const stream_matrix* d_burst = nullptr;
    int d_symbols_left = 0;
    int d_samples_left = 0;
    //! When it was ordered, on the thread's CPU clock; empty unless it carries data.
    std::optional<double> d_ordered_s;
    double d_function_s = 0.0; //!< that the thread waited for a user's function
};

} // namespace gr::drip
