// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::drip {

//! The pulse of unit energy, \p time in symbols.
double root_raised_cosine(double time, double rolloff);
//! The pulse after its matched filter.
double raised_cosine(double time, double rolloff);

} // namespace gr::drip
