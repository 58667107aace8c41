// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/user_streamer.h"

#include "sim/usrp/uhd_streamers.h"
#include "sim/usrp/user_chain.h"

namespace gr::drip::sim {
namespace {

constexpr size_t user_packet_len = 4096;
// A GNU Radio source that times out sleeps for 0.25 s, and holds up the clock. With a
// shorter wait the other sources would time out meanwhile, and sleep in turn.
constexpr double least_wait_s = 0.4;

class user_streamer : public receiving_streamer
{
public:
    user_streamer(std::shared_ptr<virtual_radio> radio,
                  int chain,
                  std::shared_ptr<user_air> air)
        : d_radio(std::move(radio)),
          d_air(std::move(air)),
          d_listener(d_radio->options().user.value_or(0)),
          d_chain(d_radio->options(), d_listener, chain)
    {
    }

    ~user_streamer() override { halt(); }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return user_packet_len; }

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
        const int64_t start = d_air->position_of(command.time_spec);
        const std::lock_guard lock(d_command_mutex);
        uint64_t first = command.stream_now ? 0 : std::max<int64_t>(start, 0);
        if (d_commands.empty())
            first = std::max(first, d_air->ring->attach(d_listener));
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
        take_command();
        d_chain.set_conditions(
            d_radio->ask([](const auto& logic) { return logic.lab(); }));
        size_t done = 0;
        while (d_left > 0 && done < n_samples &&
               !(one_packet && done >= user_packet_len)) {
            constexpr size_t reserve = user_chain::look_ahead;
            size_t readable = d_air->ring->wait_for_samples(
                d_listener, d_position, reserve + 1,
                one_packet && done > 0 ? deadline() : until);
            if (readable <= reserve)
                break;
            readable -= reserve;
            if (const auto resume = d_air->ring->find_loss(d_position, readable)) {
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
                metadata.time_spec = d_air->time_at(d_position);
            }
            const size_t count = d_chain.read(
                *d_air->ring, d_position, static_cast<gr_complex*>(buffers[0]) + done,
                std::min<uint64_t>({ readable, n_samples - done, d_left }));
            done += count;
            d_left -= count;
            if (d_left == 0)
                end_command();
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
            d_air->ring->detach(d_listener);
        d_commands.clear();
        d_position = d_left = 0;
    }

    void wait_for_command(double timeout_s)
    {
        std::unique_lock lock(d_command_mutex);
        d_commanded.wait_until(lock, deadline_in(timeout_s),
                               [this] { return !d_commands.empty(); });
    }

    void take_command()
    {
        const std::lock_guard lock(d_command_mutex);
        if (d_left == 0 && !d_commands.empty()) {
            d_position = std::max(d_position, d_commands.front().first);
            d_left = d_commands.front().n_samples;
        }
    }

    void end_command()
    {
        const std::lock_guard lock(d_command_mutex);
        d_left = 0;
        d_commands.pop_front();
        if (d_commands.empty())
            d_air->ring->detach(d_listener);
    }

    const std::shared_ptr<virtual_radio> d_radio;
    const std::shared_ptr<user_air> d_air;
    const int d_listener;

    std::mutex d_mutex; //!< held while reading, and taken before d_command_mutex
    user_chain d_chain;
    uint64_t d_position = 0;
    uint64_t d_left = 0; //!< of the first command, once it runs

    std::mutex d_command_mutex;
    std::condition_variable d_commanded;
    std::deque<receive_command> d_commands; //!< the ring waits while there is one
    std::atomic<bool> d_is_endless{ false };
};

} // namespace

uhd::rx_streamer::sptr make_user_streamer(std::shared_ptr<virtual_radio> radio,
                                          int chain,
                                          std::shared_ptr<user_air> air)
{
    return std::make_shared<user_streamer>(std::move(radio), chain, std::move(air));
}

} // namespace gr::drip::sim
