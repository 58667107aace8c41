// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/modelled_streamers.h"

#include "sim/usrp/signal_path.h"
#include "sim/usrp/uhd_streamers.h"

#include <cstdio>

namespace gr::drip::sim {
namespace {

//! Holds one direction of a radio open.
template <typename Streamer, direction way>
class open_streamer : public Streamer
{
public:
    open_streamer(std::shared_ptr<modelled_radio> radio, std::vector<int> chains)
        : d_radio(std::move(radio)),
          d_chains(std::move(chains)),
          d_packet_len(
              d_radio->ask([](const auto& logic) { return logic.packet_len(way); }))
    {
        bool is_open = false;
        try {
            d_radio->tell([&](radio_logic& logic) {
                logic.open_stream(way, d_chains.size());
                is_open = true;
            });
        } catch (const uhd::exception&) {
            if (is_open)
                close();
            throw;
        }
    }

    ~open_streamer() override { close(); }

    size_t get_num_channels() const override { return d_chains.size(); }
    size_t get_max_num_samps() const override { return d_packet_len; }

protected:
    const std::shared_ptr<modelled_radio> d_radio;
    const std::vector<int> d_chains;
    const size_t d_packet_len;

private:
    void close() noexcept
    {
        try {
            d_radio->tell([](radio_logic& logic) { logic.close_stream(way); });
        } catch (const std::exception& error) {
            std::fprintf(stderr, "drip_sim: closing a stream failed: %s\n", error.what());
        }
    }
};

class radar_streamer : public open_streamer<receiving_streamer, rx>
{
public:
    using open_streamer::open_streamer;

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        if (command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS)
            d_radio->expect_transmission();
        d_radio->tell([&](radio_logic& logic) { logic.command(command); });
    }

    size_t recv(const buffs_type& buffers,
                const size_t n_samples,
                uhd::rx_metadata_t& metadata,
                const double timeout_s,
                const bool one_packet) override
    {
        metadata.reset();
        const size_t wanted = one_packet ? std::min(n_samples, d_packet_len) : n_samples;
        size_t done = 0;
        while (done < wanted && !metadata.end_of_burst) {
            // As in UHD, the time-out is for each packet. One packet waits only once.
            const double wait_s = one_packet && done > 0 ? 0.0 : timeout_s;
            if (!d_next)
                d_next = d_radio->receive(
                    std::min({ wanted - done, d_packet_len, signal_path::step_len }),
                    d_next_time, deadline_in(wait_s), wait_s > 0.0);
            // An error or a gap after some samples is kept for the next call.
            if (!d_next ||
                (done > 0 && (d_next->n_samples == 0 || d_next->start != d_end)))
                break;
            if (done == 0) {
                metadata.has_time_spec =
                    d_next->error != uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
                metadata.time_spec = d_next_time;
                metadata.error_code = d_next->error;
            }
            if (d_next->n_samples == 0) {
                d_next.reset();
                return 0;
            }
            done += deliver(buffers, done, wanted - done, metadata);
        }
        if (done == 0 && n_samples > 0)
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
        return done;
    }

private:
    size_t deliver(const buffs_type& buffers,
                   size_t first,
                   size_t room,
                   uhd::rx_metadata_t& metadata)
    {
        const capture part = split_off(*d_next, room);
        if (!d_path || !d_path->suits(part))
            d_path.emplace(d_radio->options(), part, d_chains, part.start);
        std::vector<gr_complex*> out(d_chains.size());
        for (size_t port = 0; port < out.size(); ++port)
            out[port] = static_cast<gr_complex*>(buffers[port]) + first;
        d_path->receive(part, out.data());
        metadata.end_of_burst = part.ends_command;
        d_end = d_next->start;
        d_next_time += uhd::time_spec_t::from_ticks(d_end - part.start, part.tick_rate);
        if (d_next->n_samples == 0)
            d_next.reset();
        return part.n_samples;
    }

    std::optional<radar_path> d_path;
    std::optional<capture> d_next;
    uhd::time_spec_t d_next_time;
    ticks d_end = 0; //!< of the samples delivered
};

class burst_streamer : public open_streamer<sending_streamer, tx>
{
public:
    using open_streamer::open_streamer;

