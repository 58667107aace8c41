// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/receive_queue.h"

#include <algorithm>
#include <utility>

namespace gr::drip::sim {
namespace {

constexpr size_t command_fifo_len = 32;
//! Shorter captures grow, or a host that often asks the time would read tiny ones.
constexpr size_t short_capture_len = 2048;

} // namespace

capture split_off(capture& whole, size_t n_samples)
{
    capture part = whole;
    part.n_samples = std::min(n_samples, whole.n_samples);
    whole.n_samples -= part.n_samples;
    whole.start += static_cast<ticks>(part.n_samples) * whole.decimation;
    part.ends_command = whole.ends_command && whole.n_samples == 0;
    return part;
}

void receive_queue::reset(size_t depth)
{
    d_depth = depth;
    d_commands.clear();
    d_captures.clear();
    d_to_restart.reset();
    d_unread = 0;
    d_hides_late_command = false;
}

void receive_queue::push(const command& next, ticks now)
{
    // On the ideal radio a timed window is queued. Any other command clears the queue.
    if (d_ideal &&
        (!next.time || !next.n_samples || (!is_idle() && !d_commands.front().n_samples)))
        stop();
    if (!d_ideal && d_commands.size() == command_fifo_len) {
        ++d_counts.lost_commands; // nothing tells the host that the FIFO is full
        return;
    }
    d_commands.push_back({ next, now });
    if (d_commands.size() == 1)
        begin_next(now);
}

void receive_queue::stop()
{
    if (d_ideal)
        return reset(d_depth);
    if (d_rfnoc) {
        d_commands.clear(); // but reading an earlier overflow will restart the stream
        return;
    }
    d_to_restart.reset();
    if (!d_commands.empty() && !d_commands.front().n_samples) {
        // A B2xx queues the stop like any command, so it does not cancel windows.
        d_commands.pop_front();
        begin_next(d_next_sample);
    }
}

void receive_queue::begin_next(ticks now)
{
    for (; !d_commands.empty(); d_commands.pop_front()) {
        const queued& next = d_commands.front();
        const ticks seen = std::max(now, next.arrival);
        d_command_start = d_next_sample = next.time.value_or(seen);
        if (d_ideal)
            d_command_start = d_next_sample = std::max(d_command_start, seen);
        if (d_command_start >= seen)
            return;
        ++d_counts.late_commands;
        if (d_rfnoc)
            d_hides_late_command = true;
        else
            report(uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND, seen);
    }
}

bool receive_queue::reveal_late_command(ticks now)
{
    if (!std::exchange(d_hides_late_command, false))
        return false;
    report(uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND, now);
    return true;
}

void receive_queue::report(uhd::rx_metadata_t::error_code_t error, ticks time)
{
    d_captures.emplace_back().error = error;
    d_captures.back().start = time;
}

capture& receive_queue::open_capture(const std::shared_ptr<const conditions>& lab)
{
    if (!d_captures.empty()) {
        capture& last = d_captures.back();
        if (last.lab == lab && last.command_start == d_command_start &&
            last.n_samples < short_capture_len)
            return last;
    }
    capture& next = d_captures.emplace_back();
    next.start = d_next_sample;
    next.decimation = d_commands.front().decimation;
    next.command_start = d_command_start;
    next.lab = lab;
    return next;
}

void receive_queue::run_until(ticks end,
                              const std::shared_ptr<const conditions>& lab,
                              const annotator& annotate)
{
    while (!d_commands.empty() && d_next_sample < end) {
        queued& running = d_commands.front();
        if (d_next_sample >= d_loss.start && d_next_sample < d_loss.end) {
            ++d_counts.overflows;
            report(uhd::rx_metadata_t::ERROR_CODE_OVERFLOW, d_next_sample);
            d_next_sample = d_loss.end;
            if (running.n_samples) {
                d_commands.pop_front();
                begin_next(d_next_sample);
            }
            continue;
        }
        const ticks stop =
            d_next_sample < d_loss.start ? std::min(end, d_loss.start) : end;
        const uint64_t due =
            std::min<uint64_t>((stop - d_next_sample) / running.decimation,
                               running.n_samples.value_or(never));
        const size_t count = std::min<uint64_t>(due, d_depth - d_unread);
        const bool is_done = running.n_samples == count;
        if (count > 0) {
            capture& taken = open_capture(lab);
            taken.n_samples += count;
            taken.ends_command = is_done;
            annotate(taken);
            d_unread += count;
            d_next_sample += static_cast<ticks>(count) * running.decimation;
            if (running.n_samples)
                *running.n_samples -= count;
        }
        if (count < due) {
            overflow();
        } else if (is_done) {
            d_commands.pop_front();
            begin_next(d_next_sample);
        } else if (stop == end) {
            return;
        }
    }
}

void receive_queue::overflow()
{
    if (d_commands.empty())
        return;
    ++d_counts.overflows;
    if (d_rfnoc && d_unread > 0 && d_captures.back().n_samples > 0)
        d_captures.back().ends_command = true; // its radio ends the burst early
    report(uhd::rx_metadata_t::ERROR_CODE_OVERFLOW, d_next_sample);
    if (!d_commands.front().n_samples)
        d_to_restart = d_commands.front();
    if (d_rfnoc) // UHD answers with a stop, which empties the FIFO
        d_commands.clear();
    else
        d_commands.pop_front();
    begin_next(d_next_sample);
}

void receive_queue::recover(ticks restart, ticks now)
{
    if (!d_rfnoc && !d_ideal) { // UHD flushes what has come in since
        d_captures.clear();
        d_unread = 0;
    }
    if (auto again = std::exchange(d_to_restart, std::nullopt)) {
        again->time = restart;
        push(*again, now);
    }
}

bool receive_queue::has(size_t n_samples) const
{
    return d_unread >= n_samples ||
           std::any_of(d_captures.begin(), d_captures.end(), [](const capture& each) {
               return each.ends_command || each.n_samples == 0;
           });
}

ticks receive_queue::time_of(size_t n_samples) const
{
    if (d_commands.empty())
        return never;
    const queued& running = d_commands.front();
    const uint64_t missing = std::min<uint64_t>(n_samples - std::min(n_samples, d_unread),
                                                running.n_samples.value_or(never));
    return d_next_sample + static_cast<ticks>(missing) * running.decimation;
}

ticks receive_queue::room_until(size_t most_unread) const
{
    const size_t most = std::min(most_unread, d_depth);
    uint64_t room = most - std::min(most, d_unread);
    ticks time = d_next_sample;
    for (const queued& each : d_commands) {
        time = std::max(time, each.time.value_or(0));
        const uint64_t fitting = std::min(room, each.n_samples.value_or(never));
        time += static_cast<ticks>(fitting) * each.decimation;
        if (each.n_samples != fitting)
            return time;
        room -= fitting;
    }
    return never;
}

ticks receive_queue::oldest_unread() const
{
    if (!d_captures.empty())
        return d_captures.front().start;
    return is_idle() ? never : d_next_sample;
}

std::optional<std::pair<ticks, ticks>> receive_queue::window() const
{
    if (d_commands.empty() || !d_commands.front().n_samples)
        return std::nullopt;
    return std::pair(d_command_start, time_of(SIZE_MAX));
}

capture receive_queue::take(size_t n_samples)
{
    capture part = split_off(d_captures.front(), n_samples);
    if (d_captures.front().n_samples == 0)
        d_captures.pop_front();
    d_unread -= part.n_samples;
    return part;
}

} // namespace gr::drip::sim
