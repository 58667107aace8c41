// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "calibration/follow/calibration_follower.h"
#include "calibration/measure/calibration_sequence.h"
#include "radar/frontend/frame_aligner.h"

#include <gnuradio/drip/echo_options.h>
#include <gnuradio/drip/radar_frontend.h>

#include <mutex>

namespace gr::drip {

class radar_frontend_impl : public reserving_block<radar_frontend>
{
public:
    radar_frontend_impl(const frame_layout& layout,
                        const echo_options& radio,
                        const frontend_options& options,
                        bool vector_ports);

    void calibrate() override { d_sequence.request(); }
    drip::calibration calibration() const override;
    frontend_reading reading() const override;

    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    bool has_room_for_sent() const;
    void take_sent(const gr_complex* in, int available);
    void take_received(const gr_vector_const_void_star& input_items, int available);
    void check_rate(int count);
    bool may_pass(const aligned_frame& frame);
    void begin_output(aligned_frame frame);
    void step_calibration(aligned_frame frame);
    void finish_calibration(const stream_matrix& sent,
                            const std::vector<stream_matrix>& received);
    void finish_survey(const stream_matrix& sent, const std::vector<stream_matrix>& room);
    void save_calibration();
    void publish_calibration();
    void order_transmitter(bool measuring);
    void select_antenna(const std::string& antenna);

    array_ports d_received;   //!< inputs and outputs alike
    const array_ports d_sent; //!< outputs; as an input it is always one port of vectors
    const frame_layout d_layout;
    const echo_options d_radio;
    const frontend_options d_options;
    message_guard d_guard;
    calibration_follower d_follower;
    calibration_sequence d_sequence;
    std::string d_reference_error; //!< why the latest reference failed, or was not saved
    frame_aligner d_aligner;
    std::vector<tag_t> d_tags;
    bool d_has_time = false;
    bool d_said_untimed = false;
    bool d_has_wrong_rate = false;

    std::optional<frame_info> d_incoming_info; //!< of the sent frame being read
    stream_matrix d_incoming;
    int d_incoming_len = 0;

    aligned_frame d_outgoing;
    int d_outgoing_left = 0;
    std::optional<int64_t> d_last_frame;
    bool d_has_paused = false; //!< for a calibration, since that frame

    mutable std::mutex d_mutex;
    drip::calibration d_calibration;
    frontend_reading d_reading;
};

} // namespace gr::drip
