// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

namespace gr::drip::python {

template <typename Reading>
class reading_class : public py::class_<Reading>
{
public:
    //! A reading's fields are attributes, and the keys of its to_dict().
    reading_class(py::module_& m, const char* name) : py::class_<Reading>(m, name)
    {
        this->attr("fields") = py::list();
        this->def("to_dict", [](const py::object& self) {
            py::dict values;
            for (const py::handle field : self.attr("fields"))
                values[field] = self.attr(field);
            return values;
        });
    }

    template <typename Value>
    reading_class& field(const char* name, Value Reading::*member)
    {
        this->def_readonly(name, member);
        this->attr("fields").attr("append")(name);
        return *this;
    }
};

} // namespace gr::drip::python
