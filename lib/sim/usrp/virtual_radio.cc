// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/virtual_radio.h"

#include "sim/usrp/truth_file.h"

#include <gnuradio/logger.h>
#include <uhd/exception.hpp>

namespace gr::drip::sim {
namespace {

using wall = std::chrono::steady_clock;

//! What it takes to read the time. It is no whole number of samples at any usual rate.
constexpr double round_trip_s = 103.37e-6;
//! After so many readings of the time and nothing else, the host is waiting for it.
constexpr int polls_before_waiting = 4;
constexpr double longest_nap_s = 0.02;
constexpr double shortest_nap_s = 1e-4;
//! A paced clock moves in steps of up to this much real time.
constexpr double pace_step_s = 0.005;
//! A GNU Radio source that times out sleeps for 0.25 s, so recv() waits longer than the
//! default patience, or on the ideal radio than that sleep.
constexpr double patient_recv_s = 1.5;
constexpr double ideal_recv_s = 0.4;
//! How long the ideal radio waits for a burst that only a receive command announces.
constexpr double announced_burst_s = 1.0;
constexpr double dead_stream_step_s = 0.5;
//! A window that ends no further past its burst does not wait for the next burst.
constexpr ticks window_tail_samples = 4096;

double seconds_since(deadline then)
{
    return std::chrono::duration<double>(wall::now() - then).count();
}

} // namespace

virtual_radio::virtual_radio(const settings& options, std::shared_ptr<sample_ring> air)
    : d_options(options),
      d_device(options.device),
      d_is_ideal(d_device.profile.is_ideal()),
      d_speed(options.speed > 0.0 ? options.speed : 1.0),
      d_air(std::move(air)),
      d_logic(options),
      d_patience_s(d_device.patience_s)
{
    if (options.user)
        return; // the lab's commands and the truth are the base station's
    for (const std::string& text : d_device.planted)
        d_logic.obey(lab_command(text, options.world));
    if (!d_device.control_path.empty())
        d_control.emplace(d_device.control_path);
    follow_control_file(true);
    record_truth();
}

virtual_radio::~virtual_radio()
{
    ++d_logic.revision;
    record_truth();
}

void virtual_radio::record_truth()
{
    if (d_options.truth_path.empty() || d_options.user)
        return;
    const transmit_queue::tally& sent = d_logic.transmitter.counts();
    const receive_queue::tally& received = d_logic.receiver.counts();
    const uint64_t changes = d_logic.revision + sent.late_bursts + sent.underflows +
                             received.overflows + received.late_commands +
                             received.lost_commands;
    if (std::exchange(d_recorded_changes, changes) != changes)
        write_truth(d_options, d_logic);
}

void virtual_radio::follow_control_file(bool is_opening)
{
    if (!d_control)
        return;
    for (const std::string& line : d_control->new_lines()) {
        try {
            const lab_command command(line, d_options.world);
            if (!is_opening || !command.is_passing() || command.at_s)
                d_logic.obey(command);
            d_progress.notify_all();
        } catch (const std::invalid_argument& error) {
            const std::string why = d_device.control_path + ": " + error.what();
            if (is_opening)
                throw std::invalid_argument(why);
            gr::logger("drip_sim").error("{}", why);
        }
    }
}

bool virtual_radio::is_quiet() const
{
    return !d_is_ideal && !d_has_sent && d_logic.receiver.is_idle();
}

void virtual_radio::follow_wall()
{
    const deadline seen = std::exchange(d_wall_seen, wall::now());
    const double elapsed_s = std::chrono::duration<double>(d_wall_seen - seen).count();
    const timekeeper& time = d_logic.time;
    // UHD and its users sleep in real time for pulses and timed commands, at any speed.
    const ticks slept =
        is_quiet() ? std::min(d_awaited, time.now() + time.span(elapsed_s)) : 0;
    d_logic.run_until(std::max(
        slept, time.now() + (d_device.clock_waits ? 0 : time.span(d_speed * elapsed_s))));
}

virtual_radio::lock virtual_radio::catch_up()
{
    lock held(d_mutex);
    d_logic.follow_users(d_air && d_air->has_listener());
    follow_wall();
    follow_control_file(false);
    record_truth();
    if (d_logic.transmitter.has_event())
        d_event_posted.notify_all();
    return held;
}

bool virtual_radio::awaits_bursts() const
{
    // Dropped bursts do not move the clock, and their host must still receive.
    return d_logic.stream_channels(tx) > 0 && !d_transmitter_rests && !is_quiet() &&
           d_logic.injector.late_in_a_row() < 2;
}

ticks virtual_radio::end_of_bursts() const
{
    const ticks sent = d_logic.transmitter.horizon();
    if (d_device.lead_s > 0.0)
        return sent - d_logic.time.span(d_device.lead_s);
    const auto window = d_logic.receiver.window();
    if (window && !d_is_ideal && !d_logic.transmitter.expects_more() &&
        window->first < sent &&
        window->second - sent <= window_tail_samples * d_logic.decimation(rx))
        return std::max(sent, window->second);
    return sent;
}

bool virtual_radio::demand(ticks goal, bool at_wall_pace)
{
    const timekeeper& time = d_logic.time;
    if (!d_device.clock_waits || goal == never)
        return !d_device.clock_waits;
    const bool buffer_is_full =
        d_logic.transmitter.queued_samples() + d_logic.packet_len(tx) >
        d_logic.buffer_len(tx);
    // A late host may read nothing more until it has sent its next burst.
    const bool must_discard =
        !d_is_ideal && buffer_is_full && d_logic.transmitter.is_behind();
    goal = std::min({ goal,
                      must_discard ? d_logic.transmitter.next_departure()
                                   : d_logic.receiver.room_until(),
                      d_logic.air.room_until(d_options.max_lead) });
    if (d_is_ideal) // also between two windows
        goal = std::min(goal, d_logic.receiver.oldest_unread() +
                                  static_cast<ticks>(d_options.max_lead));
    if (goal <= time.now())
        return false;
    // Where a stream resumes after an overflow must not depend on how fast the host
    // reads.
    if ((d_logic.receiver.awaits_recovery() && !must_discard) ||
        d_logic.air.awaits_recovery()) {
        d_unread_since = d_unread_since.value_or(wall::now());
        if (seconds_since(*d_unread_since) < d_device.patience_s)
            return false;
    }
    if (awaits_bursts()) {
        goal = std::min(
            goal, std::max(end_of_bursts(),
                           buffer_is_full ? d_logic.transmitter.next_departure() : 0));
        if (goal <= time.now()) {
            d_starved_since = d_starved_since.value_or(wall::now());
            d_transmitter_rests = seconds_since(*d_starved_since) >= d_patience_s;
            return false;
        }
    }
    if (at_wall_pace || d_options.speed > 0.0) {
        const double speed =
            d_is_ideal && at_wall_pace ? std::min(d_speed, 1.0) : d_speed;
        goal = std::min(goal,
                        time.now() + std::max<ticks>(1, time.span(speed * pace_step_s)));
        const std::chrono::duration<double> cost(static_cast<double>(goal - time.now()) /
                                                 time.tick_rate() / speed);
        d_paced_at = std::max(d_paced_at, deadline_in(-longest_nap_s));
        const deadline paid =
            d_paced_at + std::chrono::duration_cast<wall::duration>(cost);
        if (paid > wall::now())
            return true;
        d_paced_at = paid;
    }
    d_logic.run_until(goal);
    d_progress.notify_all();
    if (d_logic.transmitter.has_event())
        d_event_posted.notify_all();
    return at_wall_pace || d_options.speed > 0.0;
}

void virtual_radio::nap(lock& held,
                        std::condition_variable& wakeup,
                        ticks goal,
                        deadline until)
{
    // With no goal, only another thread or the control file can help.
    double nap_s = longest_nap_s;
    if (goal != never) {
        const double left_s =
            static_cast<double>(goal - d_logic.time.now()) / d_logic.time.tick_rate();
        nap_s = std::clamp(left_s / d_speed, shortest_nap_s,
                           d_device.clock_waits ? pace_step_s : longest_nap_s);
    }
    wakeup.wait_until(held, std::min(until, deadline_in(nap_s)));
    held.unlock();
    held = catch_up();
}

void virtual_radio::tell(const std::function<void(radio_logic&)>& action)
{
    lock held = catch_up();
    const double tick_rate = d_logic.time.tick_rate();
    action(d_logic);
    if (d_logic.time.tick_rate() != tick_rate)
        d_awaited = 0;
    if (d_logic.stream_channels(tx) == 0)
        d_has_sent = d_transmitter_rests = false;
    if (is_quiet())
        d_starved_since.reset();
    if (std::exchange(d_logic.must_align_cores, false))
        align_cores(held);
    d_polls_in_a_row = 0;
    record_truth();
    d_progress.notify_all();
}

void virtual_radio::align_cores(lock& held)
{
    // As b200_impl::sync_times: if a pulse set the time, the driver waits for another.
    if (!d_logic.time_set_on_pulse)
        return;
    if (!d_logic.has_time_source || d_logic.lab().no_pps)
        throw uhd::runtime_error("the time was set on a pulse, and none comes: UHD would "
                                 "wait for ever to align the B210's channels");
    const ticks seen = d_logic.time.next_pulse() + d_logic.time.span(round_trip_s);
    d_awaited = seen;
    if (d_device.clock_waits)
        d_logic.run_until(seen);
    while (d_logic.time.now() < seen)
        nap(held, d_progress, seen, deadline_in(pace_step_s));
}

uhd::time_spec_t virtual_radio::time_now()
{
    const lock held = catch_up();
    const double waited_s = seconds_since(std::exchange(d_polled_at, wall::now()));
    d_polls_in_a_row = std::min(d_polls_in_a_row + 1, polls_before_waiting + 1);
    const bool is_waiting = d_polls_in_a_row > polls_before_waiting;
    const double step_s = is_waiting ? std::min(waited_s, longest_nap_s) : round_trip_s;
    if ((is_waiting && !d_is_ideal) || is_quiet())
        demand(d_logic.time.now() + d_logic.time.span(step_s), false);
    return d_logic.time.time_at(d_logic.time.now());
}

uhd::time_spec_t virtual_radio::time_of_last_pulse()
{
    const lock held = catch_up();
    const timekeeper& time = d_logic.time;
    const uhd::time_spec_t before = time.time_of_last_pulse();
    // A host that asks twice is waiting for the next pulse.
    if (d_has_read_pulse) {
        d_awaited = time.next_pulse() + time.span(round_trip_s);
        if (d_device.clock_waits && is_quiet())
            d_logic.run_until(d_awaited);
        else
            demand(d_awaited, false);
    }
    d_has_read_pulse = time.time_of_last_pulse() == before;
    return time.time_of_last_pulse();
}

void virtual_radio::set_time(const uhd::time_spec_t& time, bool on_next_pulse)
{
    const lock held = catch_up();
    d_logic.time_set_on_pulse = on_next_pulse;
    d_has_read_pulse = false;
    d_polls_in_a_row = 0;
    d_awaited = on_next_pulse ? d_logic.time.next_pulse() : 0;
    if (on_next_pulse)
        d_logic.time.set_time_on_next_pulse(time);
    else
        d_logic.time.set_time(time);
}

void virtual_radio::set_command_time(const uhd::time_spec_t& time)
{
    const lock held = catch_up();
    d_logic.command_time.reset();
    if (time == uhd::time_spec_t(0.0))
        return; // which is how UHD clears it
    d_logic.command_time = time;
    d_awaited = std::max(d_awaited, d_logic.time.instant_of(time));
}

bool virtual_radio::approach(lock& held, ticks goal, deadline until)
{
    const ticks before = d_logic.time.now();
    const bool is_paced = demand(goal, false);
    if (d_logic.time.now() > before)
        return true;
    if (wall::now() >= until)
        return false;
    nap(held, d_progress, is_paced ? goal : never, until);
    return true;
}

void virtual_radio::enqueue(tx_packet packet, const std::optional<uhd::time_spec_t>& time)
{
    if (time)
        packet.time = d_logic.time.instant_of(*time);
    d_logic.send(std::move(packet));
    d_starved_since.reset();
    if (d_device.clock_waits && !d_is_ideal) // whose sender moves the clock itself
        d_progress.notify_all();
    if (d_logic.transmitter.has_event())
        d_event_posted.notify_all();
}

bool virtual_radio::send(tx_packet packet,
                         const std::optional<uhd::time_spec_t>& time,
                         deadline until)
{
    lock held = catch_up();
    const transmit_queue& queue = d_logic.transmitter;
    d_has_sent = true;
    d_transmitter_rests = false;
    d_patience_s = d_device.patience_s;
    d_polls_in_a_row = 0;
    while (d_logic.lab().no_stream ||
           queue.queued_samples() + packet.samples.cols() > d_logic.buffer_len(tx))
        if (!approach(held, queue.next_departure(), until))
            return false;
    enqueue(std::move(packet), time);
    // The ideal radio adds no latency: it returns when the packet has gone out.
    while (d_is_ideal && d_logic.time.now() < queue.horizon() &&
           approach(held, queue.horizon(), until))
        ;
    return true;
}

void virtual_radio::force(tx_packet packet, const std::optional<uhd::time_spec_t>& time)
{
    const lock held = catch_up();
    enqueue(std::move(packet), time);
}

void virtual_radio::end_transmission()
{
    const lock held = catch_up();
    d_transmitter_rests = true;
    if (d_is_ideal)
        d_logic.transmitter.close_burst();
    ++d_logic.revision;
    record_truth();
    d_progress.notify_all();
}

void virtual_radio::expect_transmission()
{
    const lock held = catch_up();
    if (std::exchange(d_transmitter_rests, false) && d_is_ideal)
        d_patience_s = announced_burst_s;
    d_starved_since.reset();
}

bool virtual_radio::next_event(uhd::async_metadata_t& event, deadline until)
{
    lock held = catch_up();
    transmit_queue& queue = d_logic.transmitter;
    while (!queue.has_event()) {
        const ticks end = queue.horizon() > d_logic.time.now() ? queue.horizon() : never;
        // If nobody receives, this wait must move the clock for the bursts to go out.
        const bool is_paced =
            !d_device.clock_waits || (d_logic.receiver.is_idle() && demand(end, true));
        if (queue.has_event())
            break;
        if (wall::now() >= until)
            return false;
        nap(held, d_event_posted, is_paced ? end : never, until);
    }
    const transmit_queue::event oldest = queue.take_event();
    event = {};
    event.channel = oldest.channel;
    event.has_time_spec = true;
    event.time_spec = d_logic.time.time_at(oldest.time);
    event.event_code = oldest.code;
    return true;
}

void virtual_radio::note_read(const receive_queue& queue)
{
    d_unread_since.reset();
    // Waking the ideal radio's sender for a few samples would cost more than they do.
    if (d_device.clock_waits && !(d_is_ideal && queue.has(d_options.max_lead / 2)))
        d_progress.notify_all();
}

bool virtual_radio::fill(lock& held,
                         const receive_queue& queue,
                         size_t n_samples,
                         deadline until)
{
    while (!queue.has(n_samples)) {
        const ticks before = d_logic.time.now();
        // An endless stream that nothing holds back would take a whole processor.
        const bool is_paced = demand(queue.time_of(n_samples),
                                     !awaits_bursts() && (d_is_ideal || !queue.window()));
        if (d_logic.time.now() > before)
            continue;
        if (wall::now() >= until || (!queue.is_empty() && (!is_paced || queue.is_idle())))
            break;
        nap(held, d_progress, is_paced ? queue.time_of(n_samples) : never, until);
    }
    return !queue.is_empty();
}

std::optional<capture> virtual_radio::receive(size_t n_samples,
                                              uhd::time_spec_t& time,
                                              deadline until,
                                              bool is_patient)
{
    lock held = catch_up();
    d_polls_in_a_row = 0;
    const deadline at_most = deadline_in(d_is_ideal ? ideal_recv_s : patient_recv_s);
    bool has_some = fill(held, d_logic.receiver, n_samples, until);
    if (!has_some)
        has_some = d_logic.receiver.reveal_late_command(d_logic.time.now());
    // While the clock stands still, no time-out runs on the device.
    while (!has_some && is_patient && d_device.clock_waits &&
           !d_logic.receiver.is_idle() && wall::now() < at_most)
        has_some = fill(held, d_logic.receiver, n_samples, deadline_in(longest_nap_s));
    // Its commands are lost, so nothing else would take the clock past their times.
    if (!has_some && d_logic.lab().no_stream && d_transmitter_rests)
        demand(d_logic.time.now() + d_logic.time.span(dead_stream_step_s), false);
    if (!has_some)
        return std::nullopt;
    capture taken = d_logic.read(n_samples);
    time = d_logic.time.time_at(taken.start);
    note_read(d_logic.receiver);
    return taken;
}

std::optional<capture> virtual_radio::receive_air(size_t n_samples, deadline until)
{
    lock held = catch_up();
    if (!fill(held, d_logic.air, n_samples, until))
        return std::nullopt;
    capture taken = d_logic.air.take(n_samples);
    note_read(d_logic.air);
    d_logic.follow_users(true); // which resumes after an overflow
    return taken;
}

void virtual_radio::set_faded_channel(const cmatrix& channel)
{
    const lock held(d_mutex);
    d_logic.faded_channel = channel;
}

} // namespace gr::drip::sim
