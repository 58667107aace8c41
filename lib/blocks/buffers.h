// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <algorithm>

namespace gr::drip {

/*!
 * Makes each output buffer hold several runs of \p items. A default buffer holds 8191
 * complex items, and a block that needs more freezes without a word. Set per port,
 * because GNU Radio ignores the all-ports setter on blocks with unlimited outputs.
 */
inline void reserve_output_buffers(gr::block& block, int n_outputs, long items)
{
    for (int port = 0; port < n_outputs; ++port)
        block.set_min_output_buffer(port, std::max(4 * items, 8192L));
}

/*!
 * Call it in stop(). GNU Radio keeps the size that it allocated as the block's maximum,
 * and at the next start a maximum makes it ignore the minimum.
 */
inline void renew_output_reservation(gr::block& block)
{
    for (int port = 0; block.detail() && port < block.detail()->noutputs(); ++port)
        if (block.max_output_buffer(port) >= block.min_output_buffer(port))
            block.set_max_output_buffer(port, -1);
}

} // namespace gr::drip
