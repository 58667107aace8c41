// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::drip {

//! Of the convolutional code. The order is part of the frame format.
enum class code_rate : uint8_t { none, half, two_thirds, three_quarters, five_sixths };

//! Zeros after the data, which bring the encoder back to its first state.
constexpr int code_tail_bits = 6;

//! Empty is \p usual. \throws std::invalid_argument listing the names
code_rate parse_code_rate(const std::string& name, code_rate usual = code_rate::none);
const std::string& to_string(code_rate rate);

//! The data bits in a period of the puncturing, which sends one bit more. 0 for none.
int puncturing_period(code_rate rate);
//! Data bits per bit sent.
double share_of_data(code_rate rate);
//! The whole bytes that \p n_sent_bits carry.
int data_bytes(code_rate rate, int n_sent_bits);

} // namespace gr::drip
