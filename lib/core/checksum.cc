// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checksum.h"

#include <boost/crc.hpp>

namespace gr::drip {
namespace {

uint32_t crc32_of(const uint8_t* data, size_t n_bytes)
{
    // GNU Radio has a class for this only from 3.10.2.
    boost::crc_32_type crc;
    crc.process_bytes(data, n_bytes);
    return crc.checksum();
}

} // namespace

void append_field(bytes& data, uint32_t value, int n_bytes)
{
    for (int i = n_bytes - 1; i >= 0; --i)
        data.push_back(static_cast<uint8_t>(value >> (8 * i)));
}

uint32_t read_field(const uint8_t* data, int n_bytes)
{
    uint32_t value = 0;
    for (int i = 0; i < n_bytes; ++i)
        value = value << 8 | data[i];
    return value;
}

void append_checksum(bytes& data)
{
    append_field(data, crc32_of(data.data(), data.size()), checksum_bytes);
}

bool checksum_holds(const uint8_t* data, size_t n_bytes)
{
    if (n_bytes < checksum_bytes)
        return false;
    const size_t covered = n_bytes - checksum_bytes;
    return crc32_of(data, covered) == read_field(data + covered, checksum_bytes);
}

} // namespace gr::drip
