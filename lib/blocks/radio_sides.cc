// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_sides.h"

#include "blocks/link_messages.h"
#include "common/row_pointers.h"

#include <gnuradio/io_signature.h>

#include <boost/thread/thread.hpp>

namespace gr::drip {
namespace {

constexpr long most_burst_samples = 1 << 26; // of all channels
constexpr int most_samples_per_call = 8192;
// On a clock that does not wait, the output holds this much, so that a pause in the
// receive chain is no overflow.
constexpr double receive_buffer_s = 0.25;
constexpr double most_receive_buffer_samples = 1 << 23; // of all channels

pmt::pmt_t event_message(const sending_event& event)
{
    return radio_event{ event.what == sending_event::cause::late,
                        event.what == sending_event::cause::underflow, event.time,
                        event.resume_s, event.what == sending_event::cause::time_passed }
        .message();
}

} // namespace

radio_reading shared_radio_reading::get() const
{
    const std::lock_guard lock(d_mutex);
    return d_reading;
}

void shared_radio_reading::add(burst_sender::counts& before,
                               const burst_sender::counts& now)
{
    const std::lock_guard lock(d_mutex);
    d_reading.bursts += now.bursts - before.bursts;
    d_reading.late_bursts += now.late_bursts - before.late_bursts;
    d_reading.underflows += now.underflows - before.underflows;
    d_reading.skips += now.skips - before.skips;
    d_reading.missed_windows += now.overlapping_windows - before.overlapping_windows;
    before = now;
}

void shared_radio_reading::add(sample_receiver::counts& before,
                               const sample_receiver::counts& now)
{
    const std::lock_guard lock(d_mutex);
    d_reading.samples += now.samples - before.samples;
    d_reading.overflows += now.overflows - before.overflows;
    d_reading.restarts += now.restarts - before.restarts;
    d_reading.missed_windows += now.missed_windows - before.missed_windows;
    before = now;
}

bool shared_radio_reading::attempt(gr::logger& logger, const std::function<void()>& step)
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

radio_sending_side::radio_sending_side(radio_device::sptr device,
                                       const streaming_options& options,
                                       std::shared_ptr<shared_radio_reading> reading)
    : sync_block("radio_tx",
                 array_signature({ device->options().n_tx }, true),
                 io_signature::make(0, 0, 0)),
      d_device(std::move(device)),
      d_options(options),
      d_reading(std::move(reading)),
      d_ports(d_device->options().n_tx, true)
{
    message_port_register_out(ports::async_msgs());
}

bool radio_sending_side::start()
{
    d_start.reset();
    d_counted = {};
    d_reading->attempt(*d_logger, [this] {
        d_sender = std::make_unique<burst_sender>(
            d_device->parts(), d_options.windows
                                   ? std::optional(d_options.window_extra_samples)
                                   : std::nullopt);
    });
    return sync_block::start();
}

bool radio_sending_side::stop()
{
    if (const auto sender = std::move(d_sender))
        d_reading->attempt(*d_logger, [&] {
            sender->rest();
            sender->take_events(); // counted, but their listener may be gone
            d_reading->add(d_counted, sender->totals());
        });
    return sync_block::stop();
}

void radio_sending_side::begin_burst(const pmt::pmt_t& length, uint64_t offset)
{
    const long most = most_burst_samples / d_ports.n_rows();
    if (!pmt::is_integer(length) || pmt::to_long(length) < 1 ||
        pmt::to_long(length) > most)
        throw std::invalid_argument("packet_len must be from 1 to " +
                                    std::to_string(most));
    std::vector<tag_t> times;
    get_tags_in_range(times, 0, offset, offset + 1, tag_keys::tx_time());
    if (times.empty())
        throw std::invalid_argument("it has no tx_time tag");
    const device_time start = parse_time(times[0].value);
    get_tags_in_range(times, 0, offset, offset + 1, tag_keys::awaited_time());
    d_awaited = times.empty() ? std::nullopt : std::optional(parse_time(times[0].value));
    d_start = start;
    if (d_burst.cols() != pmt::to_long(length))
        d_burst =
            matrix<gr_complex>(d_ports.n_rows(), static_cast<int>(pmt::to_long(length)));
    d_gathered = 0;
}

int radio_sending_side::find_burst(int available)
{
    get_tags_in_window(d_tags, 0, 0, available, tag_keys::packet_len());
    if (d_tags.empty() || d_tags[0].offset > nitems_read(0)) {
        // A stop can cut a burst short, so only a stream with no burst at all is odd.
        if (d_tags.empty() && d_burst.empty() && !std::exchange(d_said_untagged, true))
            d_logger->warn("dropping samples until a burst begins with packet_len and "
                           "tx_time tags, as a DRIP Transmitter gives them");
        return d_tags.empty() ? available
                              : static_cast<int>(d_tags[0].offset - nitems_read(0));
    }
    try {
        begin_burst(d_tags[0].value, d_tags[0].offset);
        return 0;
    } catch (const std::invalid_argument& fault) {
        if (!std::exchange(d_said_untagged, true))
            d_logger->warn("dropping bad bursts; the first: {}", fault.what());
        return 1;
    }
}

int radio_sending_side::gather(const gr_vector_const_void_star& input_items,
                               int available)
{
    int count = std::min(available, d_burst.cols() - d_gathered);
    // A burst that another interrupts was cut short by a stop, and is dropped.
    get_tags_in_window(d_tags, 0, d_gathered == 0 ? 1 : 0, count, tag_keys::packet_len());
    if (!d_tags.empty()) {
        d_start.reset();
        return static_cast<int>(d_tags[0].offset - nitems_read(0));
    }
    const gr_complex* const* rows = d_ports.read(input_items, 0, count);
    for (int row = 0; row < d_burst.rows(); ++row)
        std::transform(rows[row], rows[row] + count, d_burst.row(row) + d_gathered,
                       [](gr_complex sample) {
                           return std::isfinite(sample.real() + sample.imag())
                                      ? sample
                                      : gr_complex();
                       });
    d_gathered += count;
    return count;
}

// Events are posted from the scheduler's thread, so never while the flowgraph restarts.
void radio_sending_side::report(burst_sender& sender)
{
    for (const sending_event& event : sender.take_events())
        message_port_pub(ports::async_msgs(), event_message(event));
    if (d_counted.overlapping_windows == 0 && sender.totals().overlapping_windows > 0)
        d_logger->warn("leaving out receive windows that overlap the one before; receive "
                       "continuously, or lower window_extra_samples");
    d_reading->add(d_counted, sender.totals());
}

void radio_sending_side::repeat_until(const std::function<bool()>& step)
{
    for (bool is_done = false;
         !is_done && !boost::this_thread::interruption_requested();) {
        is_done = step();
        report(*d_sender);
    }
}

int radio_sending_side::work(int noutput_items,
                             gr_vector_const_void_star& input_items,
                             gr_vector_void_star& /*output_items*/)
{
    if (!d_sender)
        return WORK_DONE;
    if (!d_start)
        if (const int skipped = find_burst(noutput_items))
            return skipped;
    const int used = gather(input_items, noutput_items);
    if (!d_start || d_gathered < d_burst.cols())
        return used;

    const device_time start = *std::exchange(d_start, std::nullopt);
    const bool is_sound = d_reading->attempt(*d_logger, [&] {
        repeat_until([&] { return d_sender->offer(d_burst, start); });
        // The transmitter makes no more until it hears of this.
        if (const std::optional<device_time> awaited = d_awaited)
            repeat_until([&] { return d_sender->await(*awaited); });
    });
    return is_sound ? used : WORK_DONE;
}

radio_receiving_side::radio_receiving_side(radio_device::sptr device,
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
      d_samples(d_ports.n_rows(), most_samples_per_call)
{
    const radio_status status = d_device->status();
    for (const std::string& warning : status.warnings)
        d_logger->warn("{}", warning);
    const double held = std::min(receive_buffer_s * d_samp_rate,
                                 most_receive_buffer_samples / d_ports.n_rows());
    set_min_output_buffer(
        0, std::max<long>(status.clock_runs ? std::lround(held) : 0, d_samples.cols()));
    d_guard.listen(
        *this, d_logger, ports::command(),
        [this](const pmt::pmt_t& message) { on_command(message); },
        message_guard::flood::keep_all);
}

void radio_receiving_side::on_command(const pmt::pmt_t& message)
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

bool radio_receiving_side::start()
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

bool radio_receiving_side::stop()
{
    if (const auto receiver = std::move(d_receiver))
        d_reading->attempt(*d_logger, [&] { receiver->stop(); });
    return reserving_block::stop();
}

int radio_receiving_side::general_work(int noutput_items,
                                       gr_vector_int& /*ninput_items*/,
                                       gr_vector_const_void_star& /*input_items*/,
                                       gr_vector_void_star& output_items)
{
    if (!d_receiver)
        return WORK_DONE;
    const auto rows = row_pointers(d_samples);
    sample_receiver::run run;
    // The scheduler puts a source that returns nothing to sleep for 0.25 s, unless it
    // has a message.
    const bool is_sound = d_reading->attempt(*d_logger, [&] {
        do {
            run = d_receiver->receive(rows.data(),
                                      std::min(noutput_items, d_samples.cols()));
            d_reading->add(d_counted, d_receiver->totals());
        } while (run.n_samples == 0 && empty_p(ports::command()) &&
                 !boost::this_thread::interruption_requested());
    });
    if (!is_sound)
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

} // namespace gr::drip
