// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/message_backlog.h"

#include <boost/thread/thread_only.hpp>

#include <algorithm>

namespace gr::drip {
namespace {

const pmt::pmt_t& system_port()
{
    static const pmt::pmt_t port = pmt::intern("system");
    return port;
}

const pmt::pmt_t& next_slice_marker()
{
    static const pmt::pmt_t marker = pmt::intern("drip_next_slice");
    return marker;
}

} // namespace

message_backlog::message_backlog(gr::block& block,
                                 pmt::pmt_t port,
                                 std::function<void(const pmt::pmt_t&)> handle,
                                 std::function<void(size_t)> count_dropped)
    : d_block(block),
      d_port(std::move(port)),
      d_handle(std::move(handle)),
      d_count_dropped(std::move(count_dropped))
{
    // The scheduler serves each port once per round, so a marker that goes by way of the
    // system port comes back in the next round, after work().
    block.set_msg_handler(system_port(), [&block](const pmt::pmt_t& message) {
        if (pmt::is_pair(message) && pmt::eq(pmt::car(message), next_slice_marker()))
            block._post(pmt::cdr(message), next_slice_marker());
        else
            block.system_handler(message);
    });
}

void message_backlog::operator()(const pmt::pmt_t& message)
{
    // A block that has been told to finish gets no next round.
    const bool in_slices = !d_waiting.empty() && !d_block.finished();
    if (!collect(message) && in_slices)
        return;
    size_t count = in_slices ? std::min(slice, d_waiting.size()) : d_waiting.size();
    for (; count > 0 && !boost::this_thread::interruption_requested(); --count) {
        d_handle(d_waiting.front());
        d_waiting.pop_front();
    }
    if (!d_block.finished())
        collect(d_block.delete_head_nowait(d_port));
    if (!d_waiting.empty())
        ask_for_next_slice();
}

void message_backlog::ask_for_next_slice()
{
    d_block._post(system_port(), pmt::cons(next_slice_marker(), d_port));
}

void message_backlog::make_room()
{
    const auto kept = d_waiting.end() - slice;
    if (d_count_dropped)
        d_count_dropped(d_waiting.size() - slice);
    else
        std::for_each(d_waiting.begin(), kept, std::ref(d_handle));
    d_waiting.erase(d_waiting.begin(), kept);
}

bool message_backlog::collect(pmt::pmt_t message)
{
    bool is_due = false;
    for (; message; message = d_block.delete_head_nowait(d_port)) {
        if (pmt::eq(message, next_slice_marker())) {
            is_due = true;
            continue;
        }
        d_waiting.push_back(message);
        if (d_waiting.size() > most_waiting) {
            make_room();
            // A sender as fast as this loop would keep the scheduler from hearing stop().
            if (boost::this_thread::interruption_requested()) {
                ask_for_next_slice();
                boost::this_thread::interruption_point();
            }
        }
    }
    return is_due;
}

} // namespace gr::drip
