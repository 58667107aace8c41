// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/message_guard.h"

#include "blocks/support/message_backlog.h"

#include <gnuradio/block_registry.h>

#include <chrono>
#include <map>
#include <mutex>

namespace gr::drip {
namespace {

//! A flood is logged at powers of two, so that it cannot fill the disk.
bool is_worth_logging(uint64_t count) { return count <= 8 || (count & (count - 1)) == 0; }

} // namespace

void message_guard::listen(gr::block& block,
                           const gr::logger_ptr& logger,
                           const pmt::pmt_t& port,
                           handler handle,
                           flood policy)
{
    std::function<void(size_t)> count_flood = [this, logger,
                                               name = pmt::symbol_to_string(port),
                                               floods =
                                                   uint64_t{ 0 }](size_t count) mutable {
        d_dropped += count;
        if (is_worth_logging(++floods))
            logger->warn("{} messages come too fast: dropped the oldest {}", name, count);
    };
    if (policy == flood::keep_all)
        count_flood = nullptr;
    block.message_port_register_in(port);
    block.set_msg_handler(
        port,
        message_backlog(block, port, wrap(logger, port, std::move(handle)), count_flood));
}

void message_guard::start(gr::block& block)
{
    // Posts use the detail under the registry's lock, so this waits for any in progress.
    global_block_registry.notify_blk(block.symbol_name());
    d_detail = block.detail();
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

void outlive_late_messages(gr::block& block)
{
    using clock = std::chrono::steady_clock;
    // The sink looks for events ten times a second, when the machine lets it.
    constexpr auto grace = std::chrono::seconds(5);
    static std::mutex mutex;
    // Never destroyed: at exit, GNU Radio's registry of blocks may be gone first.
    static auto& kept = *new std::map<basic_block_sptr, clock::time_point>;

    const std::lock_guard lock(mutex);
    const auto now = clock::now();
    kept[block.to_basic_block()] = now;
    for (auto each = kept.begin(); each != kept.end();)
        each = now - each->second > grace ? kept.erase(each) : std::next(each);
}

} // namespace gr::drip
