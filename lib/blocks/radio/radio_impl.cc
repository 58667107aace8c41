// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radio.h>

#include "blocks/messages/link_messages.h"
#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/burst_gatherer.h"
#include "blocks/support/message_guard.h"
#include "core/checks.h"
#include "core/row_pointers.h"
#include "radio/burst_sender.h"
#include "radio/sample_receiver.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <boost/thread/thread.hpp>

#include <mutex>

// The radio has a block for each direction. The scheduler calls a block only when its
// output has room, so in a single block a slow receive chain would stop the bursts.
namespace gr::drip {
namespace {

// A call delivers about this long a stretch, since each wakes the blocks downstream.
constexpr double receive_call_s = 0.7e-3;
constexpr long least_samples_per_call = 8192;
constexpr long most_samples_per_call = 32768;
// On a clock that does not wait, the output holds this much, so that a pause in the
// receive chain is no overflow.
constexpr double receive_buffer_s = 0.25;
constexpr double most_receive_buffer_samples = 1 << 23; // of all channels

int samples_per_call(double samp_rate)
{
    return static_cast<int>(std::clamp(std::lround(receive_call_s * samp_rate),
                                       least_samples_per_call, most_samples_per_call));
}

pmt::pmt_t event_message(const sending_event& event)
{
    return radio_event{ event.what == sending_event::cause::late,
                        event.what == sending_event::cause::underflow, event.time,
                        event.resume_s, event.what == sending_event::cause::time_passed }
        .message();
}

} // namespace

//! The reading, which both sides write.
class shared_radio_reading
{
public:
    radio_reading get() const
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

    //! Adds what has happened since \p before, which then becomes \p now.
    void add(burst_sender::counts& before, const burst_sender::counts& now)
    {
        const std::lock_guard lock(d_mutex);
        d_reading.bursts += now.bursts - before.bursts;
        d_reading.late_bursts += now.late_bursts - before.late_bursts;
        d_reading.underflows += now.underflows - before.underflows;
        d_reading.skips += now.skips - before.skips;
        d_reading.missed_windows += now.overlapping_windows - before.overlapping_windows;
        before = now;
    }

    void add(sample_receiver::counts& before, const sample_receiver::counts& now)
    {
        const std::lock_guard lock(d_mutex);
        d_reading.samples += now.samples - before.samples;
        d_reading.overflows += now.overflows - before.overflows;
        d_reading.restarts += now.restarts - before.restarts;
        d_reading.missed_windows += now.missed_windows - before.missed_windows;
        before = now;
    }

    //! Runs \p step. If the device fails in it, logs and keeps the cause, and is false.
    bool attempt(gr::logger& logger, const std::function<void()>& step)
    {
        try {
            step();
            return true;
        } catch (const std::exception& fault) {
            logger.error("streaming has ended: {}", fault.what());
            const std::lock_guard lock(d_mutex);
            if (d_reading.error.empty())
                d_reading.error = fault.what();
            return false;
        }
    }

private:
    mutable std::mutex d_mutex;
    radio_reading d_reading;
};

class radio_sending_side : public gr::sync_block
{
public:
    radio_sending_side(radio_device::sptr device,
                       const streaming_options& options,
                       std::shared_ptr<shared_radio_reading> reading)
        : sync_block("radio_tx",
                     array_signature({ device->options().n_tx }, true),
                     io_signature::make(0, 0, 0)),
          d_device(std::move(device)),
          d_options(options),
          d_reading(std::move(reading)),
          d_bursts(array_ports(d_device->options().n_tx, true))
    {
        message_port_register_out(ports::async_msgs());
    }

    bool start() override
    {
        d_bursts.restart();
        d_counted = {};
        d_reading->attempt(*d_logger, [this] {
            d_sender = std::make_unique<burst_sender>(
                d_device->parts(), d_options.windows
                                       ? std::optional(d_options.window_extra_samples)
                                       : std::nullopt);
        });
        return sync_block::start();
    }

    bool stop() override
    {
        if (const auto sender = std::move(d_sender))
            d_reading->attempt(*d_logger, [&] {
                sender->rest();
                sender->take_events(); // counted, but their listener may be gone
                d_reading->add(d_counted, sender->totals());
            });
        return sync_block::stop();
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        if (!d_sender)
            return WORK_DONE;
        const int used = d_bursts.take(*this, *d_logger, input_items, noutput_items);
        const timed_burst* burst = d_bursts.whole_burst();
        if (burst == nullptr)
            return used;

        const bool succeeded = d_reading->attempt(*d_logger, [&] {
            repeat_until([&] { return d_sender->offer(burst->samples, burst->start); });
            // The transmitter makes no more until it hears of this.
            if (const std::optional<device_time> awaited = burst->awaited)
                repeat_until([&] { return d_sender->await(*awaited); });
        });
        return succeeded ? used : WORK_DONE;
    }

private:
    // Events are posted from the scheduler's thread, so never while the flowgraph
    // restarts.
    void report(burst_sender& sender)
    {
        for (const sending_event& event : sender.take_events())
            message_port_pub(ports::async_msgs(), event_message(event));
        if (d_counted.overlapping_windows == 0 && sender.totals().overlapping_windows > 0)
            d_logger->warn(
                "leaving out receive windows that overlap the one before; receive "
                "continuously, or lower window_extra_samples");
        d_reading->add(d_counted, sender.totals());
    }

