// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sample_format.h"

#include <cstdint>
#include <cstring>
#include <stdexcept>

namespace gr::drip {

sample_format::sample_format(const std::string& datatype)
{
    for (const std::string type :
         { "cf32", "cf64", "ci32", "ci16", "ci8", "cu32", "cu16", "cu8" }) {
        d_kind = type[1];
        d_part_bytes = std::stoul(type.substr(2)) / 8;
        d_is_big_endian = datatype == type + "_be";
        if (d_is_big_endian || datatype == type + "_le" ||
            (d_part_bytes == 1 && datatype == type))
            return;
    }
    throw std::invalid_argument("core:datatype is '" + datatype.substr(0, 40) +
                                "'; it must be complex, such as cf32_le, ci16_le or cu8");
}

bool sample_format::is_native() const
{
    return d_kind == 'f' && d_part_bytes == sizeof(float) &&
           d_is_big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

float sample_format::decode_part(const char* bytes) const
{
    uint64_t word = 0;
    for (size_t i = 0; i < d_part_bytes; ++i)
        word = word << 8 |
               static_cast<uint8_t>(bytes[d_is_big_endian ? i : d_part_bytes - 1 - i]);
    if (d_kind != 'f') {
        // Flipping the sign bit turns two's complement into offset binary.
        const uint64_t half = uint64_t{ 1 } << (8 * d_part_bytes - 1);
        const uint64_t offset = d_kind == 'i' ? word ^ half : word;
        return static_cast<float>(static_cast<double>(offset) / half - 1.0);
    }
    if (d_part_bytes == sizeof(double)) {
        double value = 0.0;
        std::memcpy(&value, &word, sizeof(value));
        return static_cast<float>(value);
    }
    const auto bits = static_cast<uint32_t>(word);
    float value = 0.0F;
    std::memcpy(&value, &bits, sizeof(value));
    return value;
}

void sample_format::decode(const char* bytes, gr_complex* samples, size_t n_samples) const
{
    for (size_t i = 0; i < n_samples; ++i, bytes += sample_bytes())
        samples[i] = { decode_part(bytes), decode_part(bytes + d_part_bytes) };
}

} // namespace gr::drip
