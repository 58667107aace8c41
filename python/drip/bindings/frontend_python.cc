// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/guided_calibration.h>
#include <gnuradio/drip/radar_frontend.h>

namespace gr::drip::python {
namespace {

void bind_frontend_values(py::module_& m)
{
    DRIP_BIND_STRUCT(m, chain_response, "", gain_db, phase_deg, delay_samples);
    DRIP_BIND_STRUCT(m, static_echoes, "", step_hz, response, noise);
    DRIP_BIND_STRUCT(m, calibration, "The measured responses of a radio.", device,
                     freq_hz, samp_rate, tx, rx, residual_db)
        .def_property_readonly("echoes",
                               [](const calibration& self) {
                                   return self.echoes.empty()
                                              ? std::nullopt
                                              : std::optional(self.echoes);
                               })
        .def("mismatches", &calibration::mismatches, "device"_a, "freq_hz"_a,
             "samp_rate"_a)
        .def("to_json", [](const calibration& self) { return to_json(self); });
    m.def("parse_calibration", &parse_calibration, "json"_a);
    m.def(
        "read_calibration", [](const file_path& path) { return read_calibration(path); },
        "path"_a);

    DRIP_BIND_READING(m, frontend_reading, frames, frames_missed, frames_unsent,
                      frames_clipped, frames_held, echo_checks, corrections,
                      calibration_warning, overflows, calibrations, failed_calibrations,
                      calibration_error, rate_error);
}

void bind_guided_calibration(py::module_& m)
{
    using guide = guided_calibration;
    const frontend_options usual;
    py::class_<guide>(m, "guided_calibration",
                      "Measures a calibration step by step; see docs/calibration.md.")
        .def(py::init([](const frame_layout& frame, int n_rx, double tx_spacing,
                         double rx_spacing, double freq_hz, const std::string& device,
                         const std::optional<antenna_array>& tx_array,
                         const std::optional<antenna_array>& rx_array) {
                 array_geometry arrays{ frame.n_tx, n_rx, tx_spacing, rx_spacing };
                 arrays.tx_array = tx_array;
                 arrays.rx_array = rx_array;
                 return std::make_unique<guide>(frame, arrays, freq_hz, device);
             }),
             "frame"_a, "n_rx"_a = usual.n_rx, py::kw_only(),
             "tx_spacing"_a = usual.tx_spacing, "rx_spacing"_a = usual.rx_spacing,
             "freq_hz"_a = usual.freq_hz, "device"_a = "", "tx_array"_a = py::none(),
             "rx_array"_a = py::none())
        .def("burst", &guide::burst)
        .def("add_capture", &guide::add_capture, "samples"_a, "offset_samples"_a = 0.0)
        .def("take_open_ports", &guide::take_open_ports)
        .def("take_cable", &guide::take_cable, "tx"_a = py::none(), "rx"_a = py::none(),
             "power_db"_a = 0.0)
        .def("take_room", &guide::take_room)
        .def(
            "check_reflector",
            [](const guide& self, double angle_deg, double range_m, double power_db) {
                self.check_reflector({ angle_deg, range_m, power_db });
            },
            "angle_deg"_a, "range_m"_a, "power_db"_a = 0.0)
        .def(
            "take_reflector",
            [](guide& self, double angle_deg, double range_m, double power_db) {
                self.take_reflector({ angle_deg, range_m, power_db });
            },
            "angle_deg"_a, "range_m"_a, "power_db"_a = 0.0)
        .def("result", &guide::result)
        .def("warning", &guide::warning);
}

void bind_radar_frontend(py::module_& m)
{
    using block = radar_frontend;
    using text = const std::string&;
    const frontend_options usual;
    py::class_<block, gr::block, gr::basic_block, block::sptr>(
        m, "radar_frontend", "Aligns and calibrates the radar's channels.")
        .def(py::init([](const frame_layout& frame, int n_rx, double tx_spacing,
                         double rx_spacing, double freq_hz, text device, bool at_start,
                         double angle_deg, double range_m, double power_db,
                         text calibration_antenna, text radar_antenna, double settle_s,
                         const file_path& load_path, const file_path& save_path,
                         bool vector_ports, const std::optional<antenna_array>& tx_array,
                         const std::optional<antenna_array>& rx_array,
                         bool follow_echoes) {
                 return block::make(frame,
                                    { n_rx,
                                      tx_spacing,
                                      rx_spacing,
                                      freq_hz,
                                      device,
                                      at_start,
                                      { angle_deg, range_m, power_db },
                                      calibration_antenna,
                                      radar_antenna,
                                      settle_s,
                                      load_path,
                                      save_path,
                                      tx_array,
                                      rx_array,
                                      follow_echoes },
                                    vector_ports);
             }),
             "frame"_a, "n_rx"_a = usual.n_rx, py::kw_only(),
             "tx_spacing"_a = usual.tx_spacing, "rx_spacing"_a = usual.rx_spacing,
             "freq_hz"_a = usual.freq_hz, "device"_a = "",
             "calibrate_at_start"_a = usual.calibrate_at_start,
             "reference_angle_deg"_a = 0.0, "reference_range_m"_a = 0.0,
             "reference_power_db"_a = 0.0, "calibration_antenna"_a = "",
             "radar_antenna"_a = usual.radar_antenna, "settle_s"_a = usual.settle_s,
             "load_path"_a = "", "save_path"_a = "", "vector_ports"_a = false,
             "tx_array"_a = py::none(), "rx_array"_a = py::none(),
             "follow_echoes"_a = usual.follow_echoes)
        .def("calibrate", &block::calibrate)
        .def("calibration", &block::calibration, without_gil())
        .def("reading", &block::reading, without_gil());
}

const binding frontend_values_binding{ stage::values, bind_frontend_values };
const binding frontend_blocks_binding{ stage::blocks, [](py::module_& m) {
                                          bind_radar_frontend(m);
                                          bind_guided_calibration(m);
                                      } };

} // namespace
} // namespace gr::drip::python
