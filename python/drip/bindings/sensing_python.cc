// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/radar_detector.h>
#include <gnuradio/drip/radar_tracker.h>

#include <array>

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

void read_arrays(keyword_reader& read, array_geometry& arrays)
{
    read("n_tx", arrays.n_tx);
    read("n_rx", arrays.n_rx);
    read("tx_spacing", arrays.tx_spacing);
    read("rx_spacing", arrays.rx_spacing);
    read("tx_array", arrays.tx_array);
    read("rx_array", arrays.rx_array);
}

void read_fields(keyword_reader& read, cube_options& options)
{
    read_arrays(read, options);
    read("freq_hz", options.freq_hz);
    read("interval_bursts", options.interval_bursts);
    read("min_range_m", options.min_range_m);
    read("max_range_m", options.max_range_m);
    read("max_speed_mps", options.max_speed_mps);
    read("false_alarm_probability", options.false_alarm_probability);
    read("dynamic_range_db", options.dynamic_range_db);
    read("max_detections", options.max_detections);
    read("reject_bounces", options.reject_bounces);
    read("static_echoes", options.static_echoes);
    read("room_rejection_db", options.room_rejection_db);
    read("room_memory_s", options.room_memory_s);
    read("longest_stop_s", options.longest_stop_s);
}

void read_fields(keyword_reader& read, detector_options& options)
{
    read_arrays(read, options);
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
    read("sound_after_loss", options.sound_after_loss);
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
        .field("velocity_std_mps", &detection::velocity_std_mps)
        .field("is_static", &detection::is_static)
        .def_readonly("micro_doppler_db", &detection::micro_doppler_db);
    reflector_class<track>(m, "track")
        .field("id", &track::id)
        .field("pinned", &track::pinned)
        .field("angle_rate_deg_per_s", &track::angle_rate_deg_per_s)
        .field("hits", &track::hits)
        .field("misses", &track::misses)
        .field("x_m", &track::x_m)
        .field("y_m", &track::y_m)
        .field("vx_mps", &track::vx_mps)
        .field("vy_mps", &track::vy_mps)
        .def_readonly("micro_doppler_db", &track::micro_doppler_db)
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
        .field("n_cells", &detector_coverage::n_cells)
        .field("min_angle_deg", &detector_coverage::min_angle_deg)
        .field("max_angle_deg", &detector_coverage::max_angle_deg)
        .field("angle_cell_deg", &detector_coverage::angle_cell_deg)
        .field("frame_step", &detector_coverage::frame_step);
    reading_class<detector_reading>(m, "detector_reading")
        .field("intervals", &detector_reading::intervals)
        .field("dropped_intervals", &detector_reading::dropped_intervals)
        .field("broken_intervals", &detector_reading::broken_intervals)
        .field("detections", &detector_reading::detections)
        .field("thinned_intervals", &detector_reading::thinned_intervals)
        .field("largest_frame_step", &detector_reading::largest_frame_step)
        .field("least_unambiguous_speed_mps",
               &detector_reading::least_unambiguous_speed_mps);
    reading_class<tracker_reading>(m, "tracker_reading")
        .field("intervals", &tracker_reading::intervals)
        .field("soundings", &tracker_reading::soundings)
        .field("lost_tracks", &tracker_reading::lost_tracks)
        .field("time_s", &tracker_reading::time_s)
        .field("noise_db", &tracker_reading::noise_db)
        .field("phase", &tracker_reading::phase)
        .field("missed_intervals", &tracker_reading::missed_intervals)
        .def_property_readonly("tracks",
                               [](const tracker_reading& self) { return self.tracks; });
}

//! A cube_detector that knows the shape of its cubes.
struct bound_cube_detector : cube_detector {
    explicit bound_cube_detector(const cube_options& options)
        : cube_detector(options),
          shape{ static_cast<py::ssize_t>(options.offsets_hz.size()), options.n_rx,
                 options.n_tx }
    {
    }

    detection_report detect(const dense_array<gr_complex>& cube)
    {
        if (cube.ndim() != 4 || !std::equal(shape.begin(), shape.end(), cube.shape() + 1))
            throw py::value_error(
                py::str("the cube has shape {}; it must be (bursts, {}, {}, {}), for "
                        "offsets_hz, n_rx and n_tx")
                    .format(cube.attr("shape"), shape[0], shape[1], shape[2]));
        matrix<gr_complex> channel(static_cast<int>(shape[1] * shape[2]),
                                   static_cast<int>(shape[0]));
        for (py::ssize_t burst = 0; burst < cube.shape(0); ++burst) {
            const gr_complex* value = cube.data(burst);
            for (int k = 0; k < channel.cols(); ++k)
                for (int path = 0; path < channel.rows(); ++path)
                    channel(path, k) = *value++;
            add(channel);
        }
        return search();
    }

