// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/scenario.h>

namespace gr::drip {

/*!
 * \brief Makes the designer's arrays from `tx_array` and `rx_array`. A table's file is
 * read into the scenario, which then stands without it. \throws std::invalid_argument
 * naming the keys at fault
 */
void make_arrays(scenario& settings, const table_reader& read_table);

} // namespace gr::drip
