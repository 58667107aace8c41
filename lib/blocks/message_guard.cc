// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/message_guard.h"

#include "blocks/message_backlog.h"

namespace gr::drip {
namespace {

//! A flood is logged at powers of two, so that it cannot fill the disk.
bool is_worth_logging(uint64_t count) { return count <= 8 || (count & (count - 1)) == 0; }

} // namespace

void message_guard::listen(gr::block& block,
                           const gr::logger_ptr& logger,
                           const pmt::pmt_t& port,
                           handler handle)
{
    const auto count_flood = [this, logger, name = pmt::symbol_to_string(port),
                              floods = uint64_t{ 0 }](size_t count) mutable {
        d_dropped += count;
        if (is_worth_logging(++floods))
            logger->warn("{} messages come too fast: dropped the oldest {}", name, count);
    };
    block.message_port_register_in(port);
    block.set_msg_handler(
        port,
        message_backlog(block, port, wrap(logger, port, std::move(handle)), count_flood));
}

message_guard::handler
message_guard::wrap(const gr::logger_ptr& logger, const pmt::pmt_t& port, handler handle)
{
    return [this, logger, name = pmt::symbol_to_string(port),
            handle = std::move(handle)](const pmt::pmt_t& message) {
        try {
            handle(message);
        } catch (const std::exception& fault) {
            const uint64_t count = ++d_dropped;
            if (is_worth_logging(count))
                logger->warn("dropped a bad {} message ({} so far): {}", name, count,
                             fault.what());
        }
    };
}

} // namespace gr::drip
