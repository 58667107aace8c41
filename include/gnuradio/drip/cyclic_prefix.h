// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <optional>

namespace gr::drip {

struct prefix_options {
    //! Samples before each block, which repeat its end. Empty is block_len / 8.
    std::optional<int> prefix_len = std::nullopt;
    //! The first samples of a prefix, where the previous block fades out. Empty is half.
    std::optional<int> crossfade_len = std::nullopt;
};

//! The lengths of a wideband block in a stream.
class DRIP_API cyclic_prefix
{
public:
    //! \throws std::invalid_argument unless crossfade_len <= prefix_len <= block_len
    explicit cyclic_prefix(int block_len, const prefix_options& options = {});

    int block_len() const { return d_block_len; }
    int prefix_len() const { return d_prefix_len; }
    int crossfade_len() const { return d_crossfade_len; }
    //! From one block to the next.
    int stride() const { return d_prefix_len + d_block_len; }
    //! Paths whose delays differ by no more than this do not mix neighbouring blocks.
    int guard_len() const { return d_prefix_len - d_crossfade_len; }
    //! A block's weight \p sample samples into its prefix: a raised cosine, then 1. The
    //! previous block has the rest.
    double weight(int sample) const;

private:
    int d_block_len;
    int d_prefix_len;
    int d_crossfade_len;
};

/*!
 * \brief Puts a prefix before each block, and crossfades from the block before.
 *
 * That block goes on cyclically while it fades. The two weights sum to 1, so no sample is
 * larger than the largest of either block. The blocks' own samples are untouched.
 */
class DRIP_API block_joiner
{
public:
    block_joiner(int n_rows, const cyclic_prefix& prefix);

    const cyclic_prefix& prefix() const { return d_prefix; }

    //! Reads block_len and writes stride() samples per block, in each row.
    void join(const gr_complex* const* blocks, gr_complex* const* out, size_t n_blocks);
    //! The next block rises from silence.
    void restart();

private:
    cyclic_prefix d_prefix;
    std::vector<float> d_weights;
    matrix<gr_complex> d_fading; //!< how the latest block goes on
};

} // namespace gr::drip
