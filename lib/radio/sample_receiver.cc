// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/sample_receiver.h"

#include "radio/uhd/radio_parts.h"

#include <algorithm>
#include <utility>

namespace gr::drip {
namespace {

constexpr double receive_timeout_s = 0.1;
constexpr double start_lead_s = 0.02;
constexpr double waiting_clock_lead_s = 0.5e-3;
constexpr int most_failed_starts = 6; // each has twice the lead of the one before
// An RFNoC device rests for 0.05 s after an overflow.
constexpr double longest_silence_s = 0.25;
// A shorter jump comes with an error or the end of a window, and is known by that.
constexpr double least_jump_samples = 1.5;
constexpr size_t discard_len = 8192;
constexpr double discard_timeout_s = 0.01;
constexpr double longest_window_wait_s = 1.0;
constexpr int most_discards = 1 << 14; // a device that ignores the stop must not hang it

} // namespace

sample_receiver::sample_receiver(radio_parts& radio) : d_radio(radio)
{
    if (d_radio.rx_in_use.exchange(true))
        throw std::runtime_error("the radio is receiving already");
}

sample_receiver::~sample_receiver() { d_radio.rx_in_use = false; }

void sample_receiver::start_continuous()
{
    uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
    // Only a timed command starts several channels together, and on a whole sample.
    command.stream_now = d_radio.n_tx == 0 && d_radio.n_rx == 1;
    const bool may_be_late = d_radio.clock_runs || d_failed_starts > 0;
    command.time_spec = to_uhd(d_radio.soon(
        may_be_late ? std::ldexp(start_lead_s, d_failed_starts) : waiting_clock_lead_s));
    d_radio.rx->issue_stream_cmd(command);
    d_due_s = command.time_spec.get_real_secs();
    d_continuous = true;
    d_silent_since_s.reset();
}

void sample_receiver::stop()
{
    d_radio.rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
    const std::optional<double> last_window_s = d_radio.forget_windows();
    d_continuous = false;
    d_next.reset();
    std::vector<gr_complex> discarded(discard_len);
    const std::vector<gr_complex*> rows(d_radio.n_rx, discarded.data());
    uhd::rx_metadata_t metadata;
    for (int count = 0; count < most_discards; ++count) {
        d_radio.rx->recv(rows, discard_len, metadata, discard_timeout_s);
        // Before UHD 4.5, reading an overflow starts an RFNoC stream again.
        if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW)
            d_radio.rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
        if (metadata.error_code != uhd::rx_metadata_t::ERROR_CODE_TIMEOUT)
            continue;
        // A B2xx still opens the windows that it was asked for.
        const double wait_s =
            last_window_s && d_radio.clock_runs ? *last_window_s - d_radio.now_s() : 0.0;
        if (wait_s <= 0.0 || wait_s > longest_window_wait_s)
            return;
    }
}

void sample_receiver::restart()
{
    if (++d_failed_starts > most_failed_starts)
        throw std::runtime_error("the radio delivers no samples; check its cable, and "
                                 "that the firewall lets its packets in");
    ++d_totals.restarts;
    stop();
    start_continuous();
}

// The host itself may have stalled since the wait ended. So only a time that was read
// before a wait that timed out proves that the device was silent.
void sample_receiver::on_silence()
{
    if (d_silent_since_s && d_silent_until_s > *d_silent_since_s + longest_silence_s) {
        restart();
        return;
    }
    d_silent_until_s = d_radio.now_s();
    d_silent_since_s = d_silent_since_s.value_or(std::max(d_silent_until_s, d_due_s));
}

sample_receiver::run sample_receiver::receive(gr_complex* const* rows,
                                              size_t most_samples)
{
    using report = uhd::rx_metadata_t;
    report metadata;
    run result;
    result.n_samples =
        d_radio.rx->recv(std::vector<gr_complex*>(rows, rows + d_radio.n_rx),
                         most_samples, metadata, receive_timeout_s);
    if (result.n_samples > 0) {
        d_totals.samples += result.n_samples;
        d_failed_starts = 0;
        d_silent_since_s.reset();
        result.freq_hz = d_radio.freq_hz;
        if (std::exchange(d_freq_hz, result.freq_hz) != result.freq_hz)
            d_next.reset();
        if (!d_next || std::abs((metadata.time_spec - to_uhd(*d_next)).get_real_secs()) >
                           least_jump_samples / d_radio.samp_rate)
            result.time = from_uhd(metadata.time_spec);
        if (result.time)
            d_totals.missed_windows +=
                d_radio.retire_windows(metadata.time_spec.get_real_secs());
        d_next = from_uhd(metadata.time_spec + uhd::time_spec_t::from_ticks(
                                                   result.n_samples, d_radio.samp_rate));
        if (metadata.end_of_burst && !metadata.more_fragments)
            d_next.reset();
        return result;
    }

    switch (metadata.error_code) {
    case report::ERROR_CODE_NONE:
        break;
    case report::ERROR_CODE_TIMEOUT:
        if (d_continuous)
            on_silence();
        break;
    case report::ERROR_CODE_LATE_COMMAND: // the device has dropped the command
        ++d_totals.late_commands;
        if (d_continuous)
            restart();
        break;
    default: // samples were lost; UHD itself starts a continuous stream again
        ++d_totals.overflows;
        d_next.reset();
        d_silent_since_s.reset();
    }
    return result;
}

} // namespace gr::drip
