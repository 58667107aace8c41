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

    //! What becomes of messages that come faster than they are handled.
    enum class flood {
        newest_wins, //!< for settings and reports
        keep_all     //!< for users' data
    };

    //! Gives \p block an input port, which also withstands a flood; see message_backlog.
    void listen(gr::block& block,
                const gr::logger_ptr& logger,
                const pmt::pmt_t& port,
                handler handle,
                flood policy = flood::newest_wins);

    /*!
     * Call it in start(). It makes posting safe from any thread at any time.
     *
     * A post wakes the block through its block_detail, which each start of a flowgraph
     * replaces and frees with no lock. Threads outside the scheduler, such as the USRP
     * Sink's for events, post at that moment too. So the guard keeps each detail alive
     * until no post can be using it.
     */
    void start(gr::block& block);

    //! For values that do not come through a port, such as those of tags.
    handler wrap(const gr::logger_ptr& logger, const pmt::pmt_t& port, handler handle);

    uint64_t dropped() const { return d_dropped; }

private:
    std::atomic<uint64_t> d_dropped{ 0 };
    gr::block_detail_sptr d_detail;
};

/*!
 * Call it in stop(), in a block that listens to a USRP Sink. The sink's thread goes on
 * publishing its last events after the flowgraph has stopped, and ends the process if a
 * subscriber no longer exists. So the block is kept until a later call, some seconds on.
 */
void outlive_late_messages(gr::block& block);

} // namespace gr::drip
