// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/metrics.h>

namespace gr::drip::python {
namespace {

void bind_metrics(py::module_& m)
{
    m.def("mui", &mui, "channel"_a, "x"_a, "symbols"_a, "gain"_a);
    m.def("evm_db", &evm_db, "channel"_a, "x"_a, "symbols"_a, "gain"_a);
    m.def("sum_rate", &sum_rate, "channel"_a, "x"_a, "symbols"_a, "gain"_a,
          "noise_power"_a);
    m.def("user_noise_power", &user_noise_power, "channel"_a, "block_len"_a, "snr_db"_a);
    m.def("papr_db", &papr_db, "x"_a);
    m.def(
        "antenna_papr_db", [](const cmatrix& x) { return to_numpy(antenna_papr_db(x)); },
        "x"_a);
    m.def("similarity", &similarity, "x"_a, "reference"_a);
    m.def(
        "sinr_db",
        [](const array_geometry& array, const scene& scene, const cmatrix& x) {
            return to_numpy(sinr_db(array, scene, x));
        },
        "array"_a, "scene"_a, "x"_a);
    m.def("detection_probability", py::vectorize(&detection_probability), "sinr_db"_a,
          "false_alarm_probability"_a);
    m.def(
        "beampattern",
        [](const cmatrix& x, const std::vector<double>& angles_deg, double spacing,
           const std::optional<antenna_array>& tx_array) {
            if (!tx_array)
                return to_numpy(beampattern(x, angles_deg, spacing));
            array_geometry arrays{ x.rows(), 1, spacing };
            arrays.tx_array = tx_array;
            arrays.validate();
            return to_numpy(array_beampattern(x, angles_deg, *tx_array));
        },
        "x"_a, "angles_deg"_a, "tx_spacing"_a = 0.5, "tx_array"_a = py::none());
    m.def("ambiguity", &ambiguity, "x"_a, "dopplers"_a);
    m.def(
        "mui_upper_bounds",
        [](const cmatrix& channel, const cmatrix& x, const cmatrix& symbols,
           double gain) {
            const mui_bounds bounds = mui_upper_bounds(channel, x, symbols, gain);
            return std::pair(bounds.frobenius, bounds.restricted);
        },
        "channel"_a, "x"_a, "symbols"_a, "gain"_a,
        "The Frobenius bound, then the tighter one.");
    m.def("capacity_bound", &capacity_bound, "channel"_a, "block_len"_a, "epsilon"_a,
          "noise_power"_a);
}

const binding metrics_binding{ stage::classes, bind_metrics };

} // namespace
} // namespace gr::drip::python
