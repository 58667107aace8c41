// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/write_queue.h"

namespace gr::drip {

write_queue::write_queue(size_t most_bytes)
    : d_most_bytes(most_bytes), d_thread([this] { run(); })
{
}

write_queue::~write_queue()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_changed.notify_all();
    d_thread.join();
}

bool write_queue::fits(size_t bytes) const
{
    return d_jobs.empty() || d_bytes + bytes <= d_most_bytes;
}

bool write_queue::has_room(size_t bytes) const
{
    const std::lock_guard lock(d_mutex);
    return fits(bytes);
}

void write_queue::push(size_t bytes, std::function<void()> write)
{
    std::unique_lock lock(d_mutex);
    d_changed.wait(lock, [&] { return fits(bytes); });
    d_jobs.push_back({ bytes, std::move(write) });
    d_bytes += bytes;
    d_changed.notify_all();
}

void write_queue::wait_until_done() const
{
    std::unique_lock lock(d_mutex);
    d_changed.wait(lock, [this] { return d_jobs.empty(); });
}

void write_queue::run()
{
    std::unique_lock lock(d_mutex);
    for (;;) {
        d_changed.wait(lock, [this] { return d_closing || !d_jobs.empty(); });
        if (d_jobs.empty())
            return;
        auto write = std::move(d_jobs.front().write);
        lock.unlock();
        write();
        write = nullptr;
        lock.lock();
        d_bytes -= d_jobs.front().bytes;
        d_jobs.pop_front();
        d_changed.notify_all();
    }
}

} // namespace gr::drip
