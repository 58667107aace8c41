// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/streamers.h"

#include "sim/usrp/uhd_streamers.h"

namespace gr::drip::sim {
namespace {

constexpr size_t packet_len = 4096;
// A GNU Radio source that times out sleeps for 0.25 s, and holds up the clock. With a
// shorter wait the others would time out meanwhile, and all take turns at sleeping.
constexpr double least_wait_s = 0.4;

std::vector<size_t> channels_of(const uhd::stream_args_t& args, size_t n_channels)
{
    if (args.cpu_format != "fc32")
        throw uhd::value_error("drip_sim streams only fc32, not " + args.cpu_format);
    for (const size_t channel : args.channels)
        if (channel >= n_channels)
            throw uhd::value_error("drip_sim has no channel " + std::to_string(channel) +
                                   "; see the array in its scenario");
    return args.channels.empty() ? std::vector<size_t>{ 0 } : args.channels;
}

class ring_streamer : public receiving_streamer
{
public:
    ring_streamer(const device_parts& device,
                  const uhd::stream_args_t& args,
                  user_chain::front_end user_device)
        : d_device(device),
          d_channels(channels_of(args, device.knobs->rx_gains_db.size())),
          d_listener(device.options.user.value_or(0)),
          d_rate(device.options.world.radio.samp_rate)
    {
        if (device.options.user)
            d_user.emplace(device.options, d_listener, std::move(user_device));
    }

    ~ring_streamer() override { halt(); }

    size_t get_num_channels() const override { return d_channels.size(); }
    size_t get_max_num_samps() const override { return packet_len; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        const bool stops =
            command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        const bool endless =
            command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
        // A timed window waits its turn. Any other command replaces all before it.
        std::unique_lock reading(d_mutex, std::defer_lock);
        if (stops || endless || command.stream_now || d_is_endless) {
            reading.lock();
            halt();
        }
        d_is_endless = endless;
        if (stops || (!endless && command.num_samps == 0))
            return;
        const int64_t start =
            to_sample(command.time_spec, d_rate) - d_device.knobs->clock_offset;
        const std::lock_guard lock(d_command_mutex);
        uint64_t first = command.stream_now ? 0 : std::max<int64_t>(start, 0);
        if (d_commands.empty())
            first = std::max(first, d_device.ring->attach(d_listener));
        d_commands.push_back({ first, endless ? UINT64_MAX : command.num_samps });
        d_commanded.notify_all();
    }

    size_t recv(const buffs_type& buffers,
                const size_t n_samples,
                uhd::rx_metadata_t& metadata,
                const double timeout_s,
                const bool one_packet) override
    {
        metadata.reset();
        wait_for_command(n_samples > 0 ? timeout_s : 0.0);
        const std::lock_guard lock(d_mutex);
        const deadline until =
            deadline_in(timeout_s > 0.0 ? std::max(timeout_s, least_wait_s) : 0.0);
        if (take_command() && d_device.station)
            d_device.station->expect_silence();
        size_t done = 0;
        while (d_left > 0 && done < n_samples && !(one_packet && done >= packet_len)) {
            const size_t reserve = d_user ? user_chain::look_ahead : 0;
            size_t readable = d_device.ring->wait_for_samples(
                d_listener, d_position, reserve + 1,
                one_packet && done > 0 ? deadline() : until);
            if (readable <= reserve)
                break;
            readable -= reserve;
            if (const auto resume = d_device.ring->find_loss(d_position, readable)) {
                if (done > 0)
                    break;
                d_position = *resume;
                if (!d_is_endless)
                    end_command();
                metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
                return 0;
            }
            if (done == 0) {
                metadata.has_time_spec = true;
                metadata.time_spec = to_time_spec(static_cast<int64_t>(d_position) +
                                                      d_device.knobs->clock_offset,
                                                  d_rate);
            }
            done += deliver(buffers, done,
                            std::min<uint64_t>({ readable, n_samples - done, d_left }));
            metadata.end_of_burst = d_left == 0;
        }
        if (done == 0 && n_samples > 0)
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return done;
    }

private:
    struct receive_command {
        uint64_t first; //!< ring position
        uint64_t n_samples;
    };

