// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radar/radar_frontend_impl.h"

#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "calibration/measure/calibration_estimator.h"
#include "core/checks.h"
#include "core/row_pointers.h"
#include "dsp/stream_kernels.h"
#include "phy/burst_shaper.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <spdlog/fmt/fmt.h>

namespace gr::drip {
namespace {

constexpr size_t most_waiting_symbols = 1 << 22;
constexpr double rate_tolerance = 2e-8; // the steps of a B2xx's master clock

io_signature::sptr frontend_inputs(int n_rx, int n_tx, bool vector_ports)
{
    const array_ports received(n_rx, vector_ports);
    std::vector<int> sizes = received.item_sizes();
    sizes.push_back(n_tx * static_cast<int>(sizeof(gr_complex)));
    return io_signature::makev(received.n_ports() + 1, received.n_ports() + 1, sizes);
}

} // namespace

radar_frontend::sptr radar_frontend::make(const frame_options& frame,
                                          const frontend_options& options,
                                          bool vector_ports)
{
    const frame_layout layout(frame);
    echo_options radio{ { frame.n_tx, options.n_rx, options.tx_spacing,
                          options.rx_spacing },
                        frame.samp_rate,
                        options.freq_hz };
    radio.tx_array = options.tx_array;
    radio.rx_array = options.rx_array;
    radio.validate();
    if (!options.reference.is_cabled())
        radio.check_angle("the reference's angle_deg", options.reference.angle_deg);
    check_range("the reference's range_m", options.reference.range_m, 0.0, 1e5);
    check_range("the reference's power_db", options.reference.power_db, -100.0, 100.0);
    return gnuradio::make_block_sptr<radar_frontend_impl>(layout, radio, options,
                                                          vector_ports);
}

radar_frontend_impl::radar_frontend_impl(const frame_layout& layout,
                                         const echo_options& radio,
                                         const frontend_options& options,
                                         bool vector_ports)
    : block("radar_frontend",
            frontend_inputs(radio.n_rx, radio.n_tx, vector_ports),
            array_signature({ radio.n_rx, radio.n_tx }, vector_ports)),
      d_received(radio.n_rx, vector_ports),
      d_sent(d_received.next(radio.n_tx)),
      d_layout(layout),
      d_radio(radio),
      d_options(options),
      d_follower(layout, radio),
      d_sequence(layout,
                 options.settle_s,
                 options.follow_echoes ? d_follower.sounder().survey() : echo_survey()),
      d_aligner(layout, radio.n_rx)
{
    if (options.calibrate_at_start)
        d_sequence.request();
    if (!options.load_path.empty()) {
        d_calibration = read_calibration(options.load_path);
        burst_shaper::check_chains(layout, d_calibration.tx);
        d_aligner.set_chains(d_calibration.rx);
        for (const std::string& mismatch :
             d_calibration.mismatches(options.device, radio.freq_hz, radio.samp_rate))
            d_logger->warn("{}: {}", options.load_path, mismatch);
        d_follower.load(d_calibration);
    }
    set_tag_propagation_policy(TPP_DONT);
    d_received.reserve(*this, layout.sent_len());
    d_sent.reserve(*this, layout.sent_len());
    message_port_register_out(ports::calibration());
    message_port_register_out(ports::command());
    message_port_register_out(ports::skipped());
    d_guard.listen(*this, d_logger, ports::calibrate(),
                   [this](const pmt::pmt_t&) { d_sequence.request(); });
}

calibration radar_frontend_impl::calibration() const
{
    const std::lock_guard lock(d_mutex);
    return d_calibration;
}

frontend_reading radar_frontend_impl::reading() const
{
    const std::lock_guard lock(d_mutex);
    return d_reading;
}

bool radar_frontend_impl::start()
{
    d_guard.start(*this);
    d_aligner.reset();
    d_has_time = false;
    d_incoming_info.reset();
    const bool is_measuring = d_sequence.restart();
    order_transmitter(is_measuring ||
                      (d_options.follow_echoes && d_follower.awaits_first_check() &&
                       d_sequence.begin_check()));
    return block::start();
}

void radar_frontend_impl::order_transmitter(bool measuring)
{
    message_port_pub(ports::calibration(),
                     calibration_order{ measuring, d_calibration.tx }.message());
}

void radar_frontend_impl::select_antenna(const std::string& antenna)
{
    if (!d_options.calibration_antenna.empty())
        message_port_pub(ports::command(),
                         dict_writer().value("antenna", pmt::intern(antenna)).dict());
}

void radar_frontend_impl::step_calibration(aligned_frame frame)
{
    const auto due = d_sequence.on_calibration_frame(std::move(frame.received));
    if (due.select_reference)
        select_antenna(d_options.calibration_antenna);
    if (!due.measured.empty()) {
        select_antenna(d_options.radar_antenna);
        finish_calibration(frame.sent, due.measured);
    }
    if (!due.room.empty())
        finish_survey(frame.sent, due.room);
    if (due.release_transmitter)
        order_transmitter(false);
}

void radar_frontend_impl::finish_calibration(const stream_matrix& sent,
                                             const std::vector<stream_matrix>& received)
{
    d_reference_error.clear();
    try {
        auto fitted = estimate_calibration(d_follower.sounder(), d_radio,
                                           d_options.reference, sent, received);
        fitted.device = d_options.device;
        fitted.validate();
        burst_shaper::check_chains(d_layout, fitted.tx);
        d_aligner.set_chains(fitted.rx);
        d_follower.take_measured(fitted, d_options.reference);
    } catch (const std::exception& fault) {
        d_reference_error = fault.what();
    }
    const bool has_failed = !d_reference_error.empty();
    if (!has_failed)
        save_calibration();
    publish_calibration();
    const std::lock_guard lock(d_mutex);
    ++(has_failed ? d_reading.failed_calibrations : d_reading.calibrations);
}

void radar_frontend_impl::finish_survey(const stream_matrix& sent,
                                        const std::vector<stream_matrix>& room)
{
    const bool completes_calibration = d_follower.awaits_room();
    d_follower.on_survey(sent, static_part(room));
    d_aligner.set_chains(d_follower.current().rx);
    if (completes_calibration)
        save_calibration();
    publish_calibration();
}

void radar_frontend_impl::save_calibration()
{
    try {
        if (!d_options.save_path.empty())
            write_calibration(d_options.save_path, d_follower.current());
    } catch (const std::exception& fault) {
        d_reference_error = fault.what();
    }
}

void radar_frontend_impl::publish_calibration()
{
    const follower_status& status = d_follower.status();
    const std::string& error =
        d_reference_error.empty() ? status.error : d_reference_error;
    const std::lock_guard lock(d_mutex);
    if (std::exchange(d_reading.calibration_error, error) != error && !error.empty())
        d_logger->error("calibration: {}", error);
    if (std::exchange(d_reading.calibration_warning, status.warning) != status.warning &&
        !status.warning.empty())
        d_logger->warn("calibration: {}", status.warning);
    d_reading.echo_checks = status.checks;
    d_reading.corrections = status.corrections;
    d_calibration = d_follower.current();
}

bool radar_frontend_impl::may_pass(const aligned_frame& frame)
{
    if (d_sequence.on_other_frame())
        order_transmitter(true);
    if (!d_options.follow_echoes)
        return true;
    const frame_advice advice = d_follower.on_frame(frame);
    if (advice.wants_check && d_sequence.begin_check())
        order_transmitter(true);
    if (advice.has_news)
        publish_calibration();
    const std::lock_guard lock(d_mutex);
    d_reading.frames_held += advice.hold;
    return !advice.hold;
}

bool radar_frontend_impl::has_room_for_sent() const
{
    return d_aligner.frames_waiting() * d_layout.sent_len() * d_radio.n_tx <=
           most_waiting_symbols;
}

void radar_frontend_impl::take_sent(const gr_complex* in, int available)
{
    const int port = d_received.end_port();
    const int n_tx = d_radio.n_tx;
    get_tags_in_window(d_tags, port, 0, available, tag_keys::frame());
    auto tag = d_tags.begin();
    int used = 0;
    while (used < available && has_room_for_sent()) {
        for (; tag != d_tags.end() && tag->offset == nitems_read(port) + used; ++tag) {
            try {
                d_incoming_info = parse_frame_tag(tag->value);
            } catch (const std::invalid_argument&) {
                d_incoming_info.reset(); // its samples are skipped
            }
            if (d_incoming_info &&
                d_incoming_info->number > INT64_MAX / 2 / d_layout.frame_samples())
                d_incoming_info.reset();
            d_incoming = d_aligner.spare_rows(n_tx, d_layout.sent_len());
            d_incoming_len = 0;
        }
        int count = tag == d_tags.end()
                        ? available - used
                        : static_cast<int>(tag->offset - nitems_read(port)) - used;
        if (d_incoming_info) {
            count = std::min(count, d_layout.sent_len() - d_incoming_len);
            split_vectors(in + used * n_tx, n_tx,
                          row_pointers(d_incoming, d_incoming_len).data(), count);
            d_incoming_len += count;
        }
        used += count;
        if (d_incoming_info && d_incoming_len == d_layout.sent_len()) {
            d_aligner.push_sent(*d_incoming_info, std::exchange(d_incoming, {}));
            d_incoming_info.reset();
        }
    }
    consume(port, used);
}

void radar_frontend_impl::take_received(const gr_vector_const_void_star& input_items,
                                        int available)
{
    int count =
        static_cast<int>(std::min<int64_t>(available, d_aligner.samples_wanted()));
    if (count == 0)
        return;
    get_tags_in_window(d_tags, 0, 0, count, tag_keys::rx_time());
    bool overflowed = false;
    for (const tag_t& tag : d_tags) {
        if (tag.offset > nitems_read(0)) {
            count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)));
            continue;
        }
        try {
            const device_time time = parse_time(tag.value);
            overflowed |= d_aligner.set_time(time.sample(d_layout.samp_rate),
                                             time.sample_fraction(d_layout.samp_rate));
            d_has_time = true;
        } catch (const std::invalid_argument& fault) {
            d_logger->warn("ignored a bad rx_time tag: {}", fault.what());
        }
    }
    if (!d_has_time && !std::exchange(d_said_untimed, true))
        d_logger->warn("dropping samples until an rx_time tag comes; the first input "
                       "must come from a radio or a SigMF Player");
    if (const int skipped = d_aligner.skip_received(count); skipped < count)
        d_aligner.push_received(d_received.read(input_items, skipped, count - skipped),
                                count - skipped);
    check_rate(count);
    if (d_has_wrong_rate)
        d_aligner.discard_received();
    d_received.consume(*this, count);
    const std::lock_guard lock(d_mutex);
    d_reading.overflows += overflowed;
}

