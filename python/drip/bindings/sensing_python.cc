// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/radar_detector.h>
#include <gnuradio/drip/radar_tracker.h>

namespace gr::drip::python {
namespace {

//! Takes a struct's fields out of a call's keywords.
class keyword_reader
{
public:
    explicit keyword_reader(const py::kwargs& keywords) : d_left(keywords.attr("copy")())
    {
    }

    template <typename Value>
    keyword_reader& operator()(const char* name, Value& field)
    {
        if (!d_left.contains(name))
            return *this;
        const py::object value = d_left.attr("pop")(name);
        try {
            field = value.cast<Value>();
        } catch (const py::cast_error&) {
            throw py::type_error(std::string(name) + " cannot be " +
                                 std::string(py::repr(value)));
        }
        return *this;
    }

    void refuse_others() const
    {
        if (!d_left.empty())
            throw py::type_error("unknown keyword " +
                                 std::string(py::repr(d_left.begin()->first)));
    }

private:
    py::dict d_left;
};

void read_fields(keyword_reader& read, detector_options& options)
{
    read("n_tx", options.n_tx);
    read("n_rx", options.n_rx);
    read("tx_spacing", options.tx_spacing);
    read("rx_spacing", options.rx_spacing);
    read("tx_array", options.tx_array);
    read("rx_array", options.rx_array);
    read("block_len", options.block_len);
    read("samp_rate", options.samp_rate);
    read("freq_hz", options.freq_hz);
    read("rolloff", options.rolloff);
    read("delay_samples", options.delay_samples);
    read("max_delay_samples", options.max_delay_samples);
    read("interval_len", options.interval_len);
    read("frame_len", options.frame_len);
    read("max_range_m", options.max_range_m);
    read("max_speed_mps", options.max_speed_mps);
    read("false_alarm_probability", options.false_alarm_probability);
    read("dynamic_range_db", options.dynamic_range_db);
    read("leakage_db", options.leakage_db);
    read("max_detections", options.max_detections);
}

void read_fields(keyword_reader& read, tracker_options& options)
{
    read("speed_threshold_mps", options.speed_threshold_mps);
    read("hits_to_confirm", options.hits_to_confirm);
    read("misses_to_drop", options.misses_to_drop);
    read("acceleration_mps2", options.acceleration_mps2);
    read("angle_acceleration_deg_per_s2", options.angle_acceleration_deg_per_s2);
}

void read_fields(keyword_reader& read, controller_options& options)
{
    read("min_sinr_db", options.min_sinr_db);
    read("angle_tolerance_deg", options.angle_tolerance_deg);
    read("initial_intervals", options.initial_intervals);
    read("sounding_period_s", options.sounding_period_s);
}

template <typename... Options>
void fill_options(const py::kwargs& keywords, Options&... options)
{
    keyword_reader read(keywords);
    (read_fields(read, options), ...);
    read.refuse_others();
}

template <typename Record>
reading_class<Record> reflector_class(py::module_& m, const char* name)
{
    reading_class<Record> bound(m, name);
    return bound.template field<double>("angle_deg", &Record::angle_deg)
        .template field<double>("range_m", &Record::range_m)
        .template field<double>("velocity_mps", &Record::velocity_mps)
        .template field<double>("power_db", &Record::power_db)
        .field("sinr_db", &Record::sinr_db);
}

void bind_sensing_values(py::module_& m)
{
    reflector_class<detection>(m, "detection")
        .field("snr_db", &detection::snr_db)
        .field("angle_std_deg", &detection::angle_std_deg)
        .field("range_std_m", &detection::range_std_m)
        .field("velocity_std_mps", &detection::velocity_std_mps);
    reflector_class<track>(m, "track")
        .field("id", &track::id)
        .field("pinned", &track::pinned)
        .field("angle_rate_deg_per_s", &track::angle_rate_deg_per_s)
        .field("hits", &track::hits)
        .field("misses", &track::misses)
        .def_property_readonly("kind",
                               [](const track& self) { return to_string(self.kind); })
        .attr("fields")
        .attr("insert")(0, "kind");
    reading_class<detection_report>(m, "detection_report")
        .field("detections", &detection_report::detections)
        .field("noise_db", &detection_report::noise_db)
        .field("valid", &detection_report::valid);
    reading_class<radar_picture>(m, "radar_picture")
        .field("range_doppler_db", &radar_picture::range_doppler_db)
        .field("range_angle_db", &radar_picture::range_angle_db)
        .field("beampattern_db", &radar_picture::beampattern_db);
    reading_class<detector_coverage>(m, "detector_coverage")
        .field("range_cell_m", &detector_coverage::range_cell_m)
        .field("speed_cell_mps", &detector_coverage::speed_cell_mps)
        .field("max_range_m", &detector_coverage::max_range_m)
        .field("max_speed_mps", &detector_coverage::max_speed_mps)
        .field("reference_range_m", &detector_coverage::reference_range_m)
        .field("unambiguous_range_m", &detector_coverage::unambiguous_range_m)
        .field("unambiguous_speed_mps", &detector_coverage::unambiguous_speed_mps)
        .field("n_cells", &detector_coverage::n_cells);
    reading_class<detector_reading>(m, "detector_reading")
        .field("intervals", &detector_reading::intervals)
        .field("dropped_intervals", &detector_reading::dropped_intervals)
        .field("broken_intervals", &detector_reading::broken_intervals)
        .field("detections", &detector_reading::detections);
    reading_class<tracker_reading>(m, "tracker_reading")
        .field("intervals", &tracker_reading::intervals)
        .field("soundings", &tracker_reading::soundings)
        .field("lost_tracks", &tracker_reading::lost_tracks)
        .field("time_s", &tracker_reading::time_s)
        .field("noise_db", &tracker_reading::noise_db)
        .field("phase", &tracker_reading::phase)
        .def_property_readonly("tracks",
                               [](const tracker_reading& self) { return self.tracks; });
}

void bind_sensing(py::module_& m)
{
    bind_sensing_values(m);
    using samples = const matrix<gr_complex>&;
    py::class_<reflector_detector>(m, "reflector_detector",
                                   "Finds reflectors in arrays; see docs/sensing.md.")
        .def(py::init([](const py::kwargs& keywords) {
            detector_options options;
            fill_options(keywords, options);
            return reflector_detector(options);
        }))
        .def(
            "detect",
            [](reflector_detector& self, samples received, samples sent) {
                return self.detect(received, sent);
            },
            "received"_a, "sent"_a)
        .def("forget", &reflector_detector::forget)
        .def("picture", &reflector_detector::picture)
        .def("coverage", &reflector_detector::coverage);

    py::class_<radar_detector, gr::sync_block, gr::block, gr::basic_block,
               radar_detector::sptr>(m, "radar_detector",
                                     "Finds reflectors in streams; see docs/sensing.md.")
        .def(py::init([](const std::optional<frame_layout>& frame, bool drop_intervals,
                         double picture_rate_hz, bool vector_ports,
                         const py::kwargs& keywords) {
                 detector_options options;
                 fill_options(keywords, options);
                 return radar_detector::make(options, frame, drop_intervals,
                                             picture_rate_hz, vector_ports);
             }),
             "frame"_a = py::none(), "drop_intervals"_a = true,
             "picture_rate_hz"_a = 15.0, "vector_ports"_a = false)
        .def("set_false_alarm_probability", &radar_detector::set_false_alarm_probability,
             "probability"_a)
        .def("coverage", &radar_detector::coverage)
        .def("reading", &radar_detector::reading, without_gil());

    py::class_<radar_tracker, gr::block, gr::basic_block, radar_tracker::sptr>(
        m, "radar_tracker", "Tracks detections and closes the loop; see docs/sensing.md.")
        .def(py::init([](int interval_frames, const py::kwargs& keywords) {
                 tracker_options tracking;
                 controller_options control;
                 fill_options(keywords, tracking, control);
                 return radar_tracker::make(tracking, control, interval_frames);
             }),
             "interval_frames"_a = 8)
        .def("pin", &radar_tracker::pin, "id"_a, "kind"_a, without_gil())
        .def("set_min_sinr_db", &radar_tracker::set_min_sinr_db, "min_sinr_db"_a,
             without_gil())
        .def("set_angle_tolerance_deg", &radar_tracker::set_angle_tolerance_deg,
             "tolerance_deg"_a, without_gil())
        .def("set_speed_threshold_mps", &radar_tracker::set_speed_threshold_mps,
             "speed_mps"_a, without_gil())
        .def("reading", &radar_tracker::reading, without_gil())
        .def("bad_messages", &radar_tracker::bad_messages);
}

const binding sensing_binding{ stage::blocks, bind_sensing };

} // namespace
} // namespace gr::drip::python
