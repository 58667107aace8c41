// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::drip {

//! Threads that wait between jobs, so that a short job pays no start-up.
class worker_pool
{
public:
    //! The caller of run() counts as one of the \p size workers.
    explicit worker_pool(int size);
    ~worker_pool();

    //! Calls job(worker) on every worker, waits for all, and rethrows a failure.
    void run(const std::function<void(int)>& job);

private:
    void serve(int worker);
    void attempt(int worker);

    std::mutex d_mutex;
    std::condition_variable d_started;
    std::condition_variable d_finished;
    const std::function<void(int)>* d_job = nullptr;
    std::exception_ptr d_failure;
    size_t d_round = 0;
    size_t d_busy = 0;
    bool d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::drip
