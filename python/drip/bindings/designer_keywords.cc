// SPDX-License-Identifier: GPL-3.0-or-later
#include "designer_keywords.h"

#include <gnuradio/drip/design_methods.h>

namespace gr::drip::python {

designer_options designer_options_from(const py::args& args, const py::kwargs& keywords)
{
    if (args.size() == 1 && keywords.empty() && py::isinstance<designer_options>(args[0]))
        return args[0].cast<designer_options>();
    if (!keywords.contains("options"))
        return py::type::of<designer_options>()(*args, **keywords)
            .cast<designer_options>();
    if (args.size() + keywords.size() > 1)
        throw py::type_error("give either options= or its keywords, not both");
    return keywords["options"].cast<designer_options>();
}

std::vector<int> subcarriers_from(const py::object& given, int block_len)
{
    if (given.is_none())
        return {};
    const auto values = dense_array<double>::ensure(given);
    if (!values || values.ndim() != 1)
        throw py::value_error("subcarriers must be a list of whole numbers");
    std::vector<int> subcarriers;
    for (py::ssize_t i = 0; i < values.size(); ++i) {
        const double k = values.at(i);
        if (k != std::round(k) || std::abs(k) > INT32_MAX)
            throw py::value_error("subcarriers holds " + std::to_string(k) +
                                  "; each must be a whole number within the block");
        subcarriers.push_back(static_cast<int>(k));
    }
    check_subcarriers(subcarriers, block_len);
    return subcarriers;
}

namespace {

cmatrix reference_from(const py::object& reference,
                       int n_tx,
                       int block_len,
                       const std::vector<int>& subcarriers)
{
    if (!py::isinstance<py::str>(reference)) {
        const auto given = reference.cast<cmatrix>();
        const bool is_spectrum = !given.empty() && given.cols() != block_len &&
                                 given.cols() == static_cast<int>(subcarriers.size());
        return is_spectrum ? from_subcarriers(given, subcarriers, block_len) : given;
    }
    const auto name = reference.cast<std::string>();
    if (name == "chirp")
        return {};
    if (name == "orthogonal_lfm" && !subcarriers.empty())
        return wideband_lfm_reference(n_tx, block_len, subcarriers);
    if (name == "orthogonal_lfm")
        return orthogonal_lfm_reference(n_tx, block_len);
    throw py::value_error("reference is '" + name +
                          "'; it must be chirp, orthogonal_lfm or a matrix");
}

void bind_methods(py::module_& m)
{
    py::class_<design_method>(m, "design_method", "A row of the table of methods.")
        .def_readonly("name", &design_method::name)
        .def_readonly("label", &design_method::label)
        .def_readonly("cost", &design_method::cost)
        .def_readonly("is_vectorised", &design_method::is_vectorised)
        .def_readonly("takes_pulse", &design_method::takes_pulse)
        .def_readonly("takes_subcarriers", &design_method::takes_subcarriers)
        .def_readonly("keeps_history", &design_method::keeps_history);
    m.def(
        "design_methods",
        [] {
            py::dict by_name;
            for (const design_method& method : design_methods())
                by_name[py::str(method.name)] = py::cast(method);
            return by_name;
        },
        "Every value of `method`, with what it minimises and what it can do.");
    m.def("baseline_names", &baseline_names,
          "The further methods that a transmitter takes.");
}

void bind_designer_options(py::module_& m)
{
    bind_methods(m);
    py::class_<pulse>(m, "pulse", "The root-raised-cosine filter before the amplifier.")
        .def(py::init([](int sps, double rolloff) {
                 const pulse made{ sps, rolloff };
                 made.validate();
                 return made;
             }),
             "sps"_a = pulse().sps, "rolloff"_a = pulse().rolloff)
        .def_readwrite("sps", &pulse::sps)
        .def_readwrite("rolloff", &pulse::rolloff);

    using options = designer_options;
    const options defaults;
    py::class_<options, array_geometry>(m, "designer_options",
                                        "Settings of a designer; see docs/designer.md.")
        .def(py::init(
                 [](int n_tx, int n_rx, int block_len, double papr_db, double epsilon,
                    const std::string& objective, const std::string& method,
                    std::optional<double> gain, const py::object& reference, int threads,
                    double snr_db, double tx_spacing, double rx_spacing,
                    const std::string& papr_mode, double papr_weight, int bccd_iterations,
                    int bccd_updates, std::optional<pulse> shaping,
                    const std::optional<antenna_array>& tx_array,
                    const std::optional<antenna_array>& rx_array,
                    const py::object& subcarriers, std::optional<double> stop_evm_db,
                    std::optional<double> max_evm_db) {
                     const std::vector<int> used =
                         subcarriers_from(subcarriers, block_len);
                     options made{ { n_tx, n_rx, tx_spacing, rx_spacing },
                                   block_len,
                                   papr_db,
                                   epsilon,
                                   objective,
                                   method,
                                   gain,
                                   snr_db,
                                   reference_from(reference, n_tx, block_len, used),
                                   threads,
                                   papr_mode,
                                   papr_weight,
                                   bccd_iterations,
                                   bccd_updates,
                                   shaping,
                                   used,
                                   stop_evm_db,
                                   max_evm_db };
                     made.tx_array = tx_array;
                     made.rx_array = rx_array;
                     made.validate();
                     return made;
                 }),
             "n_tx"_a = defaults.n_tx, "n_rx"_a = defaults.n_rx,
             "block_len"_a = defaults.block_len, "papr_db"_a = defaults.papr_db,
             "epsilon"_a = defaults.epsilon, "objective"_a = defaults.objective,
             "method"_a = defaults.method, "gain"_a = py::none(),
             "reference"_a = py::none(), "threads"_a = defaults.threads, py::kw_only(),
             "snr_db"_a = defaults.snr_db, "tx_spacing"_a = defaults.tx_spacing,
             "rx_spacing"_a = defaults.rx_spacing, "papr_mode"_a = defaults.papr_mode,
             "papr_weight"_a = defaults.papr_weight,
             "bccd_iterations"_a = defaults.bccd_iterations,
             "bccd_updates"_a = defaults.bccd_updates, "pulse"_a = py::none(),
             "tx_array"_a = py::none(), "rx_array"_a = py::none(),
             "subcarriers"_a = py::none(), "stop_evm_db"_a = py::none(),
             "max_evm_db"_a = py::none())
        .def("__copy__", [](const options& self) { return self; })
        .def_readwrite("block_len", &options::block_len)
        .def_readwrite("papr_db", &options::papr_db)
        .def_readwrite("epsilon", &options::epsilon)
        .def_readwrite("objective", &options::objective)
        .def_readwrite("method", &options::method)
        .def_readwrite("gain", &options::gain)
        .def_readwrite("snr_db", &options::snr_db)
        .def_readwrite("reference", &options::reference)
        .def_readwrite("threads", &options::threads)
        .def_readwrite("papr_mode", &options::papr_mode)
        .def_readwrite("papr_weight", &options::papr_weight)
        .def_readwrite("bccd_iterations", &options::bccd_iterations)
        .def_readwrite("bccd_updates", &options::bccd_updates)
        .def_readwrite("pulse", &options::pulse)
        .def_readwrite("subcarriers", &options::subcarriers)
        .def_readwrite("stop_evm_db", &options::stop_evm_db)
        .def_readwrite("max_evm_db", &options::max_evm_db)
        .def_property_readonly("is_wideband", &options::is_wideband)
        .def_property_readonly("symbols_per_block", &options::symbols_per_block);
}

const binding designer_options_binding{ stage::options, bind_designer_options };

} // namespace
} // namespace gr::drip::python
