// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/message_guard.h"

namespace gr::drip {

message_guard::handler
message_guard::wrap(const gr::logger_ptr& logger, const pmt::pmt_t& port, handler handle)
{
    return [this, logger, name = pmt::symbol_to_string(port),
            handle = std::move(handle)](const pmt::pmt_t& message) {
        try {
            handle(message);
        } catch (const std::exception& fault) {
            // A flood is logged at powers of two, so that it cannot fill the disk.
            const uint64_t count = ++d_dropped;
            if (count <= 8 || (count & (count - 1)) == 0)
                logger->warn("dropped a bad {} message ({} so far): {}", name, count,
                             fault.what());
        }
    };
}

} // namespace gr::drip
