// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// Big-endian fields and CRC-32, as headers, payloads and PDUs use them.
namespace gr::drip {

using bytes = std::vector<uint8_t>;

constexpr int checksum_bytes = 4;

void append_field(bytes& data, uint32_t value, int n_bytes);
uint32_t read_field(const uint8_t* data, int n_bytes);

//! Appends the CRC-32 of all of \p data.
void append_checksum(bytes& data);
//! Whether the last bytes are the CRC-32 of the others.
bool checksum_holds(const uint8_t* data, size_t n_bytes);

} // namespace gr::drip
