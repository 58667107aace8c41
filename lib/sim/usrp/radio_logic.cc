// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/radio_logic.h"

#include "core/units.h"
#include "sim/usrp/front_ends.h"

#include <gnuradio/logger.h>
#include <uhd/exception.hpp>

#include <numeric>

namespace gr::drip::sim {
namespace {

constexpr size_t b2xx_fpga_rx_samples = 8192;
constexpr int b2xx_first_decimation = 128;
constexpr double rfnoc_restart_s = 0.05;
constexpr double b2xx_restart_s = 0.01; // with two channels
//! Above the scenario's own delay, a placed reflector's, and the filters'.
constexpr ticks most_delay_samples = 8192;

std::shared_ptr<const conditions> first_conditions(const settings& options,
                                                   const device_settings& device)
{
    auto lab = std::make_shared<conditions>();
    for (auto& chains : lab->chains) {
        chains.resize(device.n_boards * device.profile.front_ends.size());
        for (size_t k = 0; k < chains.size(); ++k) {
            chains[k].element = static_cast<int>(k);
            chains[k].lo_hz =
                std::clamp(options.world.radio.freq_hz, device.profile.least_freq_hz,
                           device.profile.most_freq_hz);
        }
    }
    return lab;
}

} // namespace

radio_logic::radio_logic(const settings& options)
    : time(options.device.master_clock_hz, 0.5 + 0.49 * draw({ options.start_seed })),
      transmitter(options.device.profile.family, options.device.packet_samples[tx]),
      receiver(options.device.profile.family),
      air(device_family::rfnoc),
      injector(options),
      automatic_clock(options.device.automatic_clock),
      d_device(options.device),
      d_profile(d_device.profile),
      d_max_lead(options.max_lead),
      d_lab(first_conditions(options, d_device))
{
    d_decimations.fill(d_profile.is_b2xx() ? b2xx_first_decimation : 1);
    for (const reflector& each : options.world.scene().reflectors())
        d_longest_echo_s =
            std::max(d_longest_echo_s, 2 * each.range_m / speed_of_light_mps);
    check_master_clock(time.tick_rate(), 1);
}

ticks radio_logic::memory() const
{
    return time.span(d_longest_echo_s) + most_delay_samples * d_decimations[tx];
}

ticks radio_logic::next_deadline() const
{
    ticks next = d_timed_settings.empty() ? never : d_timed_settings.begin()->first;
    if (has_streamed() && !d_planned.empty())
        next = std::min(next, time.instant_of(d_planned.begin()->first));
    return std::max(next, time.now());
}

void radio_logic::run_until(ticks end)
{
    const auto annotate = [this](capture& taken) {
        taken.tick_rate = time.tick_rate();
        taken.scene_start_s = d_scene_start_s.value_or(0.0);
        taken.loss = injector.loss();
        taken.sent = transmitter.played(taken.start - memory());
        const auto is_foreign = [&](const auto& packet) {
            return packet->decimation != taken.decimation;
        };
        taken.sent.erase(std::remove_if(taken.sent.begin(), taken.sent.end(), is_foreign),
                         taken.sent.end());
    };
    for (;;) {
        const ticks goal = std::max({ end, stalled_until, time.now() });
        const ticks deadline = next_deadline();
        const ticks stop = std::min(goal, deadline);
        transmitter.run_until(stop);
        receiver.run_until(stop, d_lab, annotate);
        air.run_until(stop, d_lab, annotate);
        transmitter.forget(stop - 2 * memory());
        time.run_until(stop, has_time_source && !d_lab->no_pps);
        if (deadline > goal)
            return;
        if (!d_timed_settings.empty() && d_timed_settings.begin()->first <= stop)
            change(d_timed_settings.extract(d_timed_settings.begin()).mapped());
        else if (time.instant_of(d_planned.begin()->first) <= stop)
            carry_out(d_planned.extract(d_planned.begin()).mapped());
    }
}

void radio_logic::obey(const lab_command& command)
{
    if (command.at_s)
        d_planned.emplace(*command.at_s, command);
    else
        carry_out(command);
    run_until(time.now());
}

void radio_logic::carry_out(const lab_command& command)
{
    log.emplace_back(command.text, time.time_at(time.now()).get_real_secs());
    ++revision;
    if (command.change)
        change(command.change);
    if (command.overflows)
        receiver.overflow();
    if (d_lab->no_stream)
        receiver.reset(buffer_len(rx));
    stalled_until = std::max(stalled_until, time.now()) + time.span(command.stall_s);
}

void radio_logic::change(const std::function<void(conditions&)>& edit)
{
    auto next = std::make_shared<conditions>(*d_lab);
    edit(*next);
    d_lab = std::move(next);
    ++revision;
}

void radio_logic::change_when_commanded(const std::function<void(conditions&)>& edit)
{
    if (d_profile.timed_tuning && command_time &&
        time.instant_of(*command_time) > time.now())
        d_timed_settings.emplace(time.instant_of(*command_time), edit);
    else
        change(edit);
}

void radio_logic::check_master_clock(double rate_hz, size_t n_channels) const
{
    const auto share = static_cast<double>(std::max<size_t>(n_channels, 1));
    if (d_profile.is_b2xx() && (rate_hz >= b2xx_most_clock_hz / share + 1.0 ||
                                rate_hz <= b2xx_least_clock_hz / share - 1.0))
        throw uhd::value_error(fmt::format("with {:g} channels a B210's master clock "
                                           "rate must be from {:g} to {:g} MHz, "
                                           "not {:g}",
                                           share, b2xx_least_clock_hz / share / 1e6,
                                           b2xx_most_clock_hz / share / 1e6,
                                           rate_hz / 1e6));
}

void radio_logic::set_master_clock(double rate_hz)
{
    if (!d_profile.is_b2xx())
        return; // it is fixed when the device is opened
    check_master_clock(rate_hz, std::max(d_stream_channels[tx], d_stream_channels[rx]));
    must_align_cores = true;
    if (rate_hz == time.tick_rate())
        return;
    time.set_tick_rate(rate_hz);
    stalled_until = 0;
    transmitter.clear();
    receiver.reset(buffer_len(rx));
    air.reset(0);
    for (const direction way : { tx, rx })
        if (d_wanted_rates[way] > 0.0)
            d_decimations[way] =
                d_profile.nearest_decimation(rate_hz, d_wanted_rates[way]);
    ++revision;
}

void radio_logic::choose_master_clock(size_t n_channels)
{
    int64_t common = 1;
    for (const double rate : d_wanted_rates)
        if (rate > 0.0)
            common = std::lcm<int64_t>(common, std::llround(rate));
    const auto base_hz = static_cast<double>(common);
    if (common == 1 || base_hz * static_cast<double>(n_channels) > b2xx_most_clock_hz)
        return; // UHD finds none, and keeps the one that it has
    const double chosen_hz = b2xx_automatic_clock_hz(base_hz, n_channels);
    if (chosen_hz != time.tick_rate())
        set_master_clock(chosen_hz);
}

void radio_logic::set_rate(direction way, double wanted)
{
    if (!(wanted >= 1.0 && wanted < 1e12))
        throw uhd::value_error(fmt::format("{:g} samples/s is no sample rate", wanted));
    const size_t n_channels =
        std::max({ d_stream_channels[tx], d_stream_channels[rx], size_t{ 1 } });
    if (automatic_clock && wanted > b2xx_least_clock_hz)
        check_master_clock(wanted, n_channels);
    d_wanted_rates[way] = wanted;
    if (automatic_clock)
        choose_master_clock(n_channels);
    const int before = std::exchange(
        d_decimations[way], d_profile.nearest_decimation(time.tick_rate(), wanted));
    if (way == tx && before != d_decimations[tx])
        air.reset(0);
    ++revision;
}

double radio_logic::samp_rate(direction way) const
{
    return time.tick_rate() / d_decimations[way];
}

size_t radio_logic::packet_len(direction way) const
{
    return d_device.packet_samples[way];
}

size_t radio_logic::buffer_len(direction way) const
{
    const size_t in_fpga = way == tx ? d_profile.fpga_tx_samples : b2xx_fpga_rx_samples;
    if (d_profile.is_ideal())
        return way == tx ? in_fpga : d_max_lead;
    if (d_profile.is_rfnoc())
        return way == tx ? in_fpga : d_device.socket_samples;
    // A B2xx's channels share the frames of one USB transport.
    return in_fpga + d_device.n_frames[way] * packet_len(way) /
                         std::max<size_t>(d_stream_channels[way], 1);
}

void radio_logic::open_stream(direction way, size_t n_channels)
{
    if (d_n_streamers[way] > 0 && !d_profile.is_ideal())
        throw uhd::runtime_error(fmt::format(
            "drip_sim has one {} streamer at a time; let go of the other", name_of(way)));
    if (automatic_clock)
        choose_master_clock(n_channels);
    check_master_clock(time.tick_rate(), n_channels);
    if (d_profile.is_b2xx() && n_channels + d_stream_channels[1 - way] == 3)
        throw uhd::runtime_error(
            "a B210 cannot stream two channels one way and one channel the other way");
    d_stream_channels[way] = n_channels;
    ++d_n_streamers[way];
    if (way == tx)
        transmitter.clear();
    else
        receiver.reset(buffer_len(rx));
    update_channel_mode();
}

void radio_logic::update_channel_mode()
{
    const bool two = d_stream_channels[tx] == 2 || d_stream_channels[rx] == 2;
    if (d_profile.is_b2xx() && std::exchange(d_two_channel_mode, two) != two)
        must_align_cores = true;
}

void radio_logic::close_stream(direction way)
{
    if (--d_n_streamers[way] > 0)
        return;
    d_stream_channels[way] = 0;
    if (way == rx)
        receiver.reset(0);
    ++revision;
}

void radio_logic::begin_streaming()
{
    if (!has_streamed())
        d_scene_start_s = static_cast<double>(time.now()) / time.tick_rate();
}

void radio_logic::command(const uhd::stream_cmd_t& command)
{
    if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS) {
        receiver.stop();
        ++revision;
        return;
    }
    receive_queue::command next{ {}, {}, d_decimations[rx] };
    if (command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS)
        next.n_samples =
            std::min<uint64_t>(command.num_samps, never / (2 * next.decimation));
    if (!command.stream_now)
        next.time = time.instant_of(command.time_spec);
    if (next.n_samples == 0U || d_lab->no_stream)
        return;
    begin_streaming();
    receiver.push(next, time.now());
}

