// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/signal_path.h"

#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

namespace gr::drip::sim {
namespace {

//! Exceeds the memory of both directions' filters and an amplifier.
constexpr int64_t filter_memory_samples = 192;
constexpr double move_interval_s = 2e-3;
constexpr double absent_db = -200.0;
//! The leakage that is left without antennas, against that with them.
constexpr double on_board_leakage_db = -30.0;

scenario at_rate(scenario played, double samp_rate)
{
    played.radio.samp_rate = samp_rate;
    return played;
}

//! The digital oscillator starts anew with each burst or receive command.
cdouble restart_phasor(const chain_state& state, const capture& taken, ticks start)
{
    const double cycles =
        state.centre_offset_hz * static_cast<double>(start) / taken.tick_rate;
    return std::polar(1.0, 2 * pi * (cycles - std::floor(cycles)));
}

} // namespace

std::vector<delay_line> signal_path::chain_filters(size_t n_chains) const
{
    if (d_latency_samples == 0.0)
        return {};
    return { n_chains, delay_line(2 * d_latency_samples - delay_line::least_delay) };
}

signal_path::signal_path(const settings& options,
                         const capture& first,
                         surroundings::listener whose)
    : d_played(at_rate(options.world, first.samp_rate())),
      d_latency_samples(options.device.profile.latency_samples),
      d_has_coupling(options.device.scales.coupling > 0.0),
      d_front_ends(options),
      d_droop(d_front_ends.droop_taps(first.decimation)),
      d_surroundings(options, d_played, whose),
      d_feeds(d_played.designer.n_tx, step_len),
      d_decimation(first.decimation),
      d_coupling(d_front_ends.coupling(tx)),
      d_radiated(d_played.designer.n_tx, step_len),
      d_filters(chain_filters(d_played.designer.n_tx)),
      d_is_memoryless(d_filters.empty() &&
                      d_played.amplifier.model != "memory_polynomial")
{
    if (d_played.amplifier.model != "none")
        d_amplifiers.assign(d_played.designer.n_tx, amplifier(d_played.amplifier));
}

bool signal_path::suits(const capture& taken) const
{
    return taken.decimation == d_decimation &&
           taken.samp_rate() == d_played.radio.samp_rate;
}

int64_t signal_path::first_sample_of(ticks start) const
{
    return (start + d_decimation - 1) / d_decimation;
}

void signal_path::move(const capture& taken, int64_t first)
{
    const double rate = d_played.radio.samp_rate;
    if (d_moved_at && d_moved_for == taken.lab &&
        static_cast<double>(first - *d_moved_at) < move_interval_s * rate)
        return;
    d_moved_at = first;
    d_moved_for = taken.lab;
    const double time_s =
        std::max(0.0, static_cast<double>(first) / rate - taken.scene_start_s);
    // Removed reflectors stay in the list at no power, so the rest keep their phases.
    const scene now = d_played.scene(time_s);
    std::vector<reflector> reflectors = now.reflectors();
    for (size_t k = 0; k < reflectors.size(); ++k) {
        const bool is_fixed =
            k >= now.targets.size() && reflectors[k].velocity_mps == 0.0 &&
            d_played.radar.interferers[k - now.targets.size()].angle_rate_deg_per_s ==
                0.0;
        if (taken.lab->room == room_contents::nothing ||
            (taken.lab->room == room_contents::no_people && !is_fixed))
            reflectors[k].power_db = absent_db;
    }
    if (taken.lab->corner)
        reflectors.push_back(*taken.lab->corner);
    d_surroundings.move(time_s, std::move(reflectors), taken.lab->room);
}

int64_t signal_path::memory_samples() const
{
    return filter_memory_samples +
           static_cast<int64_t>(d_surroundings.longest_delay_samples());
}

std::pair<int64_t, int64_t>
signal_path::in_flight(const capture& taken, int64_t first, int64_t end)
{
    std::pair run(end, end);
    if (!taken.sent.empty())
        move(taken, first);
    for (const auto& packet : taken.sent) {
        const int64_t begin = first_sample_of(packet->start);
        const int64_t over = begin + packet->samples.cols() + memory_samples();
        if (over > first && begin < end && begin <= run.second)
            run = { std::min(run.first, std::max(begin, first)), std::min(over, end) };
    }
    return run;
}

bool signal_path::advance(const capture& taken, int64_t first, size_t count)
{
    const auto [begin, end] =
        in_flight(taken, first, first + static_cast<int64_t>(count));
    if (begin == end)
        return false;

    // After a pause, running the filters from `since` flushes their old state.
    const int64_t since = first - memory_samples();
    if (d_position < since) {
        d_surroundings.skip(since - d_position);
        d_position = since;
    }
    while (d_position < first)
        transmit(taken, d_position, std::min<size_t>(first - d_position, step_len));
    transmit(taken, first, count);
    return true;
}

int64_t signal_path::cut_of(const tx_packets& sent, const tx_packet& packet) const
{
    for (const auto& last : sent)
        if (last->ends_burst && last->burst_start == packet.burst_start)
            return first_sample_of(last->start) + last->samples.cols() -
                   d_front_ends.cut_tail_samples(d_decimation);
    return INT64_MAX;
}

void signal_path::amplify(int chain, const conditions& lab, const sample_run& run)
{
    const cdouble factor = d_front_ends.response(tx, chain, lab, run.samp_rate).factor();
    d_front_ends.oscillate(tx, chain, lab, factor / nominal_amplitude, run);
    if (!d_amplifiers.empty())
        d_amplifiers[chain].process(run.samples, run.samples, run.count);
}

matrix<gr_complex> signal_path::to_analogue(const capture& taken, const tx_packet& packet)
{
    matrix<gr_complex> analogue = packet.samples;
    for (int row = 0; row < analogue.rows(); ++row) {
        const int chain = packet.chains[row];
        const sample_run run{ analogue.row(row), static_cast<size_t>(analogue.cols()),
                              first_sample_of(packet.start), d_played.radio.samp_rate };
        convert(run.samples, run.samples, run.count, 1.0);
        const chain_state& state = taken.lab->chains[tx][chain];
        if (state.centre_offset_hz != 0.0)
            scale_samples(run.samples, run.count,
                          std::conj(restart_phasor(state, taken, packet.burst_start)));
        d_front_ends.mix(tx, chain, *taken.lab, run);
        d_front_ends.settle(chain, { run.samples, run.count,
                                     run.first - first_sample_of(packet.burst_start),
                                     run.samp_rate });
        if (d_is_memoryless)
            amplify(chain, *taken.lab, run);
    }
    return analogue;
}

void signal_path::read_dac(const capture& taken, int chain, const sample_run& run)
{
    std::fill_n(run.samples, run.count, 0.0F);
    for (const auto& packet : taken.sent) {
        const int64_t packet_first = first_sample_of(packet->start);
        const int64_t begin = std::max(packet_first, run.first);
        const int64_t end = std::min({ packet_first + packet->samples.cols(),
                                       run.first + static_cast<int64_t>(run.count),
                                       cut_of(taken.sent, *packet) });
        const auto row = std::find(packet->chains.begin(), packet->chains.end(), chain);
        if (begin >= end || row == packet->chains.end())
            continue;
        analogue_packet& analogue = *packet->analogue;
        const std::lock_guard lock(analogue.mutex);
        if (std::exchange(analogue.lab, taken.lab) != taken.lab)
            analogue.samples = to_analogue(taken, *packet);
        std::copy_n(analogue.samples.row(static_cast<int>(row - packet->chains.begin())) +
                        (begin - packet_first),
                    end - begin, run.samples + (begin - run.first));
    }
}

void signal_path::filter(const capture& taken,
                         delay_line& line,
                         double delay_samples,
                         const sample_run& run) const
{
    // A burst starts on any tick, but is stored from the next sample. The filter's delay
    // is shortened by the difference.
    const auto lateness = [this](const tx_packet& packet) {
        return static_cast<double>(first_sample_of(packet.start) * d_decimation -
                                   packet.start) /
               d_decimation;
    };
    double late_samples = lateness(*taken.sent.front());
    size_t done = 0;
    const auto filter_until = [&](size_t end) {
        if (end <= done)
            return;
        line.reshape(delay_samples - late_samples, d_droop);
        line.process(run.samples + done, run.samples + done, end - done);
        done = end;
    };
    for (const auto& packet : taken.sent) {
        const int64_t first = first_sample_of(packet->start);
        filter_until(
            std::clamp<int64_t>(first - run.first, 0, static_cast<int64_t>(run.count)));
        late_samples = lateness(*packet);
    }
    filter_until(run.count);
}

void signal_path::transmit(const capture& taken, int64_t first, size_t count)
{
    const conditions& lab = *taken.lab;
    const int n_tx = d_feeds.rows();
    for (int chain = 0; chain < n_tx; ++chain) {
        const sample_run run{ d_feeds.row(lab.chains[tx][chain].element), count, first,
                              d_played.radio.samp_rate };
        read_dac(taken, chain, run);
        if (!d_filters.empty())
            filter(taken, d_filters[chain],
                   d_front_ends.response(tx, chain, lab, run.samp_rate).delay_samples,
                   run);
        if (!d_is_memoryless)
            amplify(chain, lab, run);
    }
    const auto feeds = row_pointers(d_feeds);
    for (int n = 0; n < n_tx; ++n)
        if (lab.cable)
            std::fill_n(d_radiated.row(n), count, 0.0F);
        else if (d_has_coupling)
            weighted_sum(d_coupling.row(n), feeds.data(), n_tx, d_radiated.row(n), count);
    propagate(
        lab, row_pointers(lab.cable || d_has_coupling ? d_radiated : d_feeds).data(),
        count,
        static_cast<double>(first) / d_played.radio.samp_rate - taken.scene_start_s);
    d_position = first + static_cast<int64_t>(count);
}

radar_path::radar_path(const settings& options,
                       const capture& first,
                       std::vector<int> chains,
                       uint64_t stream)
    : signal_path(options, first, surroundings::listener::radar),
      d_chains(std::move(chains)),
      d_rx_coupling(d_front_ends.coupling(rx)),
      d_leakage(d_front_ends.leakage()),
      d_n_leakage_paths(d_front_ends.n_leakage_paths()),
      d_replays_noise(options.replays_noise),
      d_noise_power(radar_noise_power(d_played, options.oversampling)),
      d_adc_gain(nominal_adc_gain(d_played, options.oversampling)),
      d_rx_filters(chain_filters(d_chains.size())),
      d_arrivals(d_leakage.rows() + d_leakage.cols(), step_len),
      d_heard(static_cast<int>(d_chains.size()), step_len)
{
    for (const int chain : d_chains)
        d_noises.emplace_back(options.start_seed, (stream << 8) + chain);
    for (int n = 0; n < d_feeds.rows(); ++n)
        for (int path = 0; path < d_n_leakage_paths; ++path)
            d_leakage_delays.emplace_back(d_surroundings.options().delay_samples +
                                          leakage_delays_s[path] * first.samp_rate());
}

std::vector<cdouble> radar_path::weights_of(int chain, const conditions& lab) const
{
    std::vector<cdouble> weights(d_arrivals.rows());
    const chain_state& state = lab.chains[rx][chain];
    const int n_rx = d_leakage.rows();
    if (state.element >= n_rx)
        return weights;
    if (state.on_combiner_port) {
        for (int k = 0; k < d_leakage.cols(); k += d_n_leakage_paths)
            weights[n_rx + k] = 1.0;
        return weights;
    }
    const bool has_antenna = state.on_antenna_port && !lab.cable;
    if (has_antenna)
        std::copy_n(d_rx_coupling.row(state.element), n_rx, weights.begin());
    const double share =
        std::sqrt(from_db(has_antenna ? room_scale_db(d_played) : on_board_leakage_db));
    for (int k = 0; k < d_leakage.cols(); ++k)
        weights[n_rx + k] = share * d_leakage(state.element, k);

    if (!lab.cable || !state.on_antenna_port ||
        lab.cable->ends[rx].value_or(chain) != chain)
        return weights;
    for (int from = 0; from < d_feeds.rows(); ++from)
        if (lab.cable->ends[tx].value_or(from) == from)
            weights[n_rx + lab.chains[tx][from].element * d_n_leakage_paths] +=
                std::sqrt(from_db(lab.cable->gain_db));
    return weights;
}

void radar_path::propagate(const conditions& lab,
                           const gr_complex* const* radiated,
                           size_t count,
                           double time_s)
{
    const auto arrivals = row_pointers(d_arrivals);
    d_surroundings.echo(radiated, arrivals.data(), count, time_s);
    for (size_t k = 0; k < d_leakage_delays.size(); ++k)
        d_leakage_delays[k].process(d_feeds.row(static_cast<int>(k) / d_n_leakage_paths),
                                    arrivals[d_leakage.rows() + k], count);
    for (int port = 0; port < d_heard.rows(); ++port) {
        gr_complex* heard = d_heard.row(port);
        weighted_sum(weights_of(d_chains[port], lab).data(), arrivals.data(),
                     d_arrivals.rows(), heard, count);
        if (!d_rx_filters.empty())
            d_rx_filters[port].process(heard, heard, count);
    }
}

void radar_path::receive(const capture& taken, gr_complex* const* out)
{
    const conditions& lab = *taken.lab;
    const int64_t first = taken.start / taken.decimation;
    const double past_grid =
        static_cast<double>(taken.start % taken.decimation) / taken.decimation;
    std::vector<cdouble> factors;
    for (size_t port = 0; port < d_chains.size(); ++port) {
        const chain_response response =
            d_front_ends.response(rx, d_chains[port], lab, taken.samp_rate());
        if (!d_rx_filters.empty())
            d_rx_filters[port].reshape(response.delay_samples - past_grid, d_droop);
        factors.push_back(d_adc_gain * response.factor());
    }
    const bool hears = advance(taken, first, taken.n_samples);
    if (!hears && d_replays_noise)
        return play_silence(taken, factors, out);

    for (int port = 0; port < d_heard.rows(); ++port) {
        const sample_run run{ out[port], taken.n_samples, first, taken.samp_rate() };
        if (hears) {
            std::copy_n(d_heard.row(port), run.count, run.samples);
            d_front_ends.oscillate(rx, d_chains[port], lab, factors[port], run);
        } else {
            std::fill_n(run.samples, run.count, 0.0F);
        }
        digitise(taken, port, factors[port], run);
    }
}

void radar_path::digitise(const capture& taken,
                          int port,
                          cdouble factor,
                          const sample_run& run)
{
    const chain_state& state = taken.lab->chains[rx][d_chains[port]];
    const double amplified = state.faults.dead ? 0.0 : std::norm(factor);
    d_noises[port].add(run.samples, run.count,
                       amplified * d_noise_power * from_db(state.faults.noise_db) +
                           d_front_ends.adc_noise_power());
    d_front_ends.mix(rx, d_chains[port], *taken.lab, run);
    if (state.centre_offset_hz != 0.0)
        scale_samples(run.samples, run.count,
                      restart_phasor(state, taken, taken.command_start));
    convert(run.samples, run.samples, run.count, 1.0);
}

void radar_path::play_silence(const capture& taken,
                              const std::vector<cdouble>& factors,
                              gr_complex* const* out)
{
    const bool is_outdated = std::exchange(d_looped_for, taken.lab) != taken.lab;
    d_loops.resize(d_chains.size());
    for (int port = 0; port < d_heard.rows(); ++port) {
        if (is_outdated)
            d_loops[port].record([&](gr_complex* samples, size_t count) {
                digitise(taken, port, factors[port],
                         { samples, count, 0, taken.samp_rate() });
            });
        d_loops[port].play(port, taken.start / taken.decimation, out[port],
                           taken.n_samples);
    }
}

downlink_path::downlink_path(const settings& options, const capture& first)
    : signal_path(options, first, surroundings::listener::users),
      d_users(d_played.users.count, step_len)
{
}

void downlink_path::propagate(const conditions& /*lab*/,
                              const gr_complex* const* radiated,
                              size_t count,
                              double time_s)
{
    d_surroundings.reach_users(radiated, row_pointers(d_users).data(), count, time_s);
}

void downlink_path::put_on_air(const capture& taken, sample_ring& air)
{
    int64_t first = taken.start / taken.decimation;
    const int64_t end = first + static_cast<int64_t>(taken.n_samples);
    while (first < end) {
        const auto [begin, over] = in_flight(taken, first, end);
        const size_t count = std::min<size_t>(over - begin, step_len);
        air.write_silence(d_users.rows(), begin - first);
        if (count > 0 && advance(taken, begin, count))
            air.write(row_pointers(d_users).data(), d_users.rows(), count);
        else
            air.write_silence(d_users.rows(), count);
        first = begin + static_cast<int64_t>(count);
    }
}

} // namespace gr::drip::sim
