// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/design_call.h"

#include "core/checks.h"
#include "core/linear_algebra.h"

#include <boost/thread/thread.hpp>

namespace gr::drip {
namespace {

constexpr std::chrono::seconds longest_design(10);
constexpr std::chrono::milliseconds between_stop_checks(20);
constexpr const char* no_return_cause =
    "the design function has not returned within 10 s";
// Beyond this, single precision overflows on the way to the radio.
constexpr double most_block_energy = 1e20;

void check_blocks(const designed_blocks& made, size_t n_blocks, int n_tx, int block_len)
{
    const int wanted = static_cast<int>(n_blocks);
    check_count("the number of blocks in x", static_cast<long long>(made.x.size()),
                wanted, wanted);
    for (const cmatrix& x : made.x) {
        check_shape("a block of x (n_tx by block_len)", x, n_tx, block_len);
        check_finite("x", x);
        check_range("the energy of a block of x", energy(x), 0.0, most_block_energy);
    }
    check_range("gain", made.gain, 0.0, 1e20);
}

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
                                 std::vector<cmatrix> symbols,
                                 int n_tx,
                                 int block_len)
{
    // The function need not be safe to call twice at once.
    if (d_thread.joinable()) {
        if (d_result.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
            throw design_failure(no_return_cause);
        d_thread.join();
    }
    const size_t n_blocks = symbols.size();
    std::packaged_task<designed_blocks()> task(
        [design, channel = std::move(channel), symbols = std::move(symbols)] {
            return design(channel, symbols);
        });
    d_result = task.get_future();
    d_thread = std::thread(std::move(task));
    if (!wait())
        throw design_failure(no_return_cause);
    d_thread.join();
    try {
        designed_blocks made = d_result.get();
        check_blocks(made, n_blocks, n_tx, block_len);
        return made;
    } catch (const std::exception& fault) {
        throw design_failure(std::string("the design function failed: ") + fault.what());
    }
}

} // namespace gr::drip
