// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::drip {

//! Runs disk writes in order in a thread of its own, so that their caller does not wait.
class write_queue
{
public:
    explicit write_queue(size_t most_bytes);
    //! Finishes what is queued.
    ~write_queue();

    //! An empty queue has room for any size.
    bool has_room(size_t bytes) const;
    //! Waits for room. \param bytes the memory that \p write holds; it must not throw
    void push(size_t bytes, std::function<void()> write);
    void wait_until_done() const;

private:
    struct job {
        size_t bytes;
        std::function<void()> write;
    };

    bool fits(size_t bytes) const;
    void run();

    const size_t d_most_bytes;
    mutable std::mutex d_mutex;
    mutable std::condition_variable d_changed;
    std::deque<job> d_jobs; //!< the one being run stays at the front
    size_t d_bytes = 0;
    bool d_closing = false;
    std::thread d_thread;
};

} // namespace gr::drip
