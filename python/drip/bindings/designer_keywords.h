// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <gnuradio/drip/designer.h>

namespace gr::drip::python {

//! The arguments of drip.designer_options, or one such object given as `options`.
designer_options designer_options_from(const py::args& args, const py::kwargs& keywords);

//! None means narrowband, but an empty list is a mistake.
std::vector<int> subcarriers_from(const py::object& given, int block_len);

} // namespace gr::drip::python
