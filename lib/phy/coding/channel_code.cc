// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/coding/channel_code.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <numeric>

namespace gr::drip {
namespace {

constexpr int constraint_len = code_tail_bits + 1;
constexpr int coded_per_data_bit = 2;
// 171 and 133 in octal, which gr-fec takes with their bits reversed.
constexpr int first_polynomial = 79;
constexpr int second_polynomial = 109;
// The decoder takes a byte per bit and keeps only its top bits, so the odds must fill it.
constexpr float levels_per_log_odds = 15.0F;
constexpr float middle_level = 127.5F;

//! The patterns of DVB-S and 802.11: both outputs, then the second and first in turn.
std::vector<int> unpunctured_places(code_rate rate, int n_steps)
{
    const int period = puncturing_period(rate);
    std::vector<int> places;
    for (int step = 0; step < n_steps; ++step) {
        const int phase = step % period;
        if (phase % 2 == 0)
            places.push_back(coded_per_data_bit * step);
        if (phase == 0 || phase % 2 == 1)
            places.push_back(coded_per_data_bit * step + 1);
    }
    return places;
}

//! Steps by the golden section spread any run of bits evenly, over and within the blocks.
int interleaver_step(int n_bits, int bits_per_block)
{
    constexpr double golden_section = 0.382;
    const int whole_blocks = static_cast<int>(golden_section * n_bits / bits_per_block);
    int step =
        whole_blocks * bits_per_block + static_cast<int>(golden_section * bits_per_block);
    while (std::gcd(step, n_bits) != 1)
        ++step;
    return step;
}

} // namespace

channel_code::channel_code(code_rate rate, int n_sent_bits, int bits_per_block)
    : d_n_bytes(data_bytes(rate, n_sent_bits)),
      d_sources(n_sent_bits),
      d_data_bits(8 * d_n_bytes),
      d_coded_bits(coded_per_data_bit * (d_data_bits.size() + code_tail_bits)),
      d_odds(d_coded_bits.size())
{
    const std::vector<int> kept =
        unpunctured_places(rate, 8 * d_n_bytes + code_tail_bits);
    const int64_t step = interleaver_step(n_sent_bits, bits_per_block);
    for (int i = 0; i < n_sent_bits; ++i)
        d_sources[i * step % n_sent_bits] = kept[i % kept.size()];
}

bytes channel_code::encode(const bytes& data)
{
    if (!d_encoder)
        d_encoder = fec::code::cc_encoder::make(
            8 * d_n_bytes, constraint_len, coded_per_data_bit,
            { first_polynomial, second_polynomial }, 0, CC_TERMINATED);
    for (size_t i = 0; i < d_data_bits.size(); ++i)
        d_data_bits[i] = data[i / 8] >> (7 - i % 8) & 1;
    d_encoder->generic_work(d_data_bits.data(), d_coded_bits.data());
    bytes sent((d_sources.size() + 7) / 8);
    for (size_t i = 0; i < d_sources.size(); ++i)
        sent[i / 8] |= d_coded_bits[d_sources[i]] << (7 - i % 8);
    return sent;
}

bytes channel_code::decode(const std::vector<float>& soft_bits)
{
    if (!d_decoder)
        d_decoder = fec::code::cc_decoder::make(
            8 * d_n_bytes, constraint_len, coded_per_data_bit,
            { first_polynomial, second_polynomial }, 0, 0, CC_TERMINATED);
    std::fill(d_odds.begin(), d_odds.end(), 0.0F);
    for (size_t i = 0; i < d_sources.size(); ++i)
        d_odds[d_sources[i]] += soft_bits[i];
    for (size_t i = 0; i < d_odds.size(); ++i) {
        // In this order, NaN becomes 0.
        const float level =
            std::max(0.0F, levels_per_log_odds * d_odds[i] + middle_level + 0.5F);
        d_coded_bits[i] = static_cast<uint8_t>(std::min(level, 255.0F));
    }
    d_decoder->generic_work(d_coded_bits.data(), d_data_bits.data());
    bytes data(d_n_bytes);
    for (size_t i = 0; i < d_data_bits.size(); ++i)
        data[i / 8] |= (d_data_bits[i] & 1) << (7 - i % 8);
    return data;
}

} // namespace gr::drip
