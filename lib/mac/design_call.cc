// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/design_call.h"

#include <boost/thread/thread.hpp>

namespace gr::drip {
namespace {

constexpr std::chrono::seconds longest_design(10);
constexpr std::chrono::milliseconds between_stop_checks(20);
constexpr const char* no_return_cause = "it has not returned within 10 s";

} // namespace

design_call::~design_call() { abandon(); }

void design_call::abandon()
{
    if (d_thread.joinable())
        d_thread.detach();
}

bool design_call::wait()
{
    const auto deadline = std::chrono::steady_clock::now() + longest_design;
    while (d_result.wait_for(between_stop_checks) != std::future_status::ready)
        if (std::chrono::steady_clock::now() > deadline ||
            boost::this_thread::interruption_requested())
            return false;
    return true;
}

designed_blocks design_call::run(const design_function& design,
                                 channel_response channel,
                                 std::vector<cmatrix> symbols)
{
    // The function need not be safe to call twice at once.
    if (d_thread.joinable()) {
        if (d_result.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
            throw std::runtime_error(no_return_cause);
        d_thread.join();
    }
    std::packaged_task<designed_blocks()> task(
        [design, channel = std::move(channel), symbols = std::move(symbols)] {
            return design(channel, symbols);
        });
    d_result = task.get_future();
    d_thread = std::thread(std::move(task));
    if (!wait())
        throw std::runtime_error(no_return_cause);
    d_thread.join();
    return d_result.get();
}

} // namespace gr::drip
