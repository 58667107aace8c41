// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <map>

namespace gr::drip::python {
namespace {

std::multimap<stage, void (*)(py::module_&)>& registered_bindings()
{
    static std::multimap<stage, void (*)(py::module_&)> all;
    return all;
}

} // namespace

binding::binding(stage when, void (*bind)(py::module_&)) noexcept
{
    registered_bindings().emplace(when, bind);
}

PYBIND11_MODULE(drip_python, module)
{
    // Our blocks derive from classes that this module binds.
    py::module_::import("gnuradio.gr");
    module.attr("version") = DRIP_VERSION;
    for (const auto& entry : registered_bindings())
        entry.second(module);
}

} // namespace gr::drip::python