// UHD takes the nearest rate that the device has, and only the tag tells.
void radar_frontend_impl::check_rate(int count)
{
    get_tags_in_window(d_tags, 0, 0, count, tag_keys::rx_rate());
    if (d_tags.empty() || !pmt::is_real(d_tags.back().value))
        return;
    const double rate = pmt::to_double(d_tags.back().value);
    d_has_wrong_rate = !(std::abs(rate / d_layout.samp_rate - 1.0) <= rate_tolerance);
    const std::string error =
        d_has_wrong_rate
            ? fmt::format("the radio runs at {:.12g} samples/s, and the frame at {:.12g}",
                          rate, d_layout.samp_rate)
            : "";
    const std::lock_guard lock(d_mutex);
    if (std::exchange(d_reading.rate_error, error) != error && d_has_wrong_rate)
        d_logger->error("{}; give both one rate that the device has", error);
}

void radar_frontend_impl::begin_output(aligned_frame frame)
{
    const int64_t number = frame.info.number;
    dict_writer fields =
        write_frame_tag(frame.info)
            .count("length", d_layout.sent_len())
            .number("time_s", static_cast<double>(number) * d_layout.frame_s())
            .count("gap",
                   std::max<int64_t>(0, number - d_last_frame.value_or(number) - 1));
    if (std::exchange(d_has_paused, false) && d_last_frame)
        fields.count("after_calibration", 1);
    const pmt::pmt_t tag = fields.dict();
    for (int port = 0; port < d_sent.end_port(); ++port)
        add_item_tag(port, nitems_written(port), tag_keys::frame(), tag);
    d_last_frame = number;
    d_aligner.recycle(std::exchange(d_outgoing, std::move(frame)));
    d_outgoing_left = d_layout.sent_len();
}