    void repeat_until(const std::function<bool()>& step)
    {
        for (bool is_done = false;
             !is_done && !boost::this_thread::interruption_requested();) {
            is_done = step();
            report(*d_sender);
        }
    }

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
                         std::shared_ptr<shared_radio_reading> reading)
        : block("radio_rx",
                io_signature::make(0, 0, 0),
                array_signature({ device->options().n_rx }, true)),
          d_device(std::move(device)),
          d_continuous(!options.windows),
          d_samp_rate(d_device->options().samp_rate),
          d_reading(std::move(reading)),
          d_ports(d_device->options().n_rx, true),
          d_samples(d_ports.n_rows(), samples_per_call(d_continuous ? d_samp_rate : 0.0))
    {
        const radio_status status = d_device->status();
        for (const std::string& warning : status.warnings)
            d_logger->warn("{}", warning);
        const double held = std::min(receive_buffer_s * d_samp_rate,
                                     most_receive_buffer_samples / d_ports.n_rows());
        const long least = d_samples.cols() > least_samples_per_call
                               ? 2 * d_samples.cols()
                               : d_samples.cols();
        set_min_output_buffer(0,
                              std::max(status.clock_runs ? std::lround(held) : 0, least));
        d_guard.listen(
            *this, d_logger, ports::command(),
            [this](const pmt::pmt_t& message) { on_command(message); },
            message_guard::flood::keep_all);
    }

    uint64_t bad_messages() const { return d_guard.dropped(); }

    bool start() override
    {
        d_guard.start(*this);
        d_counted = {};
        d_reading->attempt(*d_logger, [this] {
            auto receiver = std::make_unique<sample_receiver>(d_device->parts());
            if (d_continuous)
                receiver->start_continuous();
            d_receiver = std::move(receiver);
        });
        return block::start();
    }

    bool stop() override
    {
        if (const auto receiver = std::move(d_receiver))
            d_reading->attempt(*d_logger, [&] { receiver->stop(); });
        return reserving_block::stop();
    }

    int general_work(int noutput_items,
                     gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        if (!d_receiver)
            return WORK_DONE;
        const auto rows = row_pointers(d_samples);
        sample_receiver::run run;
        // The scheduler puts a source that returns nothing to sleep for 0.25 s, unless it
        // has a message.
        const bool succeeded = d_reading->attempt(*d_logger, [&] {
            do {
                run = d_receiver->receive(rows.data(),
                                          std::min(noutput_items, d_samples.cols()));
                d_reading->add(d_counted, d_receiver->totals());
            } while (run.n_samples == 0 && empty_p(ports::command()) &&
                     !boost::this_thread::interruption_requested());
        });
        if (!succeeded)
            return WORK_DONE;
        if (run.time) {
            const uint64_t first = nitems_written(0);
            add_item_tag(0, first, tag_keys::rx_time(), make_time_tag(*run.time));
            add_item_tag(0, first, tag_keys::rx_rate(), pmt::from_double(d_samp_rate));
            add_item_tag(0, first, tag_keys::rx_freq(), pmt::from_double(run.freq_hz));
        }
        d_ports.write_rows(output_items, 0, run.n_samples, rows.data());
        return static_cast<int>(run.n_samples);
    }

private:
    void on_command(const pmt::pmt_t& message)
    {
        const dict_reader command(message);
        command.allow_only({ "antenna", "tx_gain_db", "rx_gain_db", "freq_hz" });
        if (const auto antenna = command.find("antenna")) {
            if (!pmt::is_symbol(*antenna))
                throw std::invalid_argument("antenna must be a symbol");
            d_device->set_rx_antenna(pmt::symbol_to_string(*antenna));
        }
        if (const auto freq_hz = command.number("freq_hz"))
            d_device->set_freq(*freq_hz);
        if (const auto gain_db = command.number("tx_gain_db"))
            d_device->set_tx_gain(*gain_db);
        if (const auto gain_db = command.number("rx_gain_db"))
            d_device->set_rx_gain(*gain_db);
    }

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

class radio_impl : public radio
{
public:
    radio_impl(const radio_device::sptr& device,
               const radio_options& channels,
               const streaming_options& options)
        : hier_block2("radio",
                      channels.n_tx > 0 ? array_signature({ channels.n_tx }, true)
                                        : io_signature::make(0, 0, 0),
                      array_signature({ channels.n_rx }, true)),
          d_device(device),
          d_reading(std::make_shared<shared_radio_reading>()),
          d_receiving(
              gnuradio::make_block_sptr<radio_receiving_side>(device, options, d_reading))
    {
        connect(d_receiving, 0, self(), 0);
        message_port_register_hier_in(ports::command());
        msg_connect(self(), ports::command(), d_receiving, ports::command());
        if (channels.n_tx == 0)
            return;
        const auto sending =
            gnuradio::make_block_sptr<radio_sending_side>(device, options, d_reading);
        connect(self(), 0, sending, 0);
        message_port_register_hier_out(ports::async_msgs());
        msg_connect(sending, ports::async_msgs(), self(), ports::async_msgs());
    }

    radio_device::sptr device() const override { return d_device; }
    radio_reading reading() const override { return d_reading->get(); }
    uint64_t bad_messages() const override { return d_receiving->bad_messages(); }

private:
    const radio_device::sptr d_device;
    const std::shared_ptr<shared_radio_reading> d_reading;
    const std::shared_ptr<radio_receiving_side> d_receiving;
};

radio::sptr radio::make(const radio_device::sptr& device,
                        const streaming_options& options)
{
    if (!device)
        throw std::invalid_argument("the radio needs a device");
    check_count("window_extra_samples", options.window_extra_samples, 0, 1 << 24);
    const radio_options channels = device->options();
    if (options.windows && channels.n_tx == 0)
        throw std::invalid_argument("windows follow bursts, so they need n_tx above 0");
    return gnuradio::make_block_sptr<radio_impl>(device, channels, options);
}

} // namespace gr::drip