    size_t send(const buffs_type& buffers,
                const size_t n_samples,
                const uhd::tx_metadata_t& metadata,
                const double timeout_s) override
    {
        std::optional<uhd::time_spec_t> time;
        if (metadata.has_time_spec)
            time = metadata.time_spec;
        if (n_samples == 0) {
            send_nothing(metadata, time, timeout_s);
            return 0;
        }
        if (auto kept = std::exchange(d_kept_time, std::nullopt); !time)
            time = kept;
        const double rate =
            d_radio->ask([](const auto& logic) { return logic.samp_rate(tx); });
        size_t done = 0;
        while (done < n_samples) {
            const size_t count = std::min(n_samples - done, d_packet_len);
            tx_packet packet =
                silence(count, metadata.end_of_burst && done + count == n_samples);
            for (int port = 0; port < packet.samples.rows(); ++port)
                std::copy_n(static_cast<const gr_complex*>(buffers[port]) + done, count,
                            packet.samples.row(port));
            std::optional<uhd::time_spec_t> due = time;
            if (due)
                *due += uhd::time_spec_t::from_ticks(static_cast<int64_t>(done), rate);
            if (!d_radio->send(std::move(packet), due, deadline_in(timeout_s)))
                break;
            done += count;
            d_in_burst = !metadata.end_of_burst || done < n_samples;
        }
        return done;
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout_s) override
    {
        return d_radio->next_event(event, deadline_in(timeout_s));
    }

private:
    tx_packet silence(size_t n_samples, bool ends_burst) const
    {
        tx_packet packet;
        packet.samples = matrix<gr_complex>(static_cast<int>(d_chains.size()),
                                            static_cast<int>(n_samples));
        packet.chains = d_chains;
        packet.ends_burst = ends_burst;
        return packet;
    }

    //! UHD keeps an empty start for the next samples, and pads an empty end to one
    //! sample.
    void send_nothing(const uhd::tx_metadata_t& metadata,
                      const std::optional<uhd::time_spec_t>& time,
                      double timeout_s)
    {
        if (metadata.start_of_burst) {
            d_kept_time = time;
        } else if (metadata.end_of_burst && std::exchange(d_in_burst, false)) {
            d_radio->send(silence(1, true), time, deadline_in(timeout_s));
        } else if (metadata.end_of_burst) {
            d_radio->end_transmission();
        }
    }

    std::optional<uhd::time_spec_t> d_kept_time;
    bool d_in_burst = false;
};

class user_streamer : public receiving_streamer
{
public:
    user_streamer(std::shared_ptr<modelled_radio> radio,
                  int chain,
                  const device_parts& user,
                  const uhd::stream_args_t& args)
        : d_radio(std::move(radio)),
          d_chain(chain),
          d_knobs(user.knobs),
          d_ideal(make_rx_streamer(
              user, args, [this](const sample_run& run) { impair(run); })),
          d_front_ends(user.options)
    {
    }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return d_ideal->get_max_num_samps(); }
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        d_ideal->issue_stream_cmd(command);
    }

    size_t recv(const buffs_type& buffers,
                const size_t n_samples,
                uhd::rx_metadata_t& metadata,
                const double timeout_s,
                const bool one_packet) override
    {
        const settings& options = d_radio->options();
        d_lab = d_radio->ask([](const auto& logic) { return logic.lab(); });
        const chain_state& state = d_lab.chains[rx][d_chain];
        d_lab.chains[tx].front() = state; // the air does not say where it was sent
        d_knobs->rx_gains_db[0] = state.gain_db - options.device->nominal_gains_db[rx];
        return d_ideal->recv(buffers, n_samples, metadata, timeout_s, one_packet);
    }

private:
    void impair(const sample_run& run) const
    {
        const bool has_antenna = d_lab.chains[rx][d_chain].on_antenna_port;
        d_front_ends.oscillate(rx, d_chain, d_lab, has_antenna ? 1.0 : 0.0, run);
        d_front_ends.mix(rx, d_chain, d_lab, run);
    }

    const std::shared_ptr<modelled_radio> d_radio;
    const int d_chain;
    const std::shared_ptr<controls> d_knobs;
    const uhd::rx_streamer::sptr d_ideal;
    const front_ends d_front_ends;
    conditions d_lab;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<modelled_radio> radio,
                                        std::vector<int> chains)
{
    return std::make_shared<radar_streamer>(std::move(radio), std::move(chains));
}

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<modelled_radio> radio,
                                        std::vector<int> chains)
{
    return std::make_shared<burst_streamer>(std::move(radio), std::move(chains));
}

uhd::rx_streamer::sptr make_user_streamer(std::shared_ptr<modelled_radio> radio,
                                          int chain,
                                          const device_parts& user,
                                          const uhd::stream_args_t& args)
{
    return std::make_shared<user_streamer>(std::move(radio), chain, user, args);
}

} // namespace gr::drip::sim
