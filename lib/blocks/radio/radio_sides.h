// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/burst_gatherer.h"
#include "blocks/support/message_guard.h"
#include "radio/burst_sender.h"
#include "radio/sample_receiver.h"

#include <gnuradio/drip/radio.h>
#include <gnuradio/sync_block.h>

#include <mutex>

// The two directions of the radio block. The scheduler calls a block only when its output
// has room, so in a single block a slow receive chain would stop the bursts.
namespace gr::drip {

//! The reading, which both sides write.
class shared_radio_reading
{
public:
    radio_reading get() const;
    //! Adds what has happened since \p before, which then becomes \p now.
    void add(burst_sender::counts& before, const burst_sender::counts& now);
    void add(sample_receiver::counts& before, const sample_receiver::counts& now);

    //! Runs \p step. If the device fails in it, logs and keeps the cause, and is false.
    bool attempt(gr::logger& logger, const std::function<void()>& step);

private:
    mutable std::mutex d_mutex;
    radio_reading d_reading;
};

class radio_sending_side : public gr::sync_block
{
public:
    radio_sending_side(radio_device::sptr device,
                       const streaming_options& options,
                       std::shared_ptr<shared_radio_reading> reading);

    bool start() override;
    bool stop() override;
    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override;

private:
    void report(burst_sender& sender);
    void repeat_until(const std::function<bool()>& step);

    const radio_device::sptr d_device;
    const streaming_options d_options;
    const std::shared_ptr<shared_radio_reading> d_reading;
    burst_gatherer d_bursts; //!< a burst is sent whole, so that it cannot run dry here
    std::unique_ptr<burst_sender> d_sender;
    burst_sender::counts d_counted;
};

//! As in the public headers, the most derived class makes the block.
class receiving_block : virtual public gr::block
{
};

class radio_receiving_side : public reserving_block<receiving_block>
{
public:
    radio_receiving_side(radio_device::sptr device,
                         const streaming_options& options,
                         std::shared_ptr<shared_radio_reading> reading);

    uint64_t bad_messages() const { return d_guard.dropped(); }

    bool start() override;
    bool stop() override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

private:
    void on_command(const pmt::pmt_t& message);

    const radio_device::sptr d_device;
    const bool d_continuous;
    const double d_samp_rate;
    const std::shared_ptr<shared_radio_reading> d_reading;
    const array_ports d_ports;
    message_guard d_guard;
    matrix<gr_complex> d_samples;
    std::unique_ptr<sample_receiver> d_receiver;
    sample_receiver::counts d_counted;
};

} // namespace gr::drip
