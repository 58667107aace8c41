// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/design_function.h>

#include <future>
#include <stdexcept>
#include <thread>

namespace gr::drip {

//! Calls a user's design function on another thread, so that none can hang a flowgraph.
class design_call
{
public:
    design_call() = default;
    //! A call that has not returned is left to itself.
    ~design_call();
    design_call(const design_call&) = delete;
    design_call& operator=(const design_call&) = delete;

    //! \throws what it throws; std::runtime_error after 10 s, or if the flowgraph stops
    designed_blocks run(const design_function& design,
                        channel_response channel,
                        std::vector<cmatrix> symbols);
    //! Stops waiting for a call that has not returned.
    void abandon();

private:
    bool wait();

    std::thread d_thread;
    std::future<designed_blocks> d_result;
};

} // namespace gr::drip