    void halt()
    {
        const std::lock_guard lock(d_command_mutex);
        if (!d_commands.empty())
            d_device.ring->detach(d_listener);
        d_commands.clear();
        d_position = d_left = 0;
    }

    void wait_for_command(double timeout_s)
    {
        std::unique_lock lock(d_command_mutex);
        d_commanded.wait_until(lock, deadline_in(timeout_s),
                               [this] { return !d_commands.empty(); });
    }

    //! False if no command is running or waiting.
    bool take_command()
    {
        const std::lock_guard lock(d_command_mutex);
        if (d_left == 0 && !d_commands.empty()) {
            d_position = std::max(d_position, d_commands.front().first);
            d_left = d_commands.front().n_samples;
        }
        return d_left > 0;
    }

    void end_command()
    {
        const std::lock_guard lock(d_command_mutex);
        d_left = 0;
        d_commands.pop_front();
        if (d_commands.empty())
            d_device.ring->detach(d_listener);
    }

    size_t deliver(const buffs_type& buffers, size_t first, size_t count)
    {
        const auto out = [&](size_t port) {
            return static_cast<gr_complex*>(buffers[port]) + first;
        };
        const sample_ring& ring = *d_device.ring;
        if (d_user) {
            count = d_user->read(ring, d_position, out(0), count,
                                 d_device.knobs->rx_gains_db[0]);
        } else {
            const size_t n_silent = ring.run_len(true, d_position, count);
            count = n_silent > 0 ? n_silent : ring.run_len(false, d_position, count);
            for (size_t port = 0; port < d_channels.size(); ++port) {
                const auto channel = static_cast<int>(d_channels[port]);
                if (n_silent > 0)
                    d_device.station->play_noise(channel, d_position, out(port), count);
                else
                    ring.read(channel, d_position, out(port), count);
            }
            d_position += count;
        }
        d_left -= count;
        if (d_left == 0)
            end_command();
        return count;
    }

    const device_parts d_device;
    const std::vector<size_t> d_channels;
    const int d_listener;
    const double d_rate;

    std::mutex d_mutex; //!< held while reading, and taken before d_command_mutex
    std::optional<user_chain> d_user;
    uint64_t d_position = 0;
    uint64_t d_left = 0; //!< of the first command, once it runs

    std::mutex d_command_mutex;
    std::condition_variable d_commanded;
    std::deque<receive_command> d_commands; //!< the ring waits while there is one
    std::atomic<bool> d_is_endless{ false };
};

class station_streamer : public sending_streamer
{
public:
    station_streamer(const device_parts& device, const uhd::stream_args_t& args)
        : d_station(device.station),
          d_n_tx(device.knobs->tx_gains_db.size()),
          d_channels(channels_of(args, d_n_tx))
    {
        d_station->expect_bursts();
    }

    size_t get_num_channels() const override { return d_channels.size(); }
    size_t get_max_num_samps() const override { return packet_len; }

    size_t send(const buffs_type& buffers,
                const size_t n_samples,
                const uhd::tx_metadata_t& metadata,
                const double timeout_s) override
    {
        std::vector<const gr_complex*> channels(d_n_tx, nullptr);
        for (size_t port = 0; n_samples > 0 && port < d_channels.size(); ++port)
            channels[d_channels[port]] = static_cast<const gr_complex*>(buffers[port]);
        return d_station->send(channels, n_samples, metadata, timeout_s);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout_s) override
    {
        return d_station->next_event(event, timeout_s);
    }

private:
    const std::shared_ptr<base_station> d_station;
    const size_t d_n_tx;
    const std::vector<size_t> d_channels;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(const device_parts& device,
                                        const uhd::stream_args_t& args,
                                        user_chain::front_end user_device)
{
    return std::make_shared<ring_streamer>(device, args, std::move(user_device));
}

uhd::tx_streamer::sptr make_tx_streamer(const device_parts& device,
                                        const uhd::stream_args_t& args)
{
    if (!device.station)
        throw uhd::value_error("a user's drip_sim radio only receives");
    return std::make_shared<station_streamer>(device, args);
}

} // namespace gr::drip::sim
