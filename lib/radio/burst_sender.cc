// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_sender.h"

#include "core/row_pointers.h"
#include "radio/uhd/radio_parts.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace gr::drip {
namespace {

constexpr double send_timeout_s = 0.1;
constexpr double acknowledgement_timeout_s = 0.02;
constexpr double transport_s = 0.5e-3; // a burst needs this long to reach the device
constexpr double skip_lead_s = 0.03;   // for the transmitter to hear, and make a frame
constexpr int faulty_bursts_before_skip = 2;
constexpr double most_clock_ratio = 1.0002; // of the device's clock to the host's
constexpr size_t remembered_bursts = 4096;
// The device queues 32 receive commands, and loses any more without a word.
constexpr size_t most_queued_windows = 16;
constexpr int least_window_gap_samples = 8; // for the device to take the next command

} // namespace

burst_sender::burst_sender(radio_parts& radio, std::optional<int> window_extra_samples)
    : d_radio(radio),
      d_window_extra(window_extra_samples),
      d_policy(skip_lead_s, faulty_bursts_before_skip)
{
    if (d_radio.tx_in_use.exchange(true))
        throw std::runtime_error("the radio is sending already");
}

burst_sender::~burst_sender() { d_radio.tx_in_use = false; }

double burst_sender::read_clock()
{
    d_clock_read = std::chrono::steady_clock::now();
    d_clock_s = d_radio.now_s();
    return *d_clock_s;
}

// Reading the clock takes a round trip to the device, so the host's clock stands in for
// it as long as that leaves no doubt. A clock that waits may also outrun the host's.
bool burst_sender::is_late(double start_s)
{
    const double half_sample_s = 0.5 / d_radio.samp_rate;
    // The device sends in order, so it cannot start a burst before the last one's end.
    if (start_s < d_end_s - half_sample_s) {
        read_clock();
        return true;
    }
    const double needed_s = d_radio.clock_runs ? transport_s : -half_sample_s;
    const std::chrono::duration<double> age =
        std::chrono::steady_clock::now() - d_clock_read;
    if (d_radio.clock_runs && d_clock_s &&
        start_s >= *d_clock_s + most_clock_ratio * age.count() + needed_s)
        return false;
    return start_s < read_clock() + needed_s;
}

void burst_sender::drop(double start_s)
{
    const double now_s = d_clock_s.value_or(0.0);
    const bool has_begun = d_totals.bursts > 0;
    d_totals.late_bursts += has_begun;
    if (d_policy.on_dropped(start_s, now_s, d_end_s))
        d_totals.skips += has_begun;
    d_events.push_back(
        { has_begun ? sending_event::cause::late : sending_event::cause::finding_clock,
          from_uhd(uhd::time_spec_t(now_s)), d_policy.resume_time() });
}

bool burst_sender::has_room_for_window()
{
    if (d_windows_s.size() < most_queued_windows)
        return true;
    const double now_s = read_clock();
    while (!d_windows_s.empty() && d_windows_s.front() < now_s)
        d_windows_s.pop_front();
    if (d_windows_s.size() < most_queued_windows)
        return true;
    // Until a few have passed, so that the clock is not read for every burst.
    const double wait_s = d_windows_s[most_queued_windows / 4] - now_s;
    std::this_thread::sleep_for(std::chrono::duration<double>(
        std::min(wait_s, d_radio.clock_runs ? send_timeout_s : transport_s)));
    return false;
}

void burst_sender::open_window(const device_time& start, int n_samples)
{
    const double start_s = to_uhd(start).get_real_secs();
    if (start_s < d_window_end_s) {
        ++d_totals.overlapping_windows;
        return;
    }
    d_radio.ask_for_window(start, n_samples);
    d_windows_s.push_back(start_s);
    d_window_end_s = start_s + (n_samples + least_window_gap_samples) / d_radio.samp_rate;
}

