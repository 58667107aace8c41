// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/logger.h>
#include <pmt/pmt.h>

#include <atomic>
#include <functional>

namespace gr::drip {

//! Makes message handlers safe: a message that throws is logged, counted and dropped.
class message_guard
{
public:
    using handler = std::function<void(const pmt::pmt_t&)>;

    //! Gives \p block an input port, which also withstands a flood; see message_backlog.
    void listen(gr::block& block,
                const gr::logger_ptr& logger,
                const pmt::pmt_t& port,
                handler handle);

    //! For values that do not come through a port, such as those of tags.
    handler wrap(const gr::logger_ptr& logger, const pmt::pmt_t& port, handler handle);

    uint64_t dropped() const { return d_dropped; }

private:
    std::atomic<uint64_t> d_dropped{ 0 };
};

} // namespace gr::drip
