// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/streamers.h"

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
    open_streamer(std::shared_ptr<virtual_radio> radio, std::vector<int> chains)
        : d_radio(std::move(radio)),
          d_chains(std::move(chains)),
          d_is_ideal(d_radio->options().device.profile.is_ideal()),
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
    //! In UHD a time-out is for each packet. On the ideal radio it is for the whole call.
    deadline packet_deadline(deadline of_call, double timeout_s) const
    {
        return d_is_ideal ? of_call : deadline_in(timeout_s);
    }

    const std::shared_ptr<virtual_radio> d_radio;
    const std::vector<int> d_chains;
    const bool d_is_ideal;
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
        const deadline of_call = deadline_in(timeout_s);
        size_t done = 0;
        while (done < wanted && !metadata.end_of_burst) {
            const bool waits = timeout_s > 0.0 && !(one_packet && done > 0);
            if (!d_next)
                d_next = d_radio->receive(
                    std::min({ wanted - done, d_packet_len, signal_path::step_len }),
                    d_next_time, waits ? packet_deadline(of_call, timeout_s) : deadline(),
                    waits && !(d_is_ideal && done > 0));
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
        const deadline of_call = deadline_in(timeout_s);
        size_t done = 0;
        while (done < n_samples) {
            std::optional<uhd::time_spec_t> due = time;
            if (due)
                *due += uhd::time_spec_t::from_ticks(static_cast<int64_t>(done), rate);
            const bool starts_burst =
                !d_in_burst || (metadata.start_of_burst && done == 0);
            const auto packet_of = [&](size_t count) {
                tx_packet packet =
                    silence(count, metadata.end_of_burst && done + count == n_samples);
                packet.starts_burst = starts_burst;
                for (int port = 0; port < packet.samples.rows(); ++port)
                    std::copy_n(static_cast<const gr_complex*>(buffers[port]) + done,
                                count, packet.samples.row(port));
                return packet;
            };
            size_t count = std::min(n_samples - done, d_packet_len);
            if (!d_radio->send(packet_of(count), due,
                               packet_deadline(of_call, timeout_s))) {
                if (!d_is_ideal || !starts_burst || count < 2)
                    break;
                // If a send takes none of a burst, gr-uhd reads its length tag again and
                // logs an error.
                count = 1;
                d_radio->force(packet_of(count), due);
            }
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

    //! UHD keeps an empty start for the next samples, and pads an empty end to a sample.
    void send_nothing(const uhd::tx_metadata_t& metadata,
                      const std::optional<uhd::time_spec_t>& time,
                      double timeout_s)
    {
        if (metadata.start_of_burst) {
            d_kept_time = time;
        } else if (metadata.end_of_burst && std::exchange(d_in_burst, false) &&
                   !d_is_ideal) {
            d_radio->send(silence(1, true), time, deadline_in(timeout_s));
        } else if (metadata.end_of_burst) {
            d_radio->end_transmission();
        }
    }

    std::optional<uhd::time_spec_t> d_kept_time;
    bool d_in_burst = false;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<virtual_radio> radio,
                                        std::vector<int> chains)
{
    return std::make_shared<radar_streamer>(std::move(radio), std::move(chains));
}

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<virtual_radio> radio,
                                        std::vector<int> chains)
{
    return std::make_shared<burst_streamer>(std::move(radio), std::move(chains));
}

} // namespace gr::drip::sim
