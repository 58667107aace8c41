// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/uhd/radio_parts.h"

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <spdlog/fmt/fmt.h>
#include <uhd/exception.hpp>
#include <uhd/rfnoc/mb_controller.hpp>

#include <algorithm>
#include <numeric>
#include <thread>
#include <utility>

namespace gr::drip {
namespace {

using uhd::usrp::multi_usrp;

constexpr double tuning_lead_s = 0.25; // for the commands of all channels to arrive
constexpr auto reference_timeout = std::chrono::seconds(3);
constexpr auto oscillator_timeout = std::chrono::seconds(1);
constexpr double rate_tolerance = 2e-8; // the steps of a B2xx's master clock
constexpr double freq_tolerance = 1e-4;
constexpr double most_freq_spread_hz = 10.0; // more would show as a speed of all echoes

//! Runs \p step, and names it if UHD throws.
template <typename Step>
void or_explain(const std::string& failure, const Step& step)
{
    try {
        step();
    } catch (const std::exception& fault) {
        throw std::invalid_argument(failure + ": " + fault.what());
    }
}

template <typename Condition>
bool wait_until(std::chrono::seconds timeout, const Condition& holds)
{
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    for (;;) {
        const bool is_last = std::chrono::steady_clock::now() > deadline;
        if (holds())
            return true;
        if (is_last)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
}

bool lists(const std::vector<std::string>& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

const char* direction_name(bool transmits) { return transmits ? "transmit" : "receive"; }

multi_usrp::sptr open_usrp(const uhd::device_addr_t& address)
{
    try {
        return multi_usrp::make(address);
    } catch (const std::exception& fault) {
        std::string cause = fault.what();
        if (is_virtual_radio(address) && cause.find("No devices found") != cause.npos)
            cause += "; UHD_MODULE_PATH must name the folder that holds "
                     "libuhd-drip-sim.so";
        throw std::invalid_argument("cannot open the radio: " + cause);
    }
}

//! A B2xx reports no lock on its internal reference, so that is not asked.
std::optional<bool> reference_locked(multi_usrp& usrp)
{
    std::optional<bool> locked;
    for (size_t board = 0; board < usrp.get_num_mboards(); ++board)
        if (usrp.get_clock_source(board) != "internal" &&
            lists(usrp.get_mboard_sensor_names(board), "ref_locked"))
            locked = locked.value_or(true) &&
                     usrp.get_mboard_sensor("ref_locked", board).to_bool();
    return locked;
}

std::optional<bool> oscillator_locked(multi_usrp& usrp, bool transmits, size_t channel)
{
    const std::string sensor = "lo_locked";
    if (!lists(transmits ? usrp.get_tx_sensor_names(channel)
                         : usrp.get_rx_sensor_names(channel),
               sensor))
        return std::nullopt;
    return (transmits ? usrp.get_tx_sensor(sensor, channel)
                      : usrp.get_rx_sensor(sensor, channel))
        .to_bool();
}

void choose_references(multi_usrp& usrp, const radio_options& options)
{
    or_explain("cannot set the radio's clocks; check any 10 MHz and PPS cables", [&] {
        if (!options.clock_source.empty())
            usrp.set_clock_source(options.clock_source);
        if (!options.time_source.empty())
            usrp.set_time_source(options.time_source);
    });
    if (!wait_until(reference_timeout,
                    [&] { return reference_locked(usrp).value_or(true); }))
        throw std::invalid_argument(
            "the radio does not lock to its " + usrp.get_clock_source(0) +
            " reference; check the 10 MHz cable, or set radio.clock_source=internal");
}

void choose_channels(multi_usrp& usrp,
                     bool transmits,
                     const std::string& subdev,
                     int n_channels,
                     double samp_rate)
{
    if (n_channels == 0)
        return;
    const char* way = direction_name(transmits);
    or_explain(fmt::format("the radio refuses its {} settings", way), [&] {
        if (!subdev.empty())
            transmits ? usrp.set_tx_subdev_spec(subdev) : usrp.set_rx_subdev_spec(subdev);
        const size_t present =
            transmits ? usrp.get_tx_num_channels() : usrp.get_rx_num_channels();
        if (present < static_cast<size_t>(n_channels))
            throw std::invalid_argument(
                fmt::format("it has {} {} channels, not {}", present, way, n_channels));
        transmits ? usrp.set_tx_rate(samp_rate) : usrp.set_rx_rate(samp_rate);
    });
}

//! UHD takes the nearest rate that the device has, within 1 % without a word.
void check_rate(multi_usrp& usrp, bool transmits, int n_channels, double samp_rate)
{
    for (int channel = 0; channel < n_channels; ++channel) {
        const double actual =
            transmits ? usrp.get_tx_rate(channel) : usrp.get_rx_rate(channel);
        if (std::abs(actual / samp_rate - 1.0) > rate_tolerance)
            throw std::invalid_argument(fmt::format(
                "the radio cannot run at {:.10g} samples/s; set radio.samp_rate={:.12g}",
                samp_rate, actual));
    }
}

uhd::stream_args_t first_channels(int n_channels)
{
    uhd::stream_args_t args("fc32", "sc16");
    args.channels.resize(n_channels);
    std::iota(args.channels.begin(), args.channels.end(), 0);
    return args;
}

//! An X3xx's oscillators repeat their phases if they are tuned at a set time. Those of
//! the other devices take no notice of it.
bool tunes_on_time(multi_usrp& usrp)
{
    const std::string name = usrp.get_mboard_name(0);
    return name.find("X3") != name.npos || name.find("2974") != name.npos;
}

//! Only a PPS edge sets several clocks in one instant, or an X3xx's in step with its
//! daughterboards. It takes up to 2 s.
bool needs_pps(multi_usrp& usrp, const radio_options& options)
{
    if (usrp.get_num_mboards() > 1 || tunes_on_time(usrp) ||
        options.time_source == "external" || options.time_source == "gpsdo")
        return true;
    try {
        return usrp.get_mb_controller(0).get_num_timekeepers() > 1;
    } catch (const uhd::not_implemented_error&) {
        return false; // not RFNoC; a B2xx sets both channels' clocks together
    }
}

channel_status read_channel(multi_usrp& usrp, bool transmits, size_t channel)
{
    const auto locked = oscillator_locked(usrp, transmits, channel);
    const uhd::gain_range_t gains =
        transmits ? usrp.get_tx_gain_range(channel) : usrp.get_rx_gain_range(channel);
    if (transmits)
        return { usrp.get_tx_freq(channel),
                 usrp.get_tx_gain(channel),
                 gains.start(),
                 gains.stop(),
                 usrp.get_tx_antenna(channel),
                 usrp.get_tx_antennas(channel),
                 locked };
    return { usrp.get_rx_freq(channel),
             usrp.get_rx_gain(channel),
             gains.start(),
             gains.stop(),
             usrp.get_rx_antenna(channel),
             usrp.get_rx_antennas(channel),
             locked };
}

void compare_channels(radio_status& status,
                      bool transmits,
                      const std::vector<double>& gains_db)
{
    constexpr double coarsest_step_db = 1.0;
    const auto& channels = transmits ? status.tx : status.rx;
    for (size_t index = 0; index < channels.size(); ++index) {
        const channel_status& channel = channels[index];
        const auto warn = [&](const std::string& text) {
            status.warnings.push_back(
                fmt::format("{} channel {} {}", direction_name(transmits), index, text));
        };
        if (std::abs(channel.gain_db - gains_db[index]) > coarsest_step_db)
            warn(fmt::format("has a gain of {:g} dB, not {:g}; its range is {:g} to {:g}",
                             channel.gain_db, gains_db[index], channel.min_gain_db,
                             channel.max_gain_db));
        if (!channel.lo_locked.value_or(true))
            warn("has an oscillator that is not locked");
        const double spread_hz = channel.freq_hz - status.rx[0].freq_hz;
        if (std::abs(spread_hz) > most_freq_spread_hz)
            warn(fmt::format("is tuned {:+.0f} Hz from receive channel 0", spread_hz));
    }
}

} // namespace

uhd::device_addr_t parse_radio_args(const std::string& args)
{
    uhd::device_addr_t address;
    or_explain("the device arguments must be KEY=VALUE,...",
               [&] { address = uhd::device_addr_t(args); });
    return address;
}

bool is_virtual_radio(const uhd::device_addr_t& address)
{
    return address.get("type", "") == "drip_sim";
}

radio_parts::radio_parts(const radio_options& wanted)
    : n_tx(check_count("n_tx", wanted.n_tx, 0, max_antennas)),
      n_rx(check_count("n_rx", wanted.n_rx, 1, max_antennas)),
      samp_rate(check_range("samp_rate", wanted.samp_rate, 1e3, 1e10)),
      options(wanted),
      tx_gains_db(n_tx),
      rx_gains_db(n_rx)
{
    const uhd::device_addr_t address = parse_radio_args(wanted.args);
    const auto values = address.vals();
    if (std::all_of(values.begin(), values.end(),
                    [](const std::string& value) { return value.empty(); }))
        throw std::invalid_argument(
            "the device arguments are empty; give at least type= or addr=");
    is_virtual = is_virtual_radio(address);
    clock_runs = !is_virtual || address.get("clock", "") == "free";

    usrp = open_usrp(address);
    choose_references(*usrp, wanted);
    choose_channels(*usrp, true, wanted.tx_subdev, n_tx, samp_rate);
    choose_channels(*usrp, false, wanted.rx_subdev, n_rx, samp_rate);
    // A B2xx reloads its time when its first two-channel streamer is made, and may change
    // its master clock. So streamers come before anything that depends on either.
    or_explain("the radio cannot stream", [&] {
        if (n_tx > 0)
            tx = usrp->get_tx_stream(first_channels(n_tx));
        rx = usrp->get_rx_stream(first_channels(n_rx));
    });
    check_rate(*usrp, true, n_tx, samp_rate);
    check_rate(*usrp, false, n_rx, samp_rate);
    // A receiver alone has no use for a time, and may share its clock with a transmitter.
    if (n_tx > 0 || usrp->get_num_mboards() > 1)
        or_explain("cannot set the radio's clocks", [&] {
            const uhd::time_spec_t zero(0.0);
            needs_pps(*usrp, wanted) ? usrp->set_time_unknown_pps(zero)
                                     : usrp->set_time_now(zero);
        });

    set_antenna(true, wanted.tx_antenna);
    set_antenna(false, wanted.rx_antenna);
    tune(wanted.freq_hz);
    // What a gain means depends on the band, so gains come last.
    set_gain(true, wanted.tx_gain_db, {});
    set_gain(false, wanted.rx_gain_db, {});
}

device_time radio_parts::soon(double lead_s) const
{
    const double time_s = std::max(now_s(), tuned_at_s.load()) + lead_s;
    // An X410's clock counts in twos, and under UHD 4.3 it never sends at an odd tick.
    return device_time::of_sample(
        2 * static_cast<int64_t>(std::ceil(time_s * samp_rate / 2)), samp_rate);
}

void radio_parts::ask_for_window(const device_time& start, int n_samples)
{
    {
        const std::lock_guard lock(windows_mutex);
        windows_s.push_back(to_uhd(start).get_real_secs());
    }
    uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_NUM_SAMPS_AND_DONE);
    command.num_samps = n_samples;
    command.stream_now = false;
    command.time_spec = to_uhd(start);
    rx->issue_stream_cmd(command);
}

size_t radio_parts::retire_windows(double time_s)
{
    const double sample_s = 1.0 / samp_rate;
    const std::lock_guard lock(windows_mutex);
    size_t n_missed = 0;
    for (; !windows_s.empty() && windows_s.front() < time_s + sample_s;
         windows_s.pop_front())
        n_missed += windows_s.front() < time_s - sample_s;
    return n_missed;
}

std::optional<double> radio_parts::forget_windows()
{
    const std::lock_guard lock(windows_mutex);
    const std::deque<double> asked_s = std::exchange(windows_s, {});
    return asked_s.empty() ? std::nullopt : std::optional(asked_s.back());
}

void radio_parts::set_gain(bool transmits, double gain_db, std::optional<int> channel)
{
    check_range(transmits ? "tx_gain_db" : "rx_gain_db", gain_db, -200.0, 200.0);
    const int n_channels = transmits ? n_tx : n_rx;
    if (channel)
        check_count("channel", *channel, 0, n_channels - 1);
    const std::lock_guard lock(settings_mutex);
    or_explain("the radio refuses the gain", [&] {
        for (int index = 0; index < n_channels; ++index) {
            if (channel.value_or(index) != index)
                continue;
            transmits ? usrp->set_tx_gain(gain_db, index)
                      : usrp->set_rx_gain(gain_db, index);
            (transmits ? tx_gains_db : rx_gains_db)[index] = gain_db;
        }
    });
    if (!channel)
        (transmits ? options.tx_gain_db : options.rx_gain_db) = gain_db;
}

void radio_parts::set_antenna(bool transmits, const std::string& antenna)
{
    if (antenna.empty())
        return;
    const int n_channels = transmits ? n_tx : n_rx;
    const std::lock_guard lock(settings_mutex);
    // All are checked first, so that a refusal changes none.
    for (int index = 0; index < n_channels; ++index)
        check_choice(
            fmt::format("the port of {} channel {}", direction_name(transmits), index),
            antenna,
            transmits ? usrp->get_tx_antennas(index) : usrp->get_rx_antennas(index));
    or_explain("the radio refuses the port", [&] {
        for (int index = 0; index < n_channels; ++index)
            transmits ? usrp->set_tx_antenna(antenna, index)
                      : usrp->set_rx_antenna(antenna, index);
    });
    (transmits ? options.tx_antenna : options.rx_antenna) = antenna;
}

void radio_parts::tune(double wanted_hz)
{
    check_range("freq_hz", wanted_hz, 1.0, 1e12);
    const std::lock_guard lock(settings_mutex);
    uhd::tune_request_t request(wanted_hz);
    // Digital oscillators restart with each burst, so they stay at zero. A receiver alone
    // streams without a break, and lets them make up for the synthesiser's steps.
    const bool is_coherent = n_tx > 0 || n_rx > 1;
    if (is_coherent) {
        request.dsp_freq_policy = uhd::tune_request_t::POLICY_MANUAL;
        request.dsp_freq = 0.0;
    }
    const bool is_timed = is_coherent && tunes_on_time(*usrp);
    const std::chrono::duration<double> lead(clock_runs ? tuning_lead_s : 1e-3);
    const auto began = std::chrono::steady_clock::now();
    or_explain("the radio cannot tune", [&] {
        if (is_timed) {
            const uhd::time_spec_t instant = to_uhd(soon(lead.count()));
            usrp->set_command_time(instant);
            tuned_at_s = instant.get_real_secs();
        }
        try {
            for (int channel = 0; channel < n_tx; ++channel)
                usrp->set_tx_freq(request, channel);
            for (int channel = 0; channel < n_rx; ++channel)
                usrp->set_rx_freq(request, channel);
        } catch (const std::exception&) {
            usrp->clear_command_time();
            throw;
        }
        usrp->clear_command_time();
    });
    tuned_late =
        is_timed && clock_runs && std::chrono::steady_clock::now() - began > lead;
    if (is_timed)
        std::this_thread::sleep_for(lead);

    freq_hz = usrp->get_rx_freq(0);
    for (const double tuned_hz :
         { freq_hz.load(), n_tx > 0 ? usrp->get_tx_freq(0) : wanted_hz })
        if (std::abs(tuned_hz / wanted_hz - 1.0) > freq_tolerance)
            throw std::invalid_argument(
                fmt::format("the radio cannot tune to {:.10g} Hz, only to {:.10g}; "
                            "change radio.freq_hz",
                            wanted_hz, tuned_hz));
    options.freq_hz = wanted_hz;
    // status() names a channel that stays unlocked.
    wait_until(oscillator_timeout, [&] {
        for (int index = 0; index < n_tx + n_rx; ++index) {
            const bool transmits = index < n_tx;
            if (!oscillator_locked(*usrp, transmits, transmits ? index : index - n_tx)
                     .value_or(true))
                return false;
        }
        return true;
    });
}

radio_status radio_parts::status() const
{
    const std::lock_guard lock(settings_mutex);
    radio_status status;
    const auto info = usrp->get_usrp_rx_info(0);
    status.name = info.get("mboard_id", "") + " " + info.get("mboard_serial", "");
    status.is_virtual = is_virtual;
    status.clock_runs = clock_runs;
    status.n_boards = static_cast<int>(usrp->get_num_mboards());
    status.master_clock_hz = usrp->get_master_clock_rate();
    status.samp_rate = usrp->get_rx_rate(0);
    status.ref_locked = reference_locked(*usrp);
    for (int channel = 0; channel < n_tx; ++channel)
        status.tx.push_back(read_channel(*usrp, true, channel));
    for (int channel = 0; channel < n_rx; ++channel)
        status.rx.push_back(read_channel(*usrp, false, channel));

    if (!status.ref_locked.value_or(true))
        status.warnings.emplace_back("the radio has lost its 10 MHz reference");
    if (status.n_boards > 1 && usrp->get_clock_source(0) == "internal")
        status.warnings.emplace_back("several boards need a common 10 MHz and PPS; set "
                                     "radio.clock_source and time_source to external");
    if (tuned_late)
        status.warnings.emplace_back(
            "tuning took so long that its commands may have been "
            "late; the phases may differ from the last start's");
    compare_channels(status, true, tx_gains_db);
    compare_channels(status, false, rx_gains_db);
    const long decimation = std::lround(status.master_clock_hz / status.samp_rate);
    if (decimation > 2 && decimation % 4 != 0)
        status.warnings.push_back(
            fmt::format("the rate is the master clock over {}, so the filters droop; "
                        "choose a multiple of 8",
                        decimation));
    return status;
}

} // namespace gr::drip