void radar_frontend_impl::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    if (d_outgoing_left > 0)
        return;
    // Waiting for the radio must not hold up the transmitter, so what it sent comes
    // first.
    if (d_aligner.frames_waiting() == 0 ||
        (has_room_for_sent() &&
         detail()->input(d_received.end_port())->items_available() > 0))
        required.back() = 1;
    else if (d_aligner.samples_wanted() > 0)
        std::fill(required.begin(), required.end() - 1, 1);
}

int radar_frontend_impl::general_work(int noutput_items,
                                      gr_vector_int& ninput_items,
                                      gr_vector_const_void_star& input_items,
                                      gr_vector_void_star& output_items)
{
    take_sent(static_cast<const gr_complex*>(input_items.back()), ninput_items.back());
    if (d_outgoing_left == 0) {
        take_received(input_items, d_received.available(ninput_items));
        const std::optional<int64_t> before = d_aligner.latest_frame();
        if (auto frame = d_aligner.next()) {
            if (frame->info.kind == frame_kind::calibration)
                step_calibration(std::move(*frame));
            else if (may_pass(*frame))
                begin_output(std::move(*frame));
            d_has_paused = d_outgoing_left == 0;
        }
        if (const auto latest = d_aligner.latest_frame();
            latest && latest != before && d_outgoing_left == 0 && !d_has_paused)
            message_port_pub(ports::skipped(),
                             skipped_message{ *latest, nitems_written(0) }.message());
        const std::lock_guard lock(d_mutex);
        d_reading.frames += d_outgoing_left > 0;
        d_reading.frames_missed = d_aligner.frames_missed();
        d_reading.frames_unsent = d_aligner.frames_unsent();
        if (d_reading.frames_clipped == 0 && d_aligner.frames_clipped() > 0)
            d_logger->warn("the radar's receiver is clipping; lower its gain");
        d_reading.frames_clipped = d_aligner.frames_clipped();
    }

    const int count = std::min(d_outgoing_left, noutput_items);
    if (count == 0)
        return 0;
    const int first = d_layout.sent_len() - d_outgoing_left;
    d_received.write_rows(output_items, 0, count,
                          row_pointers(d_outgoing.received, first).data());
    d_sent.write_rows(output_items, 0, count,
                      row_pointers(d_outgoing.sent, first).data());
    d_outgoing_left -= count;
    return count;
}

} // namespace gr::drip
