// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

namespace py = pybind11;
using namespace py::literals;

namespace gr::drip::python {

//! Types are bound before the signatures that name them.
enum class stage { values, options, classes, blocks };

//! A file joins the module by defining `const binding name{stage, function};`.
struct binding {
    binding(stage when, void (*bind)(py::module_&)) noexcept;
};

template <typename T>
using dense_array = py::array_t<T, py::array::c_style | py::array::forcecast>;

//! From a str or a pathlib.Path.
using file_path = std::filesystem::path;

//! For a call that waits on a block's lock or runs long.
using without_gil = py::call_guard<py::gil_scoped_release>;

template <typename T>
py::array_t<T> to_numpy(const std::vector<T>& values)
{
    return py::array_t<T>(values.size(), values.data());
}

//! With three axes, even if there is only one matrix.
inline py::array_t<cdouble> stack_to_numpy(const std::vector<cmatrix>& matrices)
{
    py::array_t<cdouble> array(
        { static_cast<int>(matrices.size()), matrices[0].rows(), matrices[0].cols() });
    cdouble* entry = array.mutable_data();
    for (const cmatrix& each : matrices)
        entry = std::copy(each.begin(), each.end(), entry);
    return array;
}

} // namespace gr::drip::python

namespace pybind11::detail {

//! A matrix is anything NumPy reads as two-dimensional; an empty one is None.
template <typename T>
struct type_caster<gr::drip::matrix<T>> {
    PYBIND11_TYPE_CASTER(gr::drip::matrix<T>, const_name("numpy.ndarray"));

    bool load(handle source, bool /*convert*/)
    {
        if (source.is_none())
            return true;
        const auto array = gr::drip::python::dense_array<T>::ensure(source);
        if (!array)
            return false;
        if (array.ndim() != 2)
            throw value_error("expected a matrix, with 2 axes, but got shape " +
                              std::string(str(array.attr("shape"))));
        value = gr::drip::matrix<T>::from(array.shape(0), array.shape(1), array.data());
        return true;
    }

    static handle cast(const gr::drip::matrix<T>& source,
                       return_value_policy /*policy*/,
                       handle /*parent*/)
    {
        if (source.rows() == 0 && source.cols() == 0)
            return none().release();
        return array_t<T>({ source.rows(), source.cols() }, source.data()).release();
    }
};

} // namespace pybind11::detail