void radio_logic::send(tx_packet packet)
{
    if (d_stream_channels[rx] > 0 && d_decimations[rx] != d_decimations[tx])
        throw uhd::not_implemented_error(fmt::format(
            "drip_sim cannot send at {:.10g} and receive at {:.10g} samples/s",
            samp_rate(tx), samp_rate(rx)));
    begin_streaming();
    packet.decimation = d_decimations[tx];
    packet.arrival = time.now();
    if (d_profile.is_ideal()) {
        if (packet.starts_burst)
            transmitter.close_burst();
        if (!injector.admit(packet, std::max(transmitter.horizon(), time.now()), time))
            return;
        receiver.plan_loss(injector.loss());
    }
    transmitter.push(std::move(packet));
    run_until(time.now());
}

capture radio_logic::read(size_t n_samples)
{
    capture taken = receiver.take(n_samples);
    if (taken.error == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW) {
        const double pause_s = d_profile.is_rfnoc()        ? rfnoc_restart_s
                               : d_stream_channels[rx] > 1 ? b2xx_restart_s
                                                           : 0.0;
        // Reading the time takes a round trip, so the stream resumes between two samples.
        const double round_trip_samples =
            1.0 + draw({ static_cast<uint64_t>(time.now()) });
        receiver.recover(time.now() + time.span(pause_s) +
                             std::llround(round_trip_samples * d_decimations[rx]),
                         time.now());
    }
    return taken;
}

void radio_logic::follow_users(bool any_listens)
{
    if (!any_listens || !has_streamed()) {
        air.reset(0);
    } else if (air.is_idle() && air.is_empty()) {
        air.reset(buffer_len(rx));
        air.push({ {}, {}, d_decimations[tx] }, time.now());
    }
}

} // namespace gr::drip::sim
