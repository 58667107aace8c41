// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/transmit_queue.h"

#include <algorithm>
#include <utility>

namespace gr::drip::sim {
namespace {

constexpr size_t b2xx_most_events = 1000;
constexpr size_t rfnoc_most_events = 100000; // UHD's own queue grows without a limit

} // namespace

transmit_queue::transmit_queue(device_family family, size_t packet_len)
    : d_rfnoc(family == device_family::rfnoc),
      d_reports_each_channel(family != device_family::ideal),
      d_packet_len(packet_len)
{
}

void transmit_queue::push(tx_packet packet)
{
    d_queued_samples += packet.samples.cols();
    d_n_channels = d_reports_each_channel ? packet.chains.size() : 1;
    d_expects_more = !packet.ends_burst;
    d_queue.push_back(std::move(packet));
}

void transmit_queue::clear()
{
    d_queue.clear();
    d_played.clear();
    d_queued_samples = 0;
    d_busy_until = 0;
    d_expects_more = d_transmitting = d_drops_next = false;
    d_end_event.reset();
}

void transmit_queue::close_burst()
{
    if (d_queue.empty())
        d_transmitting = d_drops_next = false;
    else
        d_queue.back().ends_burst = true;
}

ticks transmit_queue::next_departure() const
{
    if (d_queue.empty())
        return never;
    const tx_packet& next = d_queue.front();
    // Within a burst the FPGA does not look at times.
    const bool waits = next.time && !d_transmitting && !d_drops_next;
    return std::max({ d_busy_until, next.arrival, waits ? *next.time : 0 });
}

bool transmit_queue::is_behind() const
{
    return !d_queue.empty() && !d_transmitting &&
           d_queue.front().time.value_or(never) < next_departure();
}

ticks transmit_queue::horizon() const
{
    ticks end = d_busy_until;
    bool in_burst = d_transmitting;
    for (const tx_packet& packet : d_queue) {
        end = std::max(end, packet.arrival);
        const bool late = !in_burst && packet.time && *packet.time < end;
        if (!in_burst)
            end = std::max(end, packet.time.value_or(0));
        if (!late || d_rfnoc)
            end += packet.duration();
        in_burst = !late && !packet.ends_burst;
    }
    return end;
}

void transmit_queue::run_until(ticks end)
{
    for (;;) {
        if (d_end_event && d_busy_until <= end) {
            post(*d_end_event, d_busy_until);
            d_end_event.reset();
        }
        if (d_transmitting && d_queue.empty() && d_busy_until < end) {
            d_transmitting = false;
            d_drops_next = !d_rfnoc; // its error state lasts until a packet ends
            ++d_counts.underflows;
            post(uhd::async_metadata_t::EVENT_CODE_UNDERFLOW, d_busy_until);
        }
        const ticks departure = next_departure();
        if (d_queue.empty() || departure > end)
            return;
        d_queued_samples -= d_queue.front().samples.cols();
        depart(std::move(d_queue.front()), departure);
        d_queue.pop_front();
    }
}

void transmit_queue::depart(tx_packet packet, ticks time)
{
    const bool dropped = std::exchange(d_drops_next, false);
    const bool late = !dropped && !d_transmitting && packet.time && *packet.time < time;
    d_counts.late_bursts += late && !d_burst_was_late ? 1 : 0;
    d_counts.bursts += packet.ends_burst ? 1 : 0;
    d_burst_was_late = (d_burst_was_late || late) && !packet.ends_burst;
    if (late) {
        // RFNoC interpolates first. Its radio then drops a sample in each tick, and
        // reports each of the many packets that one has become.
        const ticks discarding = d_rfnoc ? packet.duration() : 0;
        d_busy_until = time + discarding;
        for (ticks at = 0; at == 0 || at < discarding;
             at += static_cast<ticks>(d_packet_len))
            post(uhd::async_metadata_t::EVENT_CODE_TIME_ERROR, time + at);
    }
    if (late || dropped)
        return;
    if (!d_transmitting)
        d_burst_start = time;
    packet.start = time;
    packet.burst_start = d_burst_start;
    d_busy_until = time + packet.duration();
    d_transmitting = !packet.ends_burst;
    d_counts.underflows += packet.underflows ? 1 : 0;
    if (packet.ends_burst)
        d_end_event = packet.underflows ? uhd::async_metadata_t::EVENT_CODE_UNDERFLOW
                                        : uhd::async_metadata_t::EVENT_CODE_BURST_ACK;
    d_played.push_back(std::make_shared<const tx_packet>(std::move(packet)));
}

void transmit_queue::post(uhd::async_metadata_t::event_code_t code, ticks time)
{
    for (size_t channel = 0; channel < d_n_channels; ++channel) {
        if (d_events.size() == (d_rfnoc ? rfnoc_most_events : b2xx_most_events))
            d_events.pop_front();
        d_events.push_back({ code, time, channel });
    }
}

transmit_queue::event transmit_queue::take_event()
{
    const event oldest = d_events.front();
    d_events.pop_front();
    return oldest;
}

tx_packets transmit_queue::played(ticks since) const
{
    const auto is_over = [since](const auto& packet) {
        return packet->start + packet->duration() <= since;
    };
    return { std::partition_point(d_played.begin(), d_played.end(), is_over),
             d_played.end() };
}

void transmit_queue::forget(ticks before)
{
    while (!d_played.empty() &&
           d_played.front()->start + d_played.front()->duration() <= before)
        d_played.pop_front();
}

} // namespace gr::drip::sim
