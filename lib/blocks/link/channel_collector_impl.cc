// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/channel_collector.h>

#include "blocks/messages/link_messages.h"
#include "blocks/support/message_guard.h"
#include "core/checks.h"
#include "mac/channel_table.h"
#include "phy/waveform.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::drip {

class channel_collector_impl : public channel_collector
{
public:
    channel_collector_impl(channel_table table,
                           int n_tx,
                           std::optional<taps_expander> expander)
        : block("channel_collector",
                io_signature::make(0, 0, 0),
                io_signature::make(0, 0, 0)),
          d_table(std::move(table)),
          d_n_tx(n_tx),
          d_expander(std::move(expander)),
          d_heard_frames(d_table.present().size())
    {
        message_port_register_out(ports::channel());
        d_guard.listen(
            *this, d_logger, ports::reports(),
            [this](const pmt::pmt_t& message) { add(user_report::parse(message)); });
        d_guard.listen(*this, d_logger, ports::frames(),
                       [this](const pmt::pmt_t&) { tick(); });
    }

    std::vector<bool> present() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_table.present();
    }

    uint64_t bad_messages() const override { return d_guard.dropped(); }

    bool start() override
    {
        d_guard.start(*this);
        return block::start();
    }

private:
    void add(const user_report& report)
    {
        if (report.paths.has_value() != d_expander.has_value())
            throw std::invalid_argument(
                report.paths
                    ? "the report is wideband, and this collector's frame is not"
                    : "this collector's frame is wideband, and the report is not");
        const std::lock_guard lock(d_mutex);
        if (!d_expander || !report.paths)
            return d_table.report(report.user, report.channel);
        d_table.report(report.user, d_expander->expand(*report.paths));
        d_heard_frames[report.user] = report.heard_frame;
        // Waiting for the next frame would make the channel a frame older.
        publish(d_table.take_changed());
    }

    void publish(const std::optional<cmatrix>& rows)
    {
        if (!rows)
            return;
        channel_response response(rows->cols() / d_n_tx, cmatrix(rows->rows(), d_n_tx));
        for (size_t k = 0; k < response.size(); ++k)
            for (int user = 0; user < rows->rows(); ++user)
                std::copy_n(rows->row(user) + k * d_n_tx, d_n_tx, response[k].row(user));
        const pmt::pmt_t message = make_response_message(response);
        message_port_pub(ports::channel(),
                         d_expander ? with_heard_frames(message, d_heard_frames)
                                    : message);
    }

    void tick()
    {
        const std::lock_guard lock(d_mutex);
        const auto before = d_table.present();
        publish(d_table.tick());
        const auto after = d_table.present();
        for (size_t user = 0; user < after.size(); ++user)
            if (before[user] && !after[user])
                d_logger->warn("user {} has gone silent", user);
    }

    message_guard d_guard;
    mutable std::mutex d_mutex;
    channel_table d_table;
    const int d_n_tx;
    std::optional<taps_expander> d_expander; //!< wideband only
    heard_frames d_heard_frames;
};

channel_collector::sptr
channel_collector::make(int n_users, int n_tx, int timeout_frames, double min_change_db)
{
    return gnuradio::make_block_sptr<channel_collector_impl>(
        channel_table(n_users, check_count("n_tx", n_tx, 1, max_antennas), timeout_frames,
                      min_change_db),
        n_tx, std::nullopt);
}

channel_collector::sptr channel_collector::for_frame(const frame_options& frame,
                                                     int n_users,
                                                     int timeout_frames,
                                                     double min_change_db)
{
    if (traits_of(frame_layout(frame)).has_flat_channel)
        return make(n_users, frame.n_tx, timeout_frames, min_change_db);
    constexpr double any_change_db = -300.0;
    const int row_len = frame.n_tx * static_cast<int>(frame.subcarriers.size());
    return gnuradio::make_block_sptr<channel_collector_impl>(
        channel_table(n_users, row_len, timeout_frames, any_change_db), frame.n_tx,
        taps_expander(frame));
}

} // namespace gr::drip
