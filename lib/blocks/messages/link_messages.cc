// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages/link_messages.h"

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int narrowband_report_version = 1;
constexpr int wideband_report_version = 2;
constexpr size_t most_reported_delays = 256;
constexpr double most_reported_db = 300.0;
constexpr double unknown_frame = -1.0;

uint64_t whole_number(const dict_reader& dict, const std::string& key, double most)
{
    return static_cast<uint64_t>(check_range(key, dict.required_number(key), 0.0, most));
}

delay_taps parse_paths(const dict_reader& header, const gr_complex* taps, size_t length)
{
    delay_taps paths;
    for (const double delay : header.numbers("delays").value_or(std::vector<double>())) {
        paths.delays.push_back(static_cast<int>(
            check_range("a delay", delay, -max_block_len, max_block_len)));
        if (paths.delays.back() != delay)
            throw std::invalid_argument("delays must be whole numbers of samples");
    }
    const int count =
        check_count("the number of delays", paths.delays.size(), 1, most_reported_delays);
    const int n_tx = header.required_count("n_tx", 1, max_antennas);
    check_count("the vector's length (n_tx times the delays)", length, n_tx * count,
                n_tx * count);
    paths.taps = cmatrix::from(n_tx, count, taps);
    check_finite("the vector", paths.taps);
    return paths;
}

std::optional<link_quality> parse_quality(const dict_reader& header)
{
    const auto level = [&](const std::string& key) {
        return check_range(key, header.required_number(key), -most_reported_db,
                           most_reported_db);
    };
    if (!header.find("snr_db"))
        return std::nullopt;
    // A designer takes no lower SNR.
    link_quality quality{ std::max(level("snr_db"), -100.0), {}, false };
    if (header.find("sinr_db")) {
        quality.sinr_db = level("sinr_db");
        quality.is_intact = header.required_count("intact", 0, 1) == 1;
    }
    return quality;
}

} // namespace

pmt::pmt_t make_time_tag(const device_time& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.whole_s),
                           pmt::from_double(time.fraction_s));
}

device_time parse_time(const pmt::pmt_t& value)
{
    const bool is_tuple = pmt::is_tuple(value) && pmt::length(value) == 2;
    if (!is_tuple && !pmt::is_pair(value))
        throw std::invalid_argument("a time must be whole seconds and a fraction");
    const dict_reader parts(
        dict_writer()
            .value("seconds", is_tuple ? pmt::tuple_ref(value, 0) : pmt::car(value))
            .value("fraction", is_tuple ? pmt::tuple_ref(value, 1) : pmt::cdr(value))
            .dict());
    return { whole_number(parts, "seconds", device_time::latest_s),
             check_range("fraction", parts.required_number("fraction"), 0.0, 1.0) };
}

dict_writer write_frame_tag(const frame_info& frame)
{
    return dict_writer()
        .count("frame", frame.number)
        .value("kind", pmt::intern(to_string(frame.kind)));
}

frame_info parse_frame_tag(const pmt::pmt_t& value)
{
    const dict_reader dict(value);
    const auto kind = dict.find("kind");
    if (!kind || !pmt::is_symbol(*kind))
        throw std::invalid_argument("kind must be a symbol");
    return { static_cast<int64_t>(whole_number(dict, "frame", 8e15)),
             parse_frame_kind(pmt::symbol_to_string(*kind)) };
}

pmt::pmt_t user_report::message() const
{
    dict_writer header;
    header.count("version", paths ? wideband_report_version : narrowband_report_version)
        .count("user", user);
    if (paths)
        header.count("n_tx", paths->taps.rows())
            .numbers("delays", { paths->delays.begin(), paths->delays.end() });
    if (heard_frame)
        header.count("heard_frame", *heard_frame);
    const auto bounded = [](double db) {
        return std::clamp(db, -most_reported_db, most_reported_db);
    };
    if (quality)
        header.number("snr_db", bounded(quality->snr_db));
    if (quality && quality->sinr_db)
        header.number("sinr_db", bounded(*quality->sinr_db))
            .count("intact", quality->is_intact);
    if (received) {
        std::vector<double> held;
        for (size_t i = 0; i < received->held.size(); ++i)
            if (received->held[i])
                held.push_back(static_cast<double>(i));
        header.count("frame", received->frame)
            .count("next_segment", received->next_segment);
        if (!held.empty())
            header.numbers("held", held);
    }
    const std::vector<gr_complex> row(paths ? paths->taps.begin() : channel.begin(),
                                      paths ? paths->taps.end() : channel.end());
    return pmt::cons(header.dict(), pmt::init_c32vector(row.size(), row.data()));
}

