// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/fault_injector.h"
#include "sim/usrp/lab_command.h"

#include <uhd/types/stream_cmd.hpp>

#include <map>

namespace gr::drip::sim {

/*!
 * \brief What the device and its driver do as time passes and the host commands.
 *
 * It has no lock and never reads real time: virtual_radio decides when time passes.
 */
class radio_logic
{
public:
    explicit radio_logic(const settings& options);

    void run_until(ticks end);
    //! Carries out \p command now or at its time, and logs it.
    void obey(const lab_command& command);
    void change(const std::function<void(conditions&)>& edit);
    //! As change(), but not before the host's command time if the device honours that.
    void change_when_commanded(const std::function<void(conditions&)>& edit);
    const conditions& lab() const { return *d_lab; }

    void set_master_clock(double rate_hz);
    void set_rate(direction way, double wanted);
    double samp_rate(direction way) const;
    int decimation(direction way) const { return d_decimations[way]; }

    //! \throws uhd::exception where UHD would
    void open_stream(direction way, size_t n_channels);
    void close_stream(direction way);
    size_t stream_channels(direction way) const { return d_stream_channels[way]; }
    size_t packet_len(direction way) const;
    size_t buffer_len(direction way) const;
    void command(const uhd::stream_cmd_t& command);
    void send(tx_packet packet);
    //! At most \p n_samples of the oldest capture. An overflow restarts the stream.
    capture read(size_t n_samples);
    //! Starts or stops capturing what the users hear.
    void follow_users(bool any_listens);
    bool has_streamed() const { return d_scene_start_s.has_value(); }

    timekeeper time;
    transmit_queue transmitter;
    receive_queue receiver;
    receive_queue air;
    fault_injector injector;
    //! The users' channel as they last heard it, if it fades.
    std::optional<cmatrix> faded_channel;

    std::optional<uhd::time_spec_t> command_time;
    bool automatic_clock;
    bool time_set_on_pulse = false;
    bool has_time_source = true;
    //! A B2xx must set the clocks of its two radio cores alike again.
    bool must_align_cores = false;
    //! A stall has made time run to here, or will.
    ticks stalled_until = 0;
    //! The commands carried out, with their device times.
    std::vector<std::pair<std::string, double>> log;
    //! Counts the changes of the conditions, the rates and the log.
    uint64_t revision = 0;

private:
    void carry_out(const lab_command& command);
    void begin_streaming();
    void choose_master_clock(size_t n_channels);
    void check_master_clock(double rate_hz, size_t n_channels) const;
    void update_channel_mode();
    ticks next_deadline() const;
    ticks memory() const;

    const device_settings d_device;
    const device_profile& d_profile;
    const size_t d_max_lead;
    double d_longest_echo_s = 0.0;
    std::shared_ptr<const conditions> d_lab;
    std::array<double, 2> d_wanted_rates{}; //!< 0 until the host sets one
    std::array<int, 2> d_decimations{};
    std::array<size_t, 2> d_stream_channels{};
    std::array<int, 2> d_n_streamers{};
    bool d_two_channel_mode = false;
    std::optional<double> d_scene_start_s;
    std::multimap<double, lab_command> d_planned; //!< by device time
    std::multimap<ticks, std::function<void(conditions&)>> d_timed_settings;
};

} // namespace gr::drip::sim
