// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/worker_pool.h"

#include <utility>

namespace gr::drip {

worker_pool::worker_pool(int size)
{
    for (int worker = 1; worker < size; ++worker)
        d_threads.emplace_back(&worker_pool::serve, this, worker);
}

worker_pool::~worker_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_started.notify_all();
    for (std::thread& thread : d_threads)
        thread.join();
}

void worker_pool::run(const std::function<void(int)>& job)
{
    std::unique_lock lock(d_mutex);
    d_job = &job;
    d_busy = d_threads.size() + 1;
    ++d_round;
    lock.unlock();
    d_started.notify_all();
    attempt(0);
    lock.lock();
    d_finished.wait(lock, [this] { return d_busy == 0; });
    if (d_failure)
        std::rethrow_exception(std::exchange(d_failure, nullptr));
}

void worker_pool::serve(int worker)
{
    for (size_t served = 0;; ++served) {
        {
            std::unique_lock lock(d_mutex);
            d_started.wait(lock, [&] { return d_closing || d_round != served; });
            if (d_closing)
                return;
        }
        attempt(worker);
    }
}

void worker_pool::attempt(int worker)
{
    std::exception_ptr failure;
    try {
        (*d_job)(worker);
    } catch (...) {
        failure = std::current_exception();
    }
    const std::lock_guard lock(d_mutex);
    if (failure)
        d_failure = failure;
    if (--d_busy == 0)
        d_finished.notify_one();
}

} // namespace gr::drip
