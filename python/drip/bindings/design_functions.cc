// SPDX-License-Identifier: GPL-3.0-or-later
#include "design_functions.h"

#include "channel_responses.h"

#include <gnuradio/drip/design_check.h>
#include <gnuradio/drip/metrics.h>

#include <unistd.h>

namespace gr::drip::python {
namespace {

designed_blocks blocks_from(const py::object& result)
{
    const bool is_sequence =
        py::isinstance<py::tuple>(result) || py::isinstance<py::list>(result);
    if (!is_sequence || py::len(result) != 2)
        throw std::invalid_argument(
            "it returned " + std::string(py::str(py::type::of(result).attr("__name__"))) +
            "; it must return the pair x, gain");
    const auto pair = result.cast<py::sequence>();
    const auto x = dense_array<cdouble>::ensure(pair[0]);
    if (!x || x.ndim() != 3)
        throw std::invalid_argument(
            "x " +
            (x ? "has shape " + std::string(py::str(x.attr("shape")))
               : "is no array of numbers") +
            "; it must be (n_blocks, n_tx, block_len)");
    const auto gain = dense_array<double>::ensure(pair[1]);
    if (!gain || gain.size() != 1)
        throw std::invalid_argument("gain must be one number");
    return { response_from(x), *gain.data() };
}

py::object call(const py::object& function, const py::tuple& arguments)
{
    PyObject* result = nullptr;
    try {
        result = PyObject_CallObject(function.ptr(), arguments.ptr());
    } catch (...) {
        // Only an interpreter that is exiting throws here, to end a function that never
        // returned. Unwinding further would need that interpreter.
        for (;;)
            pause();
    }
    if (!result)
        throw py::error_already_set();
    return py::reinterpret_steal<py::object>(result);
}

//! Such as "ValueError: no luck (mine.py, line 7)".
std::string one_line(const py::error_already_set& error)
{
    std::string text =
        py::str("{}: {}").format(error.type().attr("__name__"), error.value());
    if (!error.trace())
        return text;
    // The first frame is the function's own, where its author will look.
    const py::object frame =
        py::module_::import("traceback").attr("extract_tb")(error.trace())[py::int_(0)];
    return py::str("{} ({}, line {})")
        .format(text, frame.attr("filename"), frame.attr("lineno"));
}

//! Those fields of a design_result that a sweep reads.
py::dict check_result(const designer_options& options,
                      const scene& scene,
                      const py::object& channel,
                      const py::object& symbols,
                      const py::object& result)
{
    designer limits(options);
    limits.set_scene(scene);
    const designed_blocks made = blocks_from(result);
    const design_reports reports =
        check_design(limits, response_from(channel), response_from(symbols), made);
    const auto each = [&reports](auto field) {
        py::array_t<decltype(field(block_report()))> values(reports.blocks.size());
        std::transform(reports.blocks.begin(), reports.blocks.end(),
                       values.mutable_data(), field);
        return values;
    };
    using block = const block_report&;
    return py::dict(
        "x"_a = py::array_t<gr_complex>(stack_to_numpy(made.x)), "gain"_a = made.gain,
        "feasible"_a = each([](block b) { return b.status == design_status::ok; }),
        "similarity"_a = each([](block b) { return b.similarity; }),
        "papr_db"_a = each([](block b) { return error_ratio_db(b.papr, 1.0); }),
        "antenna_papr_db"_a =
            each([](block b) { return error_ratio_db(b.antenna_papr, 1.0); }));
}

void bind_design_check(py::module_& m)
{
    m.def("_check_design", &check_result, "options"_a, "scene"_a, "channel"_a,
          "symbols"_a, "result"_a);
}

const binding design_check_binding{ stage::classes, bind_design_check };

} // namespace

design_function design_function_from(const py::object& design)
{
    if (design.is_none())
        return {};
    if (!PyCallable_Check(design.ptr()))
        throw py::type_error("design must be a function: x, gain = design(H, S)");
    // Copies are made and dropped on threads that do not hold the interpreter's lock.
    const std::shared_ptr<py::object> held(new py::object(design),
                                           [](py::object* function) {
                                               if (!Py_IsInitialized())
                                                   return;
                                               const py::gil_scoped_acquire locked;
                                               delete function;
                                           });
    return [held](const channel_response& channel, const std::vector<cmatrix>& symbols) {
        const py::gil_scoped_acquire locked;
        try {
            return blocks_from(call(*held, py::make_tuple(response_to_numpy(channel),
                                                          stack_to_numpy(symbols))));
        } catch (const py::error_already_set& error) {
            throw std::runtime_error(one_line(error));
        }
    };
}

} // namespace gr::drip::python