user_report user_report::parse(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_c32vector(pmt::cdr(message)))
        throw std::invalid_argument("expected a PDU holding a c32vector");
    const dict_reader header(pmt::car(message));
    const int version = header.required_count("version", narrowband_report_version,
                                              wideband_report_version);
    user_report report;
    report.user = header.required_count("user", 0, max_users - 1);
    size_t length = 0;
    const gr_complex* row = pmt::c32vector_elements(pmt::cdr(message), length);
    if (version == wideband_report_version) {
        report.paths = parse_paths(header, row, length);
    } else {
        check_count("the vector's length", length, 1, max_antennas);
        report.channel.assign(row, row + length);
    }
    report.quality = parse_quality(header);
    if (header.find("heard_frame"))
        report.heard_frame = whole_number(header, "heard_frame", UINT32_MAX);
    if (!header.find("next_segment"))
        return report;

    acknowledgement received;
    received.frame = whole_number(header, "frame", UINT32_MAX);
    received.next_segment = whole_number(header, "next_segment", UINT32_MAX);
    for (const double index : header.numbers("held").value_or(std::vector<double>()))
        received.held.set(static_cast<size_t>(check_range("held", index, 0, 255)));
    report.received = received;
    return report;
}

pmt::pmt_t with_heard_frames(const pmt::pmt_t& channel, const heard_frames& frames)
{
    std::vector<double> numbers;
    for (const std::optional<uint32_t>& frame : frames)
        numbers.push_back(frame ? *frame : unknown_frame);
    return pmt::cons(pmt::dict_add(pmt::car(channel), pmt::intern("heard_frames"),
                                   pmt::init_f64vector(numbers.size(), numbers)),
                     pmt::cdr(channel));
}

heard_frames parse_heard_frames(const pmt::pmt_t& channel)
{
    if (!pmt::is_pair(channel))
        throw std::invalid_argument("expected a PDU holding a c32vector");
    heard_frames frames;
    const auto numbers = dict_reader(pmt::car(channel)).numbers("heard_frames");
    for (const double number : numbers.value_or(std::vector<double>())) {
        check_range("heard_frames", number, unknown_frame, UINT32_MAX);
        frames.push_back(number < 0.0 ? std::nullopt
                                      : std::optional(static_cast<uint32_t>(number)));
    }
    return frames;
}

pmt::pmt_t calibration_order::message() const
{
    const auto column = [this](double chain_response::*field) {
        std::vector<double> values(tx.size());
        for (size_t n = 0; n < tx.size(); ++n)
            values[n] = tx[n].*field;
        return values;
    };
    return dict_writer()
        .count("measuring", measuring)
        .numbers("gains_db", column(&chain_response::gain_db))
        .numbers("phases_deg", column(&chain_response::phase_deg))
        .numbers("delays_samples", column(&chain_response::delay_samples))
        .dict();
}

calibration_order calibration_order::parse(const pmt::pmt_t& message)
{
    const dict_reader dict(message);
    dict.allow_only({ "measuring", "gains_db", "phases_deg", "delays_samples" });
    const auto gains = dict.numbers("gains_db");
    const auto phases = dict.numbers("phases_deg");
    const auto delays = dict.numbers("delays_samples");
    if (!gains || !phases || !delays || gains->size() != phases->size() ||
        gains->size() != delays->size())
        throw std::invalid_argument(
            "gains_db, phases_deg and delays_samples must have one length");
    drip::calibration checked;
    for (size_t n = 0; n < gains->size(); ++n)
        checked.tx.push_back({ (*gains)[n], (*phases)[n], (*delays)[n] });
    checked.validate();
    return { dict.required_count("measuring", 0, 1) == 1, checked.tx };
}

radio_event radio_event::parse(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::eq(pmt::car(message), pmt::mp("uhd_async_msg")))
        throw std::invalid_argument("expected a uhd_async_msg");
    const dict_reader dict(pmt::cdr(message));
    radio_event event;
    for (auto codes = dict.find("event_code").value_or(pmt::PMT_NIL); pmt::is_pair(codes);
         codes = pmt::cdr(codes)) {
        const auto is = [&](const char* code) {
            return pmt::eq(pmt::car(codes), pmt::intern(code));
        };
        event.burst_ack = event.burst_ack || is("burst_ack");
        event.late = event.late || is("time_error");
        event.underflow = event.underflow || is("underflow") || is("underflow_in_packet");
    }
    if (const auto time = dict.find("time_spec"))
        event.time = parse_time(*time);
    if (const auto resume_s = dict.number("resume_s"))
        event.resume_s = check_range("resume_s", *resume_s, 0.0, device_time::latest_s);
    return event;
}

pmt::pmt_t radio_event::message() const
{
    dict_writer fields;
    if (late || underflow || burst_ack)
        fields.value("event_code", pmt::list1(pmt::intern(late        ? "time_error"
                                                          : underflow ? "underflow"
                                                                      : "burst_ack")));
    if (time)
        fields.value("time_spec", pmt::cons(pmt::from_uint64(time->whole_s),
                                            pmt::from_double(time->fraction_s)));
    if (resume_s)
        fields.number("resume_s", *resume_s);
    return pmt::cons(pmt::intern("uhd_async_msg"), fields.dict());
}

} // namespace gr::drip
