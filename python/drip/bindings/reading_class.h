// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>

// These bind a struct and the fields that are listed, read-only and under their C++
// names. Each gives the class, for further definitions.
#define DRIP_BIND_READING(m, Type, ...)                                                  \
    reading_class<Type>(m, #Type) DRIP_EACH_FIELD(DRIP_READING_FIELD, Type, __VA_ARGS__)
#define DRIP_BIND_STRUCT(m, Type, doc, ...)                                              \
    py::class_<Type>(m, #Type, doc) DRIP_EACH_FIELD(DRIP_STRUCT_FIELD, Type, __VA_ARGS__)

#define DRIP_EACH_FIELD(bind, Type, ...)                                                 \
    BOOST_PP_SEQ_FOR_EACH(bind, Type, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__))
#define DRIP_READING_FIELD(r, Type, name) .field(BOOST_PP_STRINGIZE(name), &Type::name)
#define DRIP_STRUCT_FIELD(r, Type, name)                                                 \
    .def_readonly(BOOST_PP_STRINGIZE(name), &Type::name)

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
