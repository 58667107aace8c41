// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::drip {

//! Behind kernel_multiplies(); one counter for all instruction sets.
inline thread_local uint64_t multiply_tally = 0;

} // namespace gr::drip
