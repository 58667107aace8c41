// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <string>
#include <vector>

// Argument checks. Each throws std::invalid_argument naming the argument, its value and
// the rule.
namespace gr::drip {

//! A number as the checks' messages write it.
std::string number_text(double value);

//! Returns \p value, so that it fits in a constructor's initialiser list. Refuses NaN.
DRIP_API double
check_range(const std::string& name, double value, double low, double high);

//! check_range for a count.
DRIP_API int check_count(const std::string& name, long long value, int low, int high);

//! Returns the index of \p value among \p choices.
DRIP_API int check_choice(const std::string& name,
                          const std::string& value,
                          const std::vector<std::string>& choices);

DRIP_API void
check_shape(const std::string& name, const cmatrix& value, int rows, int cols);

DRIP_API void check_finite(const std::string& name, const cmatrix& value);

//! A finite H with \p n_tx columns and an allowed number of users.
DRIP_API void check_channel(const cmatrix& channel, int n_tx);

} // namespace gr::drip
