// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/channel_collector.h>

#include "blocks/link_messages.h"
#include "blocks/message_guard.h"
#include "link/channel_table.h"

#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::drip {

class channel_collector_impl : public channel_collector
{
public:
    explicit channel_collector_impl(channel_table table)
        : block("channel_collector",
                io_signature::make(0, 0, 0),
                io_signature::make(0, 0, 0)),
          d_table(std::move(table))
    {
        message_port_register_out(ports::channel());
        d_guard.listen(*this, d_logger, ports::reports(), [this](auto& message) {
            const auto report = user_report::parse(message);
            const std::lock_guard lock(d_mutex);
            d_table.report(report.user, report.channel);
        });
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
    void tick()
    {
        const std::lock_guard lock(d_mutex);
        const auto before = d_table.present();
        if (const auto channel = d_table.tick())
            message_port_pub(ports::channel(), make_channel_message(*channel));
        const auto after = d_table.present();
        for (size_t user = 0; user < after.size(); ++user)
            if (before[user] && !after[user])
                d_logger->warn("user {} has gone silent", user);
    }

    message_guard d_guard;
    mutable std::mutex d_mutex;
    channel_table d_table;
};

channel_collector::sptr
channel_collector::make(int n_users, int n_tx, int timeout_frames, double min_change_db)
{
    return gnuradio::make_block_sptr<channel_collector_impl>(
        channel_table(n_users, n_tx, timeout_frames, min_change_db));
}

} // namespace gr::drip
