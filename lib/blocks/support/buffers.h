// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace gr::drip {

/*!
 * Makes an output buffer hold several runs of \p items. A default buffer holds 8191
 * complex samples, so fewer vectors, and a block that needs more freezes without a word.
 * Set per port, because GNU Radio ignores the all-ports setter on blocks with unlimited
 * outputs.
 */
inline void reserve_output_buffer(gr::block& block, int port, long items)
{
    block.set_min_output_buffer(port, std::max(4 * items, 8192L));
}

/*!
 * A block whose reservations outlast a stop. GNU Radio keeps the size that it allocated
 * as the block's maximum, and at the next start a maximum makes it ignore the minimum.
 */
template <typename Interface>
class reserving_block : public Interface
{
public:
    bool stop() override
    {
        for (int port = 0; this->detail() && port < this->detail()->noutputs(); ++port) {
            const long least = this->min_output_buffer(port);
            if (least > 0 && this->max_output_buffer(port) >= least)
                this->set_max_output_buffer(port, -1);
        }
        return Interface::stop();
    }
};

/*!
 * Makes the buffers in front of a block hold a number of items, whoever writes them. A
 * block has no setter for that, but GNU Radio sizes each buffer for its readers' rates,
 * after check_topology() and before start(). So the block claims to decimate in between.
 */
class input_reservation
{
public:
    //! Call it in check_topology().
    void announce(gr::block& block, uint64_t items)
    {
        withdraw(block);
        const uint64_t two_calls = uint64_t{ 2 } * block.output_multiple();
        if (two_calls * block.relative_rate_d() >= items * block.relative_rate_i())
            return;
        d_true_rate = { block.relative_rate_i(), block.relative_rate_d() };
        block.set_relative_rate(two_calls, items);
    }

    //! Call it in start().
    void withdraw(gr::block& block)
    {
        if (const auto rate = std::exchange(d_true_rate, std::nullopt))
            block.set_relative_rate(rate->first, rate->second);
    }

private:
    std::optional<std::pair<uint64_t, uint64_t>> d_true_rate;
};

} // namespace gr::drip
