// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::drip {

double peak_multiply_adds_per_s();

} // namespace gr::drip
