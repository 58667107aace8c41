// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_transmitter_impl.h"

#include "blocks/link_messages.h"
#include "common/checks.h"
#include "common/row_pointers.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/io_signature.h>

#include <random>

namespace gr::drip {
namespace {

constexpr uint64_t frames_per_metrics = 100;
constexpr int faults_before_skip = 3; // one late burst can report in two frames' time
// The `sent` output holds this much, so that a pause in its readers delays no burst.
constexpr double sent_buffer_s = 0.25;
constexpr double most_sent_buffer_symbols = 1 << 21; // of all antennas

io_signature::sptr transmitter_outputs(int n_tx, bool vector_ports)
{
    const array_ports radio(n_tx, vector_ports);
    std::vector<int> sizes = radio.item_sizes();
    sizes.push_back(n_tx * int{ sizeof(gr_complex) });
    return io_signature::makev(radio.n_ports(), radio.n_ports() + 1, sizes);
}

std::vector<segment_sender> make_senders(const transmitter_options& options)
{
    const int n_users = check_count("n_users", options.n_users, 1, max_users);
    return std::vector(n_users,
                       segment_sender(options.repeat_lost, std::random_device()()));
}

//! Sends \p count of the last \p left columns.
void send_next(gr::block& block,
               const array_ports& ports,
               const gr_vector_void_star& output_items,
               const stream_matrix& samples,
               int& left,
               int count)
{
    ports.write_rows(output_items, 0, count,
                     row_pointers(samples, samples.cols() - left).data());
    ports.produce(block, count);
    left -= count;
}

} // namespace

frame_transmitter::sptr frame_transmitter::make(const frame_options& frame,
                                                const designer_options& design,
                                                const transmitter_options& options,
                                                bool vector_ports)
{
    return gnuradio::make_block_sptr<frame_transmitter_impl>(frame_layout(frame), design,
                                                             options, vector_ports);
}

frame_transmitter_impl::frame_transmitter_impl(const frame_layout& layout,
                                               const designer_options& design,
                                               const transmitter_options& options,
                                               bool vector_ports)
    : block("frame_transmitter",
            io_signature::make(0, 0, 0),
            transmitter_outputs(layout.n_tx, vector_ports)),
      d_radio(layout.n_tx, vector_ports),
      d_sent(layout.n_tx, true, d_radio.end_port()),
      d_layout(layout),
      d_options(options),
      d_updates(options.n_users, design),
      d_builder(
          layout, design, constellation(options.constellation), make_senders(options)),
      d_shaper(layout, options.amplitude)
{
    check_range("lead_s", options.lead_s, 0.0, 60.0);
    frame_transmitter_impl::set_start_time(options.start_time_s);
    // The front end must see frames that the radio has yet to send.
    d_radio.reserve(*this, layout.frame_len);
    const double held = std::min(sent_buffer_s * layout.samp_rate / layout.sps,
                                 most_sent_buffer_symbols / layout.n_tx);
    set_min_output_buffer(d_sent.first_port(),
                          std::max(std::lround(held), 4L * layout.frame_len));

    message_port_register_out(ports::frames());
    message_port_register_out(ports::metrics());
    // GRC numbers a port's name only when there are several.
    listen_for_pdus(ports::data(), 0);
    for (int user = 0; user < options.n_users; ++user)
        listen_for_pdus(pmt::intern("data" + std::to_string(user)), user);
    listen(ports::cmd(), [this](const auto& message) { d_updates.handle_cmd(message); });
    listen(ports::sound(), [this](const auto& message) {
        sound(dict_reader(message).required_count("frames", 0, INT32_MAX));
    });
    listen(ports::async_msgs(), [this](const auto& message) { on_radio_event(message); });
    listen(ports::channel(),
           [this](const auto& message) { d_updates.handle_channel(message); });
    listen(ports::scene(),
           [this](const auto& message) { d_updates.handle_scene(message); });
    listen(ports::reports(), [this](const auto& message) {
        const auto report = user_report::parse(message);
        const std::lock_guard lock(d_mutex);
        if (report.received)
            d_builder.sender(report.user).acknowledge(*report.received);
    });
    listen(ports::calibration(), [this](const auto& message) {
        const auto order = calibration_order::parse(message);
        const std::lock_guard lock(d_mutex);
        d_shaper.set_chains(order.tx);
        d_measuring = order.measuring;
    });
}

void frame_transmitter_impl::listen(const pmt::pmt_t& port,
                                    const message_guard::handler& handle)
{
    d_guard.listen(*this, d_logger, port, handle);
}

void frame_transmitter_impl::listen_for_pdus(const pmt::pmt_t& port, int user)
{
    d_guard.listen(
        *this, d_logger, port,
        [this, user](const auto& message) { on_pdu(user, message); },
        message_guard::flood::keep_all);
}

bool frame_transmitter_impl::send(int user, const std::vector<uint8_t>& pdu)
{
    const std::lock_guard lock(d_mutex);
    return d_builder.sender(user).push(pdu.data(), pdu.size());
}

size_t frame_transmitter_impl::pending_bytes(int user)
{
    const std::lock_guard lock(d_mutex);
    return d_builder.sender(user).pending_bytes();
}

void frame_transmitter_impl::sound(int n_frames)
{
    const std::lock_guard lock(d_mutex);
    d_sounding_left = check_count("n_frames", n_frames, 0, INT32_MAX);
}

void frame_transmitter_impl::set_start_time(double time_s)
{
    check_range("start_time_s", time_s, 0.0, device_time::latest_s);
    const std::lock_guard lock(d_mutex);
    const auto frame = static_cast<int64_t>(std::ceil(time_s / d_layout.frame_s()));
    if (frame < d_reading.next_frame)
        for (int user = 0; user < d_builder.n_users(); ++user)
            d_builder.sender(user).repeat_all(static_cast<uint32_t>(frame));
    d_reading.next_frame = frame;
    d_skipped_to = 0;
}

transmitter_reading frame_transmitter_impl::reading() const
{
    const std::lock_guard lock(d_mutex);
    return d_reading;
}

void frame_transmitter_impl::on_pdu(int user, const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
        throw std::invalid_argument("expected a PDU holding a u8vector");
    if (send(user, pmt::u8vector_elements(pmt::cdr(message))))
        return;
    const std::lock_guard lock(d_mutex);
    ++d_reading.dropped_pdus;
    throw std::length_error("16 MiB are already waiting for this user");
}

void frame_transmitter_impl::skip_to(int64_t frame)
{
    if (frame <= d_reading.next_frame)
        return;
    d_reading.next_frame = frame;
    ++d_reading.restarts;
}

void frame_transmitter_impl::count_fault(bool late)
{
    ++(late ? d_reading.late_bursts : d_reading.underflows);
    const uint64_t faults = d_reading.late_bursts + d_reading.underflows;
    if ((faults & (faults - 1)) == 0)
        d_logger->warn("{} late bursts and {} underflows so far", d_reading.late_bursts,
                       d_reading.underflows);
}

// The UHD sink passes on a report per channel and packet, and leaves the rest to us. One
// faulty frame needs no skip. But an RFNoC device discards late bursts in real time, so
// faults in frame after frame end only with a gap.
void frame_transmitter_impl::on_sink_fault(bool late, int64_t now)
{
    const int64_t frames_since = now - std::exchange(d_last_faulty_frame, now);
    if (frames_since != 0) {
        count_fault(late);
        d_faulty_in_a_row = frames_since == 1 ? d_faulty_in_a_row + 1 : 1;
    }
    const bool persists = d_faulty_in_a_row >= faults_before_skip && now >= d_skipped_to;
    if (d_reading.next_frame > now && !persists)
        return;
    d_skipped_to = std::max(d_reading.next_frame, now + 1) +
                   std::lround(d_options.lead_s / d_layout.frame_s());
    skip_to(d_skipped_to);
}

void frame_transmitter_impl::on_radio_event(const pmt::pmt_t& message)
{
    const auto event = radio_event::parse(message);
    const bool is_fault = event.late || event.underflow;
    const std::lock_guard lock(d_mutex);
    if (is_fault && event.time && !event.resume_s)
        on_sink_fault(event.late,
                      event.time->sample(d_layout.samp_rate) / d_layout.frame_samples());
    else if (is_fault)
        count_fault(event.late);
    if (event.resume_s)
        skip_to(static_cast<int64_t>(std::ceil(*event.resume_s / d_layout.frame_s())));
}

frame_kind frame_transmitter_impl::next_kind()
{
    if (d_measuring)
        return frame_kind::calibration;
    ++d_reading.frames;
    if (d_sounding_left == 0 && d_builder.has_users())
        return frame_kind::data;
    d_sounding_left = std::max(d_sounding_left - 1, 0);
    ++d_reading.sounding_frames;
    return frame_kind::sounding;
}

void frame_transmitter_impl::begin_frame(bool has_sent_output)
{
    designer& design = d_builder.designer();
    d_settings_changed = d_updates.apply(design) || d_settings_changed;
    const frame_info info{ d_reading.next_frame++, next_kind() };
    stream_matrix& frame = d_builder.build(info);
    d_burst = &d_shaper.shape(frame, design.options().papr_db, !d_measuring);
    d_frame = &frame;
    d_samples_left = d_burst->cols();
    d_symbols_left = has_sent_output ? frame.cols() : 0;

    const auto time = device_time::of_sample(info.number * d_layout.frame_samples(),
                                             d_layout.samp_rate);
    add_item_tag(0, nitems_written(0), tag_keys::tx_time(), make_time_tag(time));
    add_item_tag(0, nitems_written(0), tag_keys::packet_len(),
                 pmt::from_long(d_samples_left));
    const pmt::pmt_t tag = write_frame_tag(info).count("length", frame.cols()).dict();
    const int sent = d_sent.first_port();
    if (has_sent_output)
        add_item_tag(sent, nitems_written(sent), tag_keys::frame(), tag);
    if (info.kind == frame_kind::data) {
        if (has_sent_output && std::exchange(d_settings_changed, false))
            add_item_tag(sent, nitems_written(sent), tag_keys::settings(),
                         dict_writer()
                             .value("channel", make_channel_message(design.channel()))
                             .value("scene", make_scene_message(design.scene()))
                             .number("papr_db", design.options().papr_db)
                             .number("epsilon", design.options().epsilon)
                             .number("gain", design.gain())
                             .dict());
        count_data_frame();
    }
    if (info.kind == frame_kind::calibration)
        return; // users cannot answer these, so they are no tick of the collector's clock
    message_port_pub(ports::frames(), tag);
    if (d_reading.frames % frames_per_metrics == 0)
        publish_metrics();
}

void frame_transmitter_impl::count_data_frame()
{
    const design_reports& reports = d_builder.reports();
    d_peak_warning.check(reports, *d_logger);
    d_summary.add(reports, 0, reports.blocks.size());
    d_reading.blocks += reports.blocks.size();
    for (const block_report& block : reports.blocks)
        d_reading.relaxed_blocks += block.status != design_status::ok;
    d_reading.repeats = 0;
    for (int user = 0; user < d_builder.n_users(); ++user)
        d_reading.repeats += d_builder.sender(user).repeats();
}

void frame_transmitter_impl::publish_metrics()
{
    dict_writer fields = d_summary.n_blocks() > 0 ? d_summary.fields() : dict_writer();
    d_summary = {};
    message_port_pub(ports::metrics(), fields.count("frames", d_reading.frames)
                                           .count("late_bursts", d_reading.late_bursts)
                                           .count("underflows", d_reading.underflows)
                                           .count("restarts", d_reading.restarts)
                                           .count("repeats", d_reading.repeats)
                                           .count("dropped_pdus", d_reading.dropped_pdus)
                                           .dict());
}

bool frame_transmitter_impl::start()
{
    d_guard.start(*this);
    d_samples_left = d_symbols_left = 0; // the sink forgets a burst that a stop cut short
    return block::start();
}

bool frame_transmitter_impl::stop()
{
    outlive_late_messages(*this);
    return reserving_block::stop();
}

int frame_transmitter_impl::general_work(int noutput_items,
                                         gr_vector_int& /*ninput_items*/,
                                         gr_vector_const_void_star& /*input_items*/,
                                         gr_vector_void_star& output_items)
{
    if (d_samples_left == 0 && d_symbols_left == 0) {
        const std::lock_guard lock(d_mutex);
        if (d_options.max_frames > 0 && d_reading.frames >= d_options.max_frames)
            return WORK_DONE;
        begin_frame(static_cast<int>(output_items.size()) > d_sent.first_port());
    }

    if (const int count = std::min(d_symbols_left, noutput_items))
        send_next(*this, d_sent, output_items, *d_frame, d_symbols_left, count);
    if (const int count = std::min(d_samples_left, noutput_items))
        send_next(*this, d_radio, output_items, *d_burst, d_samples_left, count);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::drip