    std::array<py::ssize_t, 3> shape;
};

void bind_cube_detector(py::module_& m)
{
    using detector = bound_cube_detector;
    py::class_<detector>(m, "cube_detector",
                         "Finds people in channel estimates over time, frequency and "
                         "antennas; see docs/room-radar.md.")
        .def(py::init([](const std::vector<double>& offsets_hz, double burst_rate_hz,
                         const py::kwargs& keywords) {
                 cube_options options;
                 options.n_tx = options.n_rx = 4;
                 options.offsets_hz = offsets_hz;
                 options.burst_rate_hz = burst_rate_hz;
                 fill_options(keywords, options);
                 return std::make_unique<detector>(options);
             }),
             "offsets_hz"_a, "burst_rate_hz"_a)
        .def("detect", &detector::detect, "cube"_a,
             "Takes the next bursts, as (bursts, offsets, n_rx, n_tx), and searches the "
             "latest interval. A burst of zeros or NaN is missing.")
        .def("forget", [](detector& self) { self.forget(); })
        .def("picture", [](const detector& self) { return self.picture(); })
        .def("coverage", [](const detector& self) { return self.coverage(); });
}

void bind_tracker(py::module_& m)
{
    py::class_<tracker>(m, "tracker", "Follows detections; see docs/sensing.md.")
        .def(py::init([](bool in_room, const py::kwargs& keywords) {
                 auto options = in_room ? tracker_options::for_room() : tracker_options();
                 fill_options(keywords, options);
                 return tracker(options);
             }),
             "in_room"_a = false)
        .def(
            "update",
            [](tracker& self, const std::vector<detection>& detections,
               const detector_coverage& coverage, double time_s, double duration_s) {
                self.update(detections, interval_of(coverage, time_s, duration_s));
                return self.tracks();
            },
            "detections"_a, "coverage"_a, "time_s"_a, "duration_s"_a,
            "Takes one interval, whose middle is time_s, and returns the confirmed "
            "tracks.")
        .def(
            "coast",
            [](tracker& self, const detector_coverage& coverage, double time_s,
               double duration_s, int n_intervals) {
                self.coast(interval_of(coverage, time_s, duration_s), n_intervals);
                return self.tracks();
            },
            "coverage"_a, "time_s"_a, "duration_s"_a, "n_intervals"_a = 1,
            "As update, for intervals that could not be searched; time_s is the last "
            "one's.")
        .def("tracks", &tracker::tracks);
}

radar_detector::sptr make_detector(const std::optional<frame_layout>& frame,
                                   bool drop_intervals,
                                   double picture_rate_hz,
                                   bool vector_ports,
                                   const py::kwargs& keywords)
{
    keyword_reader read(keywords);
    if (!frame || !frame->is_wideband()) {
        detector_options options;
        read_fields(read, options);
        read.refuse_others();
        return radar_detector::make(options, frame, drop_intervals, picture_rate_hz,
                                    vector_ports);
    }
    cube_options options;
    options.n_rx = 4;
    bool use_data = true;
    read_fields(read("use_data", use_data), options);
    read.refuse_others();
    return radar_detector::make_wideband(options, *frame, use_data, picture_rate_hz,
                                         vector_ports);
}

void bind_sensing(py::module_& m)
{
    bind_sensing_values(m);
    bind_cube_detector(m);
    bind_tracker(m);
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
        .def(py::init(&make_detector), "frame"_a = py::none(), "drop_intervals"_a = true,
             "picture_rate_hz"_a = 15.0, "vector_ports"_a = false)
        .def("set_false_alarm_probability", &radar_detector::set_false_alarm_probability,
             "probability"_a)
        .def("reset", &radar_detector::reset, without_gil())
        .def("coverage", &radar_detector::coverage)
        .def("reading", &radar_detector::reading, without_gil())
        .def("bad_messages", &radar_detector::bad_messages);

    py::class_<radar_tracker, gr::block, gr::basic_block, radar_tracker::sptr>(
        m, "radar_tracker", "Tracks detections and closes the loop; see docs/sensing.md.")
        .def(py::init([](int interval_frames, bool in_room, const py::kwargs& keywords) {
                 auto tracking =
                     in_room ? tracker_options::for_room() : tracker_options();
                 auto control =
                     in_room ? controller_options::for_room() : controller_options();
                 fill_options(keywords, tracking, control);
                 return radar_tracker::make(tracking, control, interval_frames);
             }),
             "interval_frames"_a = 8, "in_room"_a = false)
        .def("pin", &radar_tracker::pin, "id"_a, "kind"_a, without_gil())
        .def("reset", &radar_tracker::reset, without_gil())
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
