// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <algorithm>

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

} // namespace gr::drip