bool burst_sender::offer(const matrix<gr_complex>& burst, const device_time& start)
{
    const double start_s = to_uhd(start).get_real_secs();
    if (!d_sent_len) {
        if (d_window_extra && !has_room_for_window())
            return false;
        if (is_late(start_s)) {
            drop(start_s);
            return true;
        }
        if (d_window_extra)
            open_window(start, burst.cols() + *d_window_extra);
        d_sent_len = 0;
        d_policy.on_sent();
        ++d_totals.bursts;
        d_starts_s.push_back(start_s);
        if (d_starts_s.size() > remembered_bursts)
            d_starts_s.pop_front();
        d_end_s = start_s + burst.cols() / d_radio.samp_rate;
    }

    // After a fault a device sends untimed packets at once, so every part has its time.
    uhd::tx_metadata_t metadata;
    metadata.start_of_burst = *d_sent_len == 0;
    metadata.end_of_burst = true;
    metadata.has_time_spec = true;
    metadata.time_spec =
        to_uhd(start) + uhd::time_spec_t::from_ticks(*d_sent_len, d_radio.samp_rate);
    *d_sent_len += static_cast<int>(d_radio.tx->send(row_pointers(burst, *d_sent_len),
                                                     burst.cols() - *d_sent_len, metadata,
                                                     send_timeout_s));
    if (*d_sent_len < burst.cols())
        return false;
    d_sent_len.reset();
    return true;
}

void burst_sender::rest()
{
    uhd::tx_metadata_t metadata;
    metadata.end_of_burst = true;
    const gr_complex silence;
    d_radio.tx->send(std::vector(d_radio.n_tx, &silence), 0, metadata, send_timeout_s);
    d_sent_len.reset();
}

void burst_sender::on_device_fault(sending_event::cause what, const device_time& time)
{
    const double time_s = to_uhd(time).get_real_secs();
    const auto n_later =
        d_starts_s.end() - std::upper_bound(d_starts_s.begin(), d_starts_s.end(), time_s);
    if (!d_policy.add_fault(static_cast<int64_t>(d_totals.bursts) - n_later - 1))
        return;
    ++(what == sending_event::cause::late ? d_totals.late_bursts : d_totals.underflows);
    d_clock_s.reset();
    if (d_policy.faults_persist(time_s)) {
        d_policy.skip(read_clock(), d_end_s);
        ++d_totals.skips;
    }
    d_events.push_back({ what, time, d_policy.resume_time() });
}

bool burst_sender::poll_async_msg(double timeout_s)
{
    using event = uhd::async_metadata_t;
    event reported{};
    if (!d_radio.tx->recv_async_msg(reported, timeout_s))
        return false;
    const bool late = reported.event_code == event::EVENT_CODE_TIME_ERROR;
    // A packet lost on the way cuts a burst short as an underflow does.
    const bool cut = reported.event_code == event::EVENT_CODE_UNDERFLOW ||
                     reported.event_code == event::EVENT_CODE_UNDERFLOW_IN_PACKET ||
                     reported.event_code == event::EVENT_CODE_SEQ_ERROR ||
                     reported.event_code == event::EVENT_CODE_SEQ_ERROR_IN_BURST;
    const uhd::time_spec_t time =
        reported.has_time_spec ? reported.time_spec : uhd::time_spec_t(read_clock());
    if (late || cut)
        on_device_fault(late ? sending_event::cause::late
                             : sending_event::cause::underflow,
                        from_uhd(time));
    else if (reported.event_code == event::EVENT_CODE_BURST_ACK)
        d_acknowledged_s = time.get_real_secs();
    return true;
}

bool burst_sender::await(const device_time& start)
{
    const double start_s = to_uhd(start).get_real_secs();
    // A burst that was dropped is never acknowledged.
    if (d_starts_s.empty() || d_starts_s.back() < start_s)
        return true;
    while (poll_async_msg(0.0))
        ;
    if (d_acknowledged_s < start_s && d_events.empty() &&
        !poll_async_msg(acknowledgement_timeout_s))
        d_acknowledged_s = read_clock();
    if (d_acknowledged_s >= start_s)
        d_events.push_back({ sending_event::cause::time_passed,
                             from_uhd(uhd::time_spec_t(d_acknowledged_s)),
                             std::nullopt });
    return !d_events.empty();
}

std::vector<sending_event> burst_sender::take_events()
{
    while (poll_async_msg(0.0))
        ;
    return std::exchange(d_events, {});
}

} // namespace gr::drip
