// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/cyclic_prefix.h>

#include "core/checks.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

cyclic_prefix::cyclic_prefix(int block_len, const prefix_options& options)
    : d_block_len(check_count("block_len", block_len, 1, max_block_len)),
      d_prefix_len(check_count(
          "prefix_len", options.prefix_len.value_or(block_len / 8), 0, block_len)),
      d_crossfade_len(check_count("crossfade_len, which lies within the prefix,",
                                  options.crossfade_len.value_or(d_prefix_len / 2),
                                  0,
                                  d_prefix_len))
{
}

double cyclic_prefix::weight(int sample) const
{
    if (sample >= d_crossfade_len)
        return 1.0;
    return 0.5 - 0.5 * std::cos(pi * (sample + 1) / (d_crossfade_len + 1));
}

block_joiner::block_joiner(int n_rows, const cyclic_prefix& prefix)
    : d_prefix(prefix),
      d_fading(check_count("n_rows", n_rows, 1, max_antennas), prefix.crossfade_len())
{
    for (int i = 0; i < prefix.crossfade_len(); ++i)
        d_weights.push_back(static_cast<float>(prefix.weight(i)));
}

void block_joiner::join(const gr_complex* const* blocks,
                        gr_complex* const* out,
                        size_t n_blocks)
{
    const int length = d_prefix.block_len();
    const int prefix_len = d_prefix.prefix_len();
    for (int row = 0; row < d_fading.rows(); ++row) {
        gr_complex* fading = d_fading.row(row);
        for (size_t b = 0; b < n_blocks; ++b) {
            const gr_complex* block = blocks[row] + b * length;
            gr_complex* sent = out[row] + b * d_prefix.stride();
            std::copy_n(block + length - prefix_len, prefix_len, sent);
            std::copy_n(block, length, sent + prefix_len);
            for (size_t i = 0; i < d_weights.size(); ++i) {
                sent[i] = d_weights[i] * sent[i] + (1.0F - d_weights[i]) * fading[i];
                fading[i] = block[i];
            }
        }
    }
}

void block_joiner::restart() { std::fill(d_fading.begin(), d_fading.end(), 0.0F); }

} // namespace gr::drip
