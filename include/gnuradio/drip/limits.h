// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::drip {

// The largest problem accepted anywhere in the module.
constexpr int max_antennas = 64;
constexpr int max_users = 32;
constexpr int max_block_len = 4096;
constexpr int max_reflectors = 32;
constexpr int max_table_rows = 4096; //!< angles in a measured array's table

} // namespace gr::drip
