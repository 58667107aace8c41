// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <gnuradio/drip/design_function.h>

namespace gr::drip::python {

//! From `x, gain = design(H, S)`, shaped as for the designer. None gives an empty one.
design_function design_function_from(const py::object& design);

} // namespace gr::drip::python
