// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checksum.h"
#include "phy/coding/code_rate.h"

#include <memory>

namespace gr::fec {
class generic_encoder;
class generic_decoder;
} // namespace gr::fec

namespace gr::drip {

//! gr-fec's K = 7 convolutional code, terminated, punctured and interleaved.
class channel_code
{
public:
    /*!
     * \param n_sent_bits what the data leave over is filled with repeats
     * \param bits_per_block neighbouring coded bits go to distant parts of a block
     */
    channel_code(code_rate rate, int n_sent_bits, int bits_per_block);

    int n_bytes() const { return d_n_bytes; }
    //! From n_bytes() to the bits that are sent, packed from the most significant.
    bytes encode(const bytes& data);
    //! \param soft_bits for each bit sent, the logarithm of its odds of being 1
    bytes decode(const std::vector<float>& soft_bits);

private:
    int d_n_bytes;
    //! For each bit sent, its place in the output of the encoder.
    std::vector<int> d_sources;
    std::shared_ptr<fec::generic_encoder> d_encoder;
    std::shared_ptr<fec::generic_decoder> d_decoder;
    bytes d_data_bits;
    bytes d_coded_bits;
    std::vector<float> d_odds;
};

} // namespace gr::drip
