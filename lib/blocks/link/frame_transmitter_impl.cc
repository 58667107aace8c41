// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/frame_transmitter_impl.h"

#include "core/checks.h"
#include "core/row_pointers.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/io_signature.h>

#include <boost/thread/thread.hpp>

#include <ctime>
#include <random>

namespace gr::drip {
namespace {

constexpr uint64_t frames_per_metrics = 100;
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

std::vector<arq_sender> make_senders(const transmitter_options& options)
{
    const int n_users = check_count("n_users", options.n_users, 1, max_users);
    return std::vector(n_users, arq_sender(options.repeat_lost, std::random_device()()));
}

double seconds_on(clockid_t clock)
{
    timespec now{};
    clock_gettime(clock, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

//! This thread's CPU time, which a stall of the host does not lengthen.
double cpu_clock_s() { return seconds_on(CLOCK_THREAD_CPUTIME_ID); }
//! It advances only while this thread does not run.
double idle_clock_s() { return seconds_on(CLOCK_MONOTONIC) - cpu_clock_s(); }

//! The first that starts at or after \p time_s.
int64_t frame_at(const frame_layout& layout, double time_s)
{
    return static_cast<int64_t>(std::ceil(time_s / layout.frame_s()));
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
      d_traits(traits_of(layout)),
      d_updates(options.n_users, design),
      d_options(options),
      d_builder(layout, design, make_senders(options)),
      d_scheduler(layout, design, options.n_users, options.take_turns),
      d_pacer(layout.frame_s(),
              options.queue_s.value_or(d_traits.default_queue_s),
              options.lead_s),
      d_shaper(layout, options.amplitude)
{
    d_scheduler.set_mode(options.constellation, options.code_rate);
    d_scheduler.set_priority(options.priority);
    d_reading.frames_served.resize(options.n_users);
    frame_transmitter_impl::set_start_time(options.start_time_s);
    // The front end must see frames that the radio has yet to send.
    d_radio.reserve(*this, layout.sent_len());
    const double held = std::min(sent_buffer_s / layout.frame_s() * layout.sent_len(),
                                 most_sent_buffer_symbols / layout.n_tx);
    set_min_output_buffer(d_sent.first_port(),
                          std::max(std::lround(held), 4L * layout.sent_len()));

    message_port_register_out(ports::frames());
    message_port_register_out(ports::metrics());
    listen_to_ports();
}

void frame_transmitter_impl::listen_to_ports()
{
    const auto listen = [this](const pmt::pmt_t& port,
                               const message_guard::handler& handle) {
        d_guard.listen(*this, d_logger, port, handle);
    };
    const auto listen_for_pdus = [this](const pmt::pmt_t& port, int user) {
        d_guard.listen(
            *this, d_logger, port,
            [this, user](const auto& message) { on_pdu(user, message); },
            message_guard::flood::keep_all);
    };
    // GRC numbers a port's name only when there are several.
    listen_for_pdus(ports::data(), 0);
    for (int user = 0; user < d_builder.n_users(); ++user)
        listen_for_pdus(pmt::intern("data" + std::to_string(user)), user);
    listen(ports::cmd(), [this](const auto& message) { d_updates.handle_cmd(message); });
    listen(ports::sound(), [this](const auto& message) {
        sound(dict_reader(message).required_count("frames", 0, INT32_MAX));
    });
    listen(ports::async_msgs(), [this](const auto& message) { on_radio_event(message); });
    listen(ports::channel(), [this](const auto& message) {
        heard_frames frames = parse_heard_frames(message);
        d_updates.handle_channel(message);
        d_heard_frames = std::move(frames);
    });
    listen(ports::scene(),
           [this](const auto& message) { d_updates.handle_scene(message); });
    listen(ports::reports(),
           [this](const auto& message) { on_report(user_report::parse(message)); });
    listen(ports::calibration(), [this](const auto& message) {
        const auto order = calibration_order::parse(message);
        d_shaper.set_chains(order.tx);
        d_measuring = order.measuring;
    });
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

void frame_transmitter_impl::set_design(design_function design)
{
    const std::lock_guard lock(d_mutex);
    d_options.design = std::move(design);
    d_has_new_design = true;
    d_reading.design_error.clear();
}

void frame_transmitter_impl::set_constellation(const std::string& constellation)
{
    const std::lock_guard lock(d_mutex);
    d_scheduler.set_mode(constellation, d_options.code_rate);
    d_options.constellation = constellation;
}

void frame_transmitter_impl::set_code_rate(const std::string& code_rate)
{
    const std::lock_guard lock(d_mutex);
    d_scheduler.set_mode(d_options.constellation, code_rate);
    d_options.code_rate = code_rate;
}

void frame_transmitter_impl::set_priority(const std::string& priority)
{
    const std::lock_guard lock(d_mutex);
    d_scheduler.set_priority(priority);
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
    const int64_t frame = frame_at(d_layout, time_s);
    if (frame < d_pacer.next_frame())
        for (int user = 0; user < d_builder.n_users(); ++user)
            d_builder.sender(user).repeat_all(static_cast<uint32_t>(frame));
    d_pacer.start_at(frame);
}

transmitter_reading frame_transmitter_impl::reading() const
{
    const std::lock_guard lock(d_mutex);
    transmitter_reading reading = d_reading;
    for (int user = 0; user < d_builder.n_users(); ++user)
        reading.modes.push_back(d_scheduler.mode_of(user).name());
    reading.turns = d_scheduler.n_slots();
    reading.channel_age_s = d_scheduler.mean_channel_age_s();
    reading.repeats = d_builder.repeats();
    reading.next_frame = d_pacer.next_frame();
    reading.frame_step = d_pacer.frame_step();
    reading.late_bursts = d_pacer.totals().late_bursts;
    reading.underflows = d_pacer.totals().underflows;
    reading.restarts = d_pacer.totals().skips;
    reading.queue_s = d_pacer.queue_s();
    const floor_reach& reach = d_scheduler.reach();
    reading.min_sinr_db = reach.asked_db;
    reading.reachable_sinr_db = reach.reachable_db;
    reading.floor_limit = reach.limit;
    return reading;
}

void frame_transmitter_impl::on_report(const user_report& report)
{
    const std::lock_guard lock(d_mutex);
    arq_sender& sender = d_builder.sender(report.user);
    if (report.received)
        sender.acknowledge(*report.received);
    if (report.quality)
        d_scheduler.add_quality(report.user, *report.quality);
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

void frame_transmitter_impl::on_radio_event(const pmt::pmt_t& message)
{
    const auto event = radio_event::parse(message);
    const bool is_fault = event.late || event.underflow;
    const std::lock_guard lock(d_mutex);
    const frame_pacer::counts& totals = d_pacer.totals();
    const uint64_t faults_before = totals.late_bursts + totals.underflows;
    const int64_t now =
        event.time ? event.time->sample(d_layout.samp_rate) / d_layout.frame_samples()
                   : 0;
    if (event.time)
        d_pacer.on_passed(now);
    if (is_fault && event.time && !event.resume_s)
        d_pacer.on_sink_fault(event.late, now);
    else if (is_fault)
        d_pacer.count_fault(event.late);
    if (event.resume_s)
        d_pacer.skip_to(frame_at(d_layout, *event.resume_s));
    const uint64_t faults = totals.late_bursts + totals.underflows;
    if (faults > faults_before && is_worth_logging(faults))
        d_logger->warn("{} late bursts and {} underflows so far", totals.late_bursts,
                       totals.underflows);
}

frame_kind frame_transmitter_impl::next_kind()
{
    if (d_measuring)
        return frame_kind::calibration;
    ++d_reading.frames;
    if (d_sounding_left == 0 && d_scheduler.has_users())
        return frame_kind::data;
    d_sounding_left = std::max(d_sounding_left - 1, 0);
    ++d_reading.sounding_frames;
    return frame_kind::sounding;
}

void frame_transmitter_impl::take_updates()
{
    if (std::exchange(d_has_new_design, false)) {
        d_builder.precoder().set_function(d_options.design);
        d_scheduler.plan_again();
    }
    if (const channel_tensor* channel = d_updates.take_channel())
        d_scheduler.add_channel(*channel, d_heard_frames, d_pacer.next_frame());
    if (std::optional<design_settings> settings = d_updates.take()) {
        d_settings_changed = true;
        d_scheduler.update(std::move(*settings), d_builder.precoder());
    }
}

frame_transmitter_impl::frame_order frame_transmitter_impl::order_frame()
{
    time_last_frame();
    take_updates();
    frame_order order{ { d_pacer.take_frame(), next_kind() }, {} };
    if (order.info.kind == frame_kind::data) {
        order.shares = d_scheduler.next(order.info.number, d_builder);
        d_builder.load(order.info.number, order.shares);
    } else {
        d_ordered_s.reset();
    }
    return order;
}

stream_matrix& frame_transmitter_impl::build_frame(frame_order& order)
{
    try {
        return d_builder.build(order.info.kind);
    } catch (const design_failure& fault) {
        const std::lock_guard lock(d_mutex);
        ++d_reading.sounding_frames;
        // A stop cuts a slow function short, which is not its fault.
        if (!boost::this_thread::interruption_requested()) {
            const uint64_t failures = ++d_reading.failed_designs;
            if (std::exchange(d_reading.design_error, fault.what()).empty() ||
                is_worth_logging(failures))
                d_logger->error("{}; {} frames have gone out as sounding frames",
                                fault.what(), failures);
        }
    }
    order.info.kind = frame_kind::sounding;
    d_ordered_s.reset();
    return d_builder.build(order.info.kind);
}

// From one order to the next, the thread has done all that a frame costs: its messages,
// planning, coding, design, shaping and copying out.
void frame_transmitter_impl::time_last_frame()
{
    const double now_s = cpu_clock_s();
    const std::optional<double> ordered_s = std::exchange(d_ordered_s, now_s);
    if (!ordered_s)
        return;
    const double work_s = now_s - *ordered_s + d_function_s;
    d_reading.work_s += work_s;
    const bool has_function = d_builder.precoder().has_function();
    d_pacer.add_work_time(work_s, has_function || d_traits.skips_frames_when_slow);
    if (d_pacer.frame_step() > 1 && !std::exchange(d_said_slow, true))
        d_logger->warn("{} takes {:.3g} ms for a frame of {:.3g} ms, so only one frame "
                       "in {} is sent",
                       has_function ? "the design function" : "the transmitter",
                       1e3 * d_pacer.work_s(), 1e3 * d_layout.frame_s(),
                       d_pacer.frame_step());
}

void frame_transmitter_impl::tag_burst(const frame_info& info)
{
    const auto time_of = [this](int64_t frame) {
        return make_time_tag(
            device_time::of_sample(frame * d_layout.frame_samples(), d_layout.samp_rate));
    };
    add_item_tag(0, nitems_written(0), tag_keys::tx_time(), time_of(info.number));
    add_item_tag(0, nitems_written(0), tag_keys::packet_len(),
                 pmt::from_long(d_samples_left));
    if (const std::optional<int64_t> awaited = d_pacer.on_sent(info.number))
        add_item_tag(0, nitems_written(0), tag_keys::awaited_time(), time_of(*awaited));
}

void frame_transmitter_impl::tag_settings()
{
    const designer& design = d_builder.precoder().designer();
    dict_writer fields;
    if (d_traits.has_flat_channel)
        fields.value("channel", make_channel_message(design.channel()));
    const int sent = d_sent.first_port();
    add_item_tag(sent, nitems_written(sent), tag_keys::settings(),
                 fields.value("scene", make_scene_message(d_builder.precoder().scene()))
                     .number("papr_db", design.options().papr_db)
                     .number("epsilon", design.options().epsilon)
                     .number("gain", d_builder.precoder().gain())
                     .dict());
}

void frame_transmitter_impl::begin_frame(frame_order order, bool has_sent_output)
{
    // A user's function runs on another thread, and may also wait.
    const bool has_function = d_builder.precoder().has_function();
    const double idle_s = has_function ? idle_clock_s() : 0.0;
    stream_matrix& frame = build_frame(order);
    d_function_s = has_function ? idle_clock_s() - idle_s : 0.0;
    const frame_info& info = order.info;
    d_burst = &d_shaper.shape(frame, d_builder.precoder().designer().options().papr_db,
                              !d_measuring);
    d_frame = &frame;
    d_samples_left = d_burst->cols();
    d_symbols_left = has_sent_output ? frame.cols() : 0;

    const std::lock_guard lock(d_mutex);
    d_reading.clipped_samples = d_shaper.clipped_samples();
    tag_burst(info);
    dict_writer fields = write_frame_tag(info).count("length", frame.cols());
    const int sent = d_sent.first_port();
    if (has_sent_output)
        add_item_tag(sent, nitems_written(sent), tag_keys::frame(), fields.dict());
    if (info.kind == frame_kind::data) {
        if (has_sent_output && std::exchange(d_settings_changed, false))
            tag_settings();
        count_data_frame(order, fields);
    }
    if (info.kind == frame_kind::calibration)
        return; // users cannot answer these, so they are no tick of the collector's clock
    message_port_pub(ports::frames(), fields.dict());
    if (d_reading.frames % frames_per_metrics == 0)
        publish_metrics();
}

void frame_transmitter_impl::count_data_frame(const frame_order& order,
                                              dict_writer& fields)
{
    const design_reports& reports = d_builder.reports();
    const precoder& design = d_builder.precoder();
    d_scheduler.observe(reports, design);
    if (design.uses_designer()) {
        d_peak_warning.check(reports, *d_logger);
        d_limit_warnings.check(reports, d_scheduler.reach(), *d_logger);
    }
    d_summary.add(reports, 0, reports.blocks.size());
    const size_t relaxed =
        reports.blocks.size() - count_blocks(reports, design_status::ok);
    d_reading.blocks += reports.blocks.size();
    d_reading.relaxed_blocks += relaxed;
    d_reading.sinr_relaxed_blocks += count_blocks(reports, design_status::sinr_relaxed);
    d_reading.similarity_relaxed_blocks +=
        count_blocks(reports, design_status::similarity_relaxed);
    d_reading.peak_relaxed_blocks += count_blocks(reports, design_status::peak_relaxed);
    d_reading.data_s += d_pacer.frame_step() * d_layout.frame_s();
    uint64_t served = 0;
    for (size_t row = 0; row < order.shares.size(); ++row)
        if (design.is_present(static_cast<int>(row))) {
            served |= uint64_t{ 1 } << order.shares[row].user;
            ++d_reading.frames_served[order.shares[row].user];
        }
    fields.count("blocks", reports.blocks.size())
        .count("relaxed_blocks", relaxed)
        .count("users", served);
    if (d_options.measure_peaks || !design.uses_designer())
        fields.number("peak_db", to_db(d_builder.peak()));
    if (const std::optional<double> age_s = d_scheduler.channel_age_s())
        fields.number("channel_age_s", *age_s);
}

void frame_transmitter_impl::publish_metrics()
{
    dict_writer fields = d_summary.n_blocks() > 0 ? d_summary.fields() : dict_writer();
    d_summary = {};
    if (const std::optional<double> age_s = d_scheduler.channel_age_s())
        fields.number("channel_age_s", *age_s);
    if (const floor_reach& reach = d_scheduler.reach(); !reach.reachable_db.empty())
        fields.numbers("min_sinr_db", reach.asked_db)
            .numbers("reachable_sinr_db", reach.reachable_db)
            .value("floor_limit", pmt::intern(reach.limit));
    const frame_pacer::counts& totals = d_pacer.totals();
    message_port_pub(ports::metrics(), fields.count("frames", d_reading.frames)
                                           .count("late_bursts", totals.late_bursts)
                                           .count("underflows", totals.underflows)
                                           .count("restarts", totals.skips)
                                           .count("repeats", d_builder.repeats())
                                           .count("dropped_pdus", d_reading.dropped_pdus)
                                           .dict());
}

bool frame_transmitter_impl::start()
{
    d_guard.start(*this);
    d_samples_left = d_symbols_left = 0; // the sink forgets a burst that a stop cut short
    d_ordered_s.reset();                 // it was on another thread's clock
    const std::lock_guard lock(d_mutex);
    d_pacer.forget();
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
        std::unique_lock lock(d_mutex);
        if (d_options.max_frames > 0 && d_reading.frames >= d_options.max_frames)
            return WORK_DONE;
        if (!d_pacer.may_send(frame_pacer::clock::now()))
            return 0; // the scheduler calls again on the next message
        frame_order order = order_frame();
        lock.unlock();
        begin_frame(std::move(order),
                    static_cast<int>(output_items.size()) > d_sent.first_port());
    }

    if (const int count = std::min(d_symbols_left, noutput_items))
        send_next(*this, d_sent, output_items, *d_frame, d_symbols_left, count);
    if (const int count = std::min(d_samples_left, noutput_items))
        send_next(*this, d_radio, output_items, *d_burst, d_samples_left, count);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::drip
