// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/path_meter.h>

namespace gr::drip::python {
namespace {

void bind_path_meter(py::module_& m)
{
    DRIP_BIND_READING(m, sample_levels, dc_dbfs, ac_dbfs, peak_dbfs);
    m.def("measure_levels", &measure_levels, "samples"_a,
          "The DC, the other power and the peak of each row.");
    DRIP_BIND_READING(m, path_reading, level_dbfs, margin_db, delay_samples,
                      delay_rms_samples, phase_rms_deg);
    py::class_<path_meter>(m, "path_meter",
                           "Measures the path from every transmit to every receive "
                           "channel: send burst(), and add() what came back.")
        .def(py::init<int, int, double>(), "n_tx"_a, "n_rx"_a, "amplitude"_a)
        .def("burst", &path_meter::burst)
        .def("add", &path_meter::add, "samples"_a, "offset_samples"_a = 0.0)
        .def("reading", &path_meter::reading);
}

const binding path_meter_binding{ stage::classes, bind_path_meter };

} // namespace
} // namespace gr::drip::python
