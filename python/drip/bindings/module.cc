// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <cstdlib>
#include <cstring>
#include <map>

namespace gr::drip::python {
namespace {

std::multimap<stage, void (*)(py::module_&)>& registered_bindings()
{
    static std::multimap<stage, void (*)(py::module_&)> all;
    return all;
}

// A bound function's __doc__ is read-only in Python. pybind11 holds it in memory from
// strdup, and exchanges it in this same way when it adds an overload.
void set_docstring(const py::handle& function, const std::string& text)
{
    const py::handle plain = py::detail::get_function(function);
    if (!PyCFunction_Check(plain.ptr()))
        throw py::type_error("expected a function of this module");
    PyMethodDef* method = reinterpret_cast<PyCFunctionObject*>(plain.ptr())->m_ml;
    std::free(const_cast<char*>(method->ml_doc)); // NOLINT: see above
    method->ml_doc = strdup(text.c_str());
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
    module.def("_set_docstring", &set_docstring, "function"_a, "text"_a);
}

} // namespace gr::drip::python
