// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/path_meter.h>

namespace gr::drip::python {
namespace {

void bind_path_meter(py::module_& m)
{
    reading_class<sample_levels>(m, "sample_levels")
        .field("dc_dbfs", &sample_levels::dc_dbfs)
        .field("ac_dbfs", &sample_levels::ac_dbfs)
        .field("peak_dbfs", &sample_levels::peak_dbfs);
    m.def("measure_levels", &measure_levels, "samples"_a,
          "The DC, the other power and the peak of each row.");
    reading_class<path_reading>(m, "path_reading")
        .field("level_dbfs", &path_reading::level_dbfs)
        .field("margin_db", &path_reading::margin_db)
        .field("delay_samples", &path_reading::delay_samples)
        .field("delay_rms_samples", &path_reading::delay_rms_samples)
        .field("phase_rms_deg", &path_reading::phase_rms_deg);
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
