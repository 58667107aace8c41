// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/base_station.h"

#include "core/units.h"

#include <gnuradio/logger.h>

#include <fstream>

namespace gr::drip::sim {
namespace {

using event = uhd::async_metadata_t;

constexpr size_t most_events = 1000;

} // namespace

uhd::time_spec_t to_time_spec(int64_t sample, double samp_rate)
{
    return uhd::time_spec_t::from_ticks(sample, samp_rate);
}

int64_t to_sample(const uhd::time_spec_t& time, double samp_rate)
{
    return time.to_ticks(samp_rate);
}

base_station::base_station(const settings& options,
                           std::shared_ptr<controls> knobs,
                           std::shared_ptr<sample_ring> radar,
                           std::shared_ptr<sample_ring> air)
    : d_settings(options),
      d_knobs(std::move(knobs)),
      d_radar(std::move(radar)),
      d_air(std::move(air)),
      d_silence(options.world.designer.n_tx, nullptr),
      d_world(options),
      d_fault_random(options.start_seed, 2)
{
    write_truth();
    d_free_runner = std::thread([this] { run_freely(); });
}

base_station::~base_station()
{
    d_closing = true;
    d_free_runner.join();
}

void base_station::expect_bursts() { d_pace = pace::bursts; }

void base_station::expect_silence()
{
    pace unclaimed = pace::held;
    d_pace.compare_exchange_strong(unclaimed, pace::free);
}

void base_station::run_freely()
{
    const size_t step_len = d_settings.max_lead() / 4;
    const auto step = std::chrono::duration<double>(
        std::min(0.02, static_cast<double>(step_len) / d_settings.world.radio.samp_rate));
    while (!d_closing) {
        if (d_pace != pace::free || !(d_radar->has_listener() || d_air->has_listener())) {
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
            continue;
        }
        std::this_thread::sleep_for(step);
        const std::lock_guard lock(d_play_mutex);
        if (d_pace == pace::free)
            play(d_silence, step_len, deadline_in(0.02));
    }
}

void base_station::play_noise(int channel,
                              uint64_t first,
                              gr_complex* out,
                              size_t n_samples)
{
    d_world.play_noise(channel, first, out, n_samples, *d_knobs);
}

std::pair<size_t, bool> base_station::next_step(bool is_sending, size_t n_samples) const
{
    constexpr size_t page_len = sample_ring::page_len;
    if (is_sending || !d_settings.is_wideband())
        return { std::min(n_samples, world::step_len), false };
    // The radar's noise is either in the ring or left to its reader, for a whole page.
    const size_t to_page_end = page_len - d_radar->written() % page_len;
    if (!d_world.is_silent() || to_page_end < page_len || n_samples < page_len)
        return { std::min(n_samples, to_page_end), false };
    return { std::min(n_samples / page_len * page_len, d_settings.max_lead() / 4), true };
}

size_t base_station::play(std::vector<const gr_complex*> channels,
                          size_t n_samples,
                          deadline until)
{
    const auto wake_listeners = [this] {
        d_radar->wake_listeners();
        d_air->wake_listeners();
    };
    size_t played = 0;
    while (played < n_samples) {
        const auto [count, skips] = next_step(channels != d_silence, n_samples - played);
        if (d_settings.speed > 0.0 || !d_radar->has_room(count) ||
            !d_air->has_room(count))
            wake_listeners();
        if (!d_radar->wait_for_room(count, until) || !d_air->wait_for_room(count, until))
            break;
        if (d_settings.speed > 0.0) {
            const double seconds =
                static_cast<double>(count) / d_settings.world.radio.samp_rate;
            std::this_thread::sleep_until(std::min(d_due, until));
            if (d_due > until)
                break;
            d_due =
                std::max(d_due, deadline_in(-0.05)) +
                std::chrono::nanoseconds(std::llround(1e9 * seconds / d_settings.speed));
        }
        const int n_rx = d_settings.world.designer.n_rx;
        if (skips) {
            d_world.skip(count);
            d_radar->write_silence(n_rx, count);
            d_air->write_silence(d_settings.world.users.count, count);
        } else {
            d_world.step(channels.data(), count, *d_knobs);
            d_radar->write(d_world.radar_samples(), n_rx, count);
            d_air->write(d_world.user_signals(), d_settings.world.users.count, count);
        }
        for (auto& channel : channels)
            channel = channel ? channel + count : nullptr;
        played += count;
        if (std::chrono::steady_clock::now() >= until)
            break;
    }
    if (played > 0)
        wake_listeners();
    return played;
}

void base_station::inject_fault(uint64_t start)
{
    const int64_t since = d_bursts++ - d_settings.fault_after;
    if (d_settings.faults.empty() || since < 0 || since % d_settings.fault_every != 0)
        return;
    const std::string& fault =
        d_settings.faults[since / d_settings.fault_every % d_settings.faults.size()];
    const auto part_of_burst = [this] {
        const double share = 0.5 + 0.45 * std::arg(d_fault_random.next()) / pi;
        return 1 + static_cast<uint64_t>(share * static_cast<double>(d_last_burst_len));
    };
    const uint64_t position = start + part_of_burst();
    if (fault == "late") {
        d_silent_until = position; // as if the host had stalled until then
    } else if (fault == "underflow") {
        d_underflow_at = position;
    } else {
        const uint64_t lost = part_of_burst();
        d_radar->plan_overflow(position, lost);
        d_air->plan_overflow(position - d_radar->written() + d_air->written(), lost);
    }
    if (!d_settings.truth_path.empty())
        d_fault_log +=
            std::string(d_fault_log.empty() ? "" : ",") + "[\"" + fault + "\"," +
            std::to_string(static_cast<int64_t>(position) + d_knobs->clock_offset) + "]";
}

void base_station::begin_burst(const uhd::tx_metadata_t& metadata)
{
    d_in_burst = true;
    d_held.clear();
    d_underflow_at = 0;
    d_last_burst_len = std::exchange(d_burst_len, 0);
    const auto now = [this] {
        return static_cast<int64_t>(std::max(d_radar->written(), d_silent_until));
    };
    const int64_t start =
        metadata.has_time_spec
            ? to_sample(metadata.time_spec, d_settings.world.radio.samp_rate) -
                  d_knobs->clock_offset
            : now();
    if (start >= now())
        inject_fault(start);
    d_dropping = start < now();
    d_late_in_a_row = d_dropping ? d_late_in_a_row + 1 : 0;
    if (d_dropping)
        post(event::EVENT_CODE_TIME_ERROR, now());
    else
        d_silent_until = start;
}

bool base_station::catch_up(deadline until)
{
    const uint64_t gap =
        std::max(d_silent_until, d_radar->written()) - d_radar->written();
    if (play(d_silence, gap, until) < gap)
        return false;
    if (d_held.empty())
        return true;
    std::vector<const gr_complex*> held;
    held.reserve(d_held.size());
    for (const gr_complex& sample : d_held)
        held.push_back(&sample);
    if (play(held, 1, until) == 0)
        return false;
    d_held.clear();
    return true;
}

// If a send takes none of a burst, gr-uhd reads its length tag again and logs an error. A
// real device's buffer takes the start of a burst however long the wait.
size_t base_station::hold_first_sample(const std::vector<const gr_complex*>& channels,
                                       size_t n_samples)
{
    if (d_burst_len > 0 || n_samples < 2)
        return 0;
    for (const gr_complex* channel : channels)
        d_held.push_back(channel ? *channel : gr_complex());
    return d_burst_len = 1;
}

size_t base_station::send(const std::vector<const gr_complex*>& channels,
                          size_t n_samples,
                          const uhd::tx_metadata_t& metadata,
                          double timeout_s)
{
    const deadline until = deadline_in(timeout_s);
    const bool stops = n_samples == 0 && metadata.end_of_burst;
    const std::lock_guard lock(d_play_mutex);
    if (stops) {
        d_pace = pace::free;
        d_in_burst = false;
        d_silent_until = 0;
        write_truth();
        return 0;
    }
    // After a time-out the host offers the same start again.
    if (!d_in_burst || (metadata.start_of_burst && d_burst_len > 0))
        begin_burst(metadata);
    // A host that is behind sends nothing that moves the clock, and must still hear it.
    d_pace = d_late_in_a_row > 1 ? pace::free : pace::bursts;

    size_t sent = n_samples;
    if (!d_dropping) {
        if (!catch_up(until))
            return hold_first_sample(channels, n_samples);
        const bool starves =
            d_underflow_at > 0 && d_underflow_at < d_radar->written() + n_samples;
        const size_t wanted = starves ? d_underflow_at - d_radar->written() : n_samples;
        sent = play(channels, wanted, until);
        if (sent == 0 && wanted > 0)
            return hold_first_sample(channels, n_samples);
        if (starves && sent == wanted) {
            post(event::EVENT_CODE_UNDERFLOW, d_underflow_at);
            d_dropping = true;
            sent = n_samples;
        }
    }
    d_burst_len += sent;
    if (metadata.end_of_burst && sent == n_samples) {
        d_in_burst = false;
        if (!d_dropping)
            post(event::EVENT_CODE_BURST_ACK, d_radar->written());
    }
    return sent;
}

void base_station::post(event::event_code_t code, uint64_t position)
{
    event posted{};
    posted.has_time_spec = true;
    posted.time_spec =
        to_time_spec(static_cast<int64_t>(position) + d_knobs->clock_offset,
                     d_settings.world.radio.samp_rate);
    posted.event_code = code;
    const std::lock_guard lock(d_event_mutex);
    if (d_events.size() == most_events)
        d_events.pop_front();
    d_events.push_back(posted);
    d_event_posted.notify_one();
}

bool base_station::next_event(event& next, double timeout_s)
{
    std::unique_lock lock(d_event_mutex);
    if (!d_event_posted.wait_until(lock, deadline_in(timeout_s),
                                   [this] { return !d_events.empty(); }))
        return false;
    next = d_events.front();
    d_events.pop_front();
    return true;
}

void base_station::write_truth() const
{
    if (d_settings.truth_path.empty())
        return;
    std::ofstream file(d_settings.truth_path);
    file.imbue(std::locale::classic());
    file.precision(17);
    file << "{\"version\": 1, \"faults\": [" << d_fault_log << "], \"channel\": [";
    const char* separator = "";
    for (const cdouble entry : d_world.channel())
        file << std::exchange(separator, ",") << "[" << entry.real() << ","
             << entry.imag() << "]";
    file << "],\n\"calibration\": " << to_json(d_world.true_chains()) << "}\n";
    if (!file.flush())
        gr::logger("drip_sim").error("cannot write {}", d_settings.truth_path);
}

} // namespace gr::drip::sim
