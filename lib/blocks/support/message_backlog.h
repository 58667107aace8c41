// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <deque>
#include <functional>

namespace gr::drip {

/*!
 * \brief Keeps a flood on one message port from stalling its block or filling memory.
 *
 * GNU Radio's queue has no limit, and its scheduler neither calls work() nor hears stop()
 * until the queue is empty. So the queue is emptied into this bounded one. What was
 * waiting is handled at once, as usual. What comes meanwhile is handled in slices, with
 * a call to work() between two. Only the block's own thread may use it.
 */
class message_backlog
{
public:
    //! Past this many, all but the newest slice are dropped, or else handled at once.
    static constexpr size_t most_waiting = 1 << 17;
    static constexpr size_t slice = 1024;

    //! \param count_dropped null if no message may be dropped
    message_backlog(gr::block& block,
                    pmt::pmt_t port,
                    std::function<void(const pmt::pmt_t&)> handle,
                    std::function<void(size_t)> count_dropped);

    //! The port's handler.
    void operator()(const pmt::pmt_t& message);

private:
    //! Takes \p message and all that follow it. True if it is time for the next slice.
    bool collect(pmt::pmt_t message);
    void make_room();
    void ask_for_next_slice();

    gr::block& d_block;
    pmt::pmt_t d_port;
    std::function<void(const pmt::pmt_t&)> d_handle;
    std::function<void(size_t)> d_count_dropped;
    std::deque<pmt::pmt_t> d_waiting;
};

} // namespace gr::drip
