// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/aclr_meter.h>
#include <gnuradio/drip/amplifier_fit.h>
#include <gnuradio/drip/hpa.h>

namespace gr::drip::python {
namespace {

using sample_array = dense_array<gr_complex>;

std::vector<gr_complex> to_capture(const sample_array& samples)
{
    if (samples.ndim() != 1)
        throw py::value_error("a capture must have one axis");
    return { samples.data(), samples.data() + samples.size() };
}

//! The length of the last axis, which is time.
py::ssize_t row_len(const sample_array& samples)
{
    return samples.ndim() == 0 ? 1 : samples.shape(samples.ndim() - 1);
}

template <typename Class, typename T>
auto as_array(std::vector<T> Class::*field)
{
    return [field](const Class& self) { return to_numpy(self.*field); };
}

void bind_measured_amplifier(py::module_& m)
{
    using numbers = std::vector<double>;
    py::class_<amplifier_table>(m, "amplifier_table", "AM/AM and AM/PM, point by point.")
        .def(py::init<numbers, numbers, numbers>(), "input_db"_a, "output_db"_a,
             "phase_deg"_a)
        .def_property_readonly("input_db", as_array(&amplifier_table::input_db))
        .def_property_readonly("output_db", as_array(&amplifier_table::output_db))
        .def_property_readonly("phase_deg", as_array(&amplifier_table::phase_deg));

    const memory_polynomial usual;
    DRIP_BIND_STRUCT(m, memory_polynomial, "Coefficients: taps by order.", coefficients,
                     max_input, max_output, delay_samples, samp_rate, bandwidth_share)
        .def(py::init<cmatrix, double, double, int, double, double>(), "coefficients"_a,
             "max_input"_a = usual.max_input, "max_output"_a = usual.max_output,
             "delay_samples"_a = usual.delay_samples, "samp_rate"_a = usual.samp_rate,
             "bandwidth_share"_a = usual.bandwidth_share);

    DRIP_BIND_STRUCT(m, measured_amplifier, "An amplifier file.", gain_db, table,
                     polynomial)
        .def(py::init([](double gain_db, const std::optional<amplifier_table>& table,
                         const std::optional<memory_polynomial>& polynomial) {
                 measured_amplifier made{ gain_db, table.value_or(amplifier_table()),
                                          polynomial.value_or(memory_polynomial()) };
                 made.validate();
                 return made;
             }),
             "gain_db"_a = 0.0, "table"_a = py::none(), "polynomial"_a = py::none())
        .def("to_json", [](const measured_amplifier& self) { return to_json(self); });
    m.def(
        "read_amplifier", [](const file_path& path) { return read_amplifier(path); },
        "path"_a);
    m.def(
        "write_amplifier",
        [](const file_path& path, const measured_amplifier& measured) {
            write_amplifier(path, measured);
        },
        "path"_a, "measured"_a);
}

void bind_amplifier_fit(py::module_& m)
{
    m.attr("max_capture_len") = max_capture_len;
    DRIP_BIND_STRUCT(m, aligned_captures, "", delay_samples, phase_deg, bandwidth_share)
        .def_property_readonly("input", as_array(&aligned_captures::input))
        .def_property_readonly("output", as_array(&aligned_captures::output));
    m.def(
        "align_captures",
        [](const sample_array& input, const sample_array& output) {
            return align_captures(to_capture(input), to_capture(output));
        },
        "input"_a, "output"_a, "Takes the delay and the phase out of the output.");

    DRIP_BIND_STRUCT(m, amplifier_fit, "", model, n_fitted, linear_error_db,
                     table_error_db, polynomial_error_db)
        .def_property_readonly("predicted", as_array(&amplifier_fit::predicted));
    const amplifier_fit_options usual;
    m.def(
        "fit_amplifier",
        [](const aligned_captures& captures, int order, int taps, double samp_rate) {
            return fit_amplifier(captures, { order, taps, samp_rate });
        },
        "captures"_a, "order"_a = usual.order, "taps"_a = usual.taps,
        "samp_rate"_a = usual.samp_rate, without_gil(),
        "Fits the first half of aligned captures, and tests on the second.");
}

void bind_hpa(py::module_& m)
{
    const amplifier_options usual;
    m.def(
        "amplify",
        [](const sample_array& samples, const std::string& model, double level_db,
           double smoothness, const file_path& file) {
            py::array_t<gr_complex> out(std::vector<py::ssize_t>(
                samples.shape(), samples.shape() + samples.ndim()));
            amplifier each({ model, level_db, smoothness, file });
            const py::ssize_t length = row_len(samples);
            for (py::ssize_t first = 0; first < samples.size(); first += length)
                each.process_burst(samples.data() + first, out.mutable_data() + first,
                                   length);
            return out;
        },
        "samples"_a, "model"_a = usual.model, "level_db"_a = usual.level_db,
        "smoothness"_a = usual.smoothness, "file"_a = "",
        "What the hpa block makes of samples of unit mean power, without its delay. The "
        "last axis is time.");

    py::class_<hpa, gr::block, gr::basic_block, hpa::sptr>(
        m, "hpa", "A high-power amplifier on each stream.")
        .def(py::init([](int n_channels, const std::string& model, double level_db,
                         double smoothness, int interval, const file_path& file,
                         bool vector_ports) {
                 return hpa::make(n_channels, { model, level_db, smoothness, file },
                                  interval, vector_ports);
             }),
             "n_channels"_a, "model"_a = usual.model, "level_db"_a = usual.level_db,
             "smoothness"_a = usual.smoothness, "interval"_a = 70000, "file"_a = "",
             "vector_ports"_a = false)
        .def("set_level_db", &hpa::set_level_db, "level_db"_a, without_gil())
        .def("clipped_share", &hpa::clipped_share, without_gil())
        .def("delay_samples", &hpa::delay_samples);
}

void bind_aclr(py::module_& m)
{
    DRIP_BIND_READING(m, aclr_reading, n_samples, lower_db, upper_db, adjacent_db,
                      mean_power_db, peak_db, levels_db, ccdf, spectrum_db);
    m.def(
        "measure_aclr",
        [](const sample_array& samples, double samp_rate, double bandwidth_hz,
           std::optional<double> spacing_hz, int interpolation) {
            const py::ssize_t length = row_len(samples);
            if (length < aclr_statistics::fft_len)
                throw py::value_error("the last axis of samples must be at least " +
                                      std::to_string(aclr_statistics::fft_len) + " long");
            aclr_statistics statistics(
                1, { samp_rate, bandwidth_hz, spacing_hz, interpolation });
            for (py::ssize_t first = 0; first < samples.size(); first += length) {
                const gr_complex* row = samples.data() + first;
                statistics.restart_streams();
                statistics.add(&row, length);
            }
            return statistics.reading();
        },
        "samples"_a, "samp_rate"_a, "bandwidth_hz"_a, "spacing_hz"_a = py::none(),
        "interpolation"_a = 1,
        "What the aclr_meter block reads on an array. The last axis is time.");

    py::class_<aclr_meter, gr::block, gr::basic_block, aclr_meter::sptr>(
        m, "aclr_meter", "Adjacent-channel leakage, and the shaped signal's CCDF.")
        .def(py::init([](int n_channels, double samp_rate, double bandwidth_hz,
                         std::optional<double> spacing_hz, int interval,
                         bool vector_ports, int interpolation) {
                 return aclr_meter::make(
                     n_channels, { samp_rate, bandwidth_hz, spacing_hz, interpolation },
                     interval, vector_ports);
             }),
             "n_channels"_a, "samp_rate"_a, "bandwidth_hz"_a, "spacing_hz"_a = py::none(),
             "interval"_a = 70000, "vector_ports"_a = false, "interpolation"_a = 1)
        .def("reading", &aclr_meter::reading, without_gil())
        .def("reset", &aclr_meter::reset, without_gil());
}

const binding amplifier_binding{ stage::blocks, [](py::module_& m) {
                                    bind_measured_amplifier(m);
                                    bind_amplifier_fit(m);
                                    bind_hpa(m);
                                    bind_aclr(m);
                                } };

} // namespace
} // namespace gr::drip::python
