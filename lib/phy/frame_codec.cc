// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_codec.h"

#include "dsp/soft_decisions.h"
#include "phy/waveform.h"

#include <algorithm>

namespace gr::drip {
namespace {

const constellation& coded_header_alphabet()
{
    static const constellation bpsk("bpsk");
    return bpsk;
}

} // namespace

frame_codec::frame_codec(const frame_layout& layout)
    : d_layout(layout),
      d_header_code(
          code_rate::half, frame_layout::coded_header_len, frame_layout::coded_header_len)
{
}

int frame_codec::capacity(const link_mode& mode) const
{
    return d_layout.payload_bytes(constellation_of(mode.modulation).bits_per_symbol(),
                                  to_string(mode.rate));
}

bool frame_codec::has_coded_header(code_rate rate) const
{
    return !traits_of(d_layout).has_short_header || rate != code_rate::none;
}

channel_code& frame_codec::code_of(const frame_header& header)
{
    const int bits = constellation_of(header.modulation).bits_per_symbol();
    const int n_bits = bits * d_layout.payload_len(true);
    const int n_blocks = traits_of(d_layout).interleaver_blocks;
    return d_codes
        .try_emplace({ bits, header.rate }, header.rate, n_bits, n_bits / n_blocks)
        .first->second;
}

std::vector<gr_complex> frame_codec::header_symbols(const frame_header& header)
{
    const bool is_coded = has_coded_header(header.rate);
    const int count =
        is_coded ? frame_layout::coded_header_len : frame_layout::header_len;
    std::vector<gr_complex> symbols(count);
    map_bytes(is_coded ? d_header_code.encode(header.encode()) : header.encode(),
              is_coded ? coded_header_alphabet()
                       : constellation_of(frame_header().modulation),
              symbols.data(), count);
    return symbols;
}

std::vector<gr_complex> frame_codec::payload_symbols(const frame_header& header,
                                                     bytes data)
{
    data.resize(capacity({ header.modulation, header.rate }));
    append_checksum(data);
    scramble(data, header.payload_seed());
    return map_payload(header, data);
}

std::vector<gr_complex> frame_codec::decoded_symbols(const frame_header& header)
{
    return map_payload(header, d_decoded);
}

std::vector<gr_complex> frame_codec::map_payload(const frame_header& header,
                                                 const bytes& scrambled)
{
    const bool is_coded = header.rate != code_rate::none;
    const int count = d_layout.payload_len(is_coded);
    std::vector<gr_complex> symbols(count);
    map_bytes(is_coded ? code_of(header).encode(scrambled) : scrambled,
              constellation_of(header.modulation), symbols.data(), count);
    return symbols;
}

std::optional<frame_header> frame_codec::read_coded_header(const noisy_symbols& symbols)
{
    soft_decisions(coded_header_alphabet(), symbols.values, symbols.sinrs, d_soft_bits);
    const auto header = frame_header::decode(d_header_code.decode(d_soft_bits));
    if (!header || !has_coded_header(header->rate) ||
        capacity({ header->modulation, header->rate }) == 0)
        return std::nullopt;
    return header;
}

bool frame_codec::read_payload(const frame_header& header,
                               const noisy_symbols& symbols,
                               bytes& data)
{
    const constellation& alphabet = constellation_of(header.modulation);
    if (header.rate == code_rate::none) {
        bytes patterns(symbols.values.size());
        std::transform(symbols.values.begin(), symbols.values.end(), patterns.begin(),
                       [&](gr_complex symbol) { return alphabet.decide(symbol); });
        data = pack_patterns(patterns, alphabet.bits_per_symbol());
    } else {
        soft_decisions(alphabet, symbols.values, symbols.sinrs, d_soft_bits);
        data = d_decoded = code_of(header).decode(d_soft_bits);
    }
    return check_payload(header, data);
}

bool frame_codec::check_payload(const frame_header& header, bytes& data)
{
    scramble(data, header.payload_seed());
    const bool is_intact = checksum_holds(data.data(), data.size());
    data.resize(data.size() - std::min<size_t>(checksum_bytes, data.size()));
    return is_intact && (header.is_fragment || header.length <= data.size());
}

} // namespace gr::drip
