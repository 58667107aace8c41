// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_header.h"

#include "phy/frame_sequences.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

constexpr uint32_t header_seed = 3;
// Version 2 uses the upper half of the modulation's byte.
constexpr uint8_t modulation_mask = 0x0F;
constexpr int rate_shift = 4;
constexpr uint8_t rate_mask = 0x07;
constexpr uint8_t fragment_flag = 0x80;

//! The lowest that can say it, so that older receivers read all that they could use.
uint8_t version_for(uint8_t format) { return format > modulation_mask ? 2 : 1; }

//! The order is part of the frame format.
const std::vector<constellation>& modulations()
{
    static const std::vector<constellation> all = [] {
        std::vector<constellation> made;
        for (const char* name : { "bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk",
                                  "16qam", "64qam", "256qam" })
            made.emplace_back(name);
        return made;
    }();
    return all;
}

} // namespace

bytes frame_header::encode() const
{
    const auto format =
        static_cast<uint8_t>(modulation | static_cast<int>(rate) << rate_shift |
                             (is_fragment ? fragment_flag : 0));
    bytes data = { version_for(format), format, user, backlog };
    append_field(data, frame, 4);
    append_field(data, segment, 4);
    append_field(data, length, 2);
    append_field(data, pdu_start, 2);
    append_checksum(data);
    scramble(data, header_seed);
    return data;
}

std::optional<frame_header> frame_header::decode(bytes data)
{
    scramble(data, header_seed);
    if (data.size() != n_bytes || !checksum_holds(data.data(), n_bytes) ||
        data[0] != version_for(data[1]))
        return std::nullopt;
    const frame_header header{ static_cast<uint8_t>(data[1] & modulation_mask),
                               data[2],
                               data[3],
                               read_field(&data[4], 4),
                               read_field(&data[8], 4),
                               static_cast<uint16_t>(read_field(&data[12], 2)),
                               static_cast<uint16_t>(read_field(&data[14], 2)),
                               static_cast<code_rate>(data[1] >> rate_shift & rate_mask),
                               (data[1] & fragment_flag) != 0 };
    if (header.modulation >= modulations().size() || header.user >= max_users ||
        header.rate > code_rate::five_sixths ||
        (header.pdu_start != no_pdu_start && header.pdu_start >= header.length))
        return std::nullopt;
    return header;
}

uint8_t modulation_of(const constellation& alphabet)
{
    const auto& all = modulations();
    const auto same = [&](const auto& each) { return each.name() == alphabet.name(); };
    return static_cast<uint8_t>(std::find_if(all.begin(), all.end(), same) - all.begin());
}

const constellation& constellation_of(uint8_t modulation)
{
    return modulations().at(modulation);
}

void map_bytes(const bytes& data,
               const constellation& alphabet,
               gr_complex* symbols,
               int n_symbols)
{
    const int bits = alphabet.bits_per_symbol();
    const gr_complex* points = alphabet.points().data();
    uint32_t window = 0;
    int held = 0;
    size_t next = 0;
    for (int i = 0; i < n_symbols; ++i) {
        if (held < bits) {
            window = window << 8 | (next < data.size() ? data[next++] : 0);
            held += 8;
        }
        held -= bits;
        symbols[i] = points[(window >> held) & ((1U << bits) - 1)];
    }
}

bytes pack_patterns(const bytes& patterns, int bits_per_symbol)
{
    bytes data;
    data.reserve(patterns.size() * bits_per_symbol / 8);
    uint32_t window = 0;
    int held = 0;
    for (const uint8_t pattern : patterns) {
        window = window << bits_per_symbol | pattern;
        held += bits_per_symbol;
        if (held >= 8) {
            held -= 8;
            data.push_back(static_cast<uint8_t>(window >> held));
        }
    }
    return data;
}

} // namespace gr::drip
