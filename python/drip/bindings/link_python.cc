// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"
#include "design_functions.h"
#include "designer_keywords.h"
#include "reading_class.h"

#include <gnuradio/drip/channel_collector.h>
#include <gnuradio/drip/frame_receiver.h>
#include <gnuradio/drip/frame_transmitter.h>
#include <gnuradio/drip/sigmf_player.h>
#include <gnuradio/drip/sigmf_recorder.h>

namespace gr::drip::python {
namespace {

template <typename Block>
using link_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

frame_layout make_frame_layout(int n_tx,
                               int block_len,
                               int frame_len,
                               int sps,
                               double rolloff,
                               double samp_rate,
                               const std::optional<std::vector<int>>& subcarriers,
                               std::optional<int> prefix_len,
                               std::optional<int> crossfade_len,
                               std::optional<double> burst_rate_hz,
                               std::optional<int> blocks_per_burst)
{
    const frame_options usual;
    const frame_options options{ n_tx,
                                 block_len,
                                 frame_len,
                                 sps,
                                 rolloff,
                                 samp_rate,
                                 subcarriers.value_or(usual.subcarriers),
                                 { prefix_len, crossfade_len },
                                 burst_rate_hz.value_or(usual.burst_rate_hz),
                                 blocks_per_burst.value_or(usual.blocks_per_burst) };
    if (!options.is_wideband() &&
        (prefix_len || crossfade_len || burst_rate_hz || blocks_per_burst))
        throw std::invalid_argument("prefix_len, crossfade_len, burst_rate_hz and "
                                    "blocks_per_burst need subcarriers");
    if (options.is_wideband() &&
        (frame_len != usual.frame_len || (sps != usual.sps && sps != 1) ||
         rolloff != usual.rolloff))
        throw std::invalid_argument("a frame with subcarriers has no frame_len, sps or "
                                    "rolloff; set burst_rate_hz and blocks_per_burst");
    return frame_layout(options);
}

void bind_frame_layout(py::module_& m)
{
    const frame_options usual;
    py::class_<frame_layout>(m, "frame_layout",
                             "What a transmitter and its receivers agree on, and where "
                             "that puts each field; see docs/frame.md.")
        .def(py::init(&make_frame_layout), "n_tx"_a = usual.n_tx,
             "block_len"_a = usual.block_len, "frame_len"_a = usual.frame_len,
             "sps"_a = usual.sps, "rolloff"_a = usual.rolloff,
             "samp_rate"_a = usual.samp_rate, py::kw_only(), "subcarriers"_a = py::none(),
             "prefix_len"_a = py::none(), "crossfade_len"_a = py::none(),
             "burst_rate_hz"_a = py::none(), "blocks_per_burst"_a = py::none())
        .def_readonly("n_tx", &frame_layout::n_tx)
        .def_readonly("block_len", &frame_layout::block_len)
        .def_readonly("frame_len", &frame_layout::frame_len)
        .def_readonly("sps", &frame_layout::sps)
        .def_readonly("rolloff", &frame_layout::rolloff)
        .def_readonly("samp_rate", &frame_layout::samp_rate)
        .def_readonly("pilot_len", &frame_layout::pilot_len)
        .def_readonly("preamble_start", &frame_layout::preamble_start)
        .def_readonly("body_start", &frame_layout::body_start)
        .def_readonly("body_len", &frame_layout::body_len)
        .def_readonly("burst_len", &frame_layout::burst_len)
        .def_property_readonly("frame_samples", &frame_layout::frame_samples)
        .def_property_readonly("frame_s", &frame_layout::frame_s)
        .def("payload_bytes", &frame_layout::payload_bytes, "bits_per_symbol"_a,
             "code_rate"_a = "")
        .def_property_readonly("sent_len", &frame_layout::sent_len)
        .def_property_readonly("is_wideband", &frame_layout::is_wideband)
        .def_readonly("subcarriers", &frame_layout::subcarriers)
        .def_readonly("burst_rate_hz", &frame_layout::burst_rate_hz)
        .def_readonly("blocks_per_burst", &frame_layout::blocks_per_burst)
        .def_readonly("pilot_blocks", &frame_layout::pilot_blocks)
        .def_readonly("header_blocks", &frame_layout::header_blocks)
        .def_property_readonly(
            "prefix_len",
            [](const frame_layout& self) { return self.block_prefix().prefix_len(); })
        .def_property_readonly(
            "crossfade_len",
            [](const frame_layout& self) { return self.block_prefix().crossfade_len(); })
        .def("block_start", &frame_layout::block_start, "block"_a);
}

void bind_link_readings(py::module_& m)
{
    reading_class<transmitter_reading>(m, "transmitter_reading")
        .field("frames", &transmitter_reading::frames)
        .field("sounding_frames", &transmitter_reading::sounding_frames)
        .field("next_frame", &transmitter_reading::next_frame)
        .field("late_bursts", &transmitter_reading::late_bursts)
        .field("underflows", &transmitter_reading::underflows)
        .field("restarts", &transmitter_reading::restarts)
        .field("repeats", &transmitter_reading::repeats)
        .field("dropped_pdus", &transmitter_reading::dropped_pdus)
        .field("blocks", &transmitter_reading::blocks)
        .field("relaxed_blocks", &transmitter_reading::relaxed_blocks)
        .field("clipped_samples", &transmitter_reading::clipped_samples)
        .field("frames_served", &transmitter_reading::frames_served)
        .field("modes", &transmitter_reading::modes)
        .field("turns", &transmitter_reading::turns)
        .field("channel_age_s", &transmitter_reading::channel_age_s)
        .field("queue_s", &transmitter_reading::queue_s)
        .field("frame_step", &transmitter_reading::frame_step)
        .field("data_s", &transmitter_reading::data_s)
        .field("failed_designs", &transmitter_reading::failed_designs)
        .field("design_error", &transmitter_reading::design_error)
        .field("sinr_relaxed_blocks", &transmitter_reading::sinr_relaxed_blocks)
        .field("similarity_relaxed_blocks",
               &transmitter_reading::similarity_relaxed_blocks)
        .field("peak_relaxed_blocks", &transmitter_reading::peak_relaxed_blocks)
        .field("min_sinr_db", &transmitter_reading::min_sinr_db)
        .field("reachable_sinr_db", &transmitter_reading::reachable_sinr_db)
        .field("floor_limit", &transmitter_reading::floor_limit)
        .field("work_s", &transmitter_reading::work_s);
    reading_class<receiver_reading>(m, "receiver_reading")
        .field("frames_ok", &receiver_reading::frames_ok)
        .field("frames_bad", &receiver_reading::frames_bad)
        .field("evm_db", &receiver_reading::evm_db)
        .field("failed_evm_db", &receiver_reading::failed_evm_db)
        .field("sounding_frames", &receiver_reading::sounding_frames)
        .field("pdus", &receiver_reading::pdus)
        .field("pdu_bytes", &receiver_reading::pdu_bytes)
        .field("snr_db", &receiver_reading::snr_db)
        .field("carrier_offset_hz", &receiver_reading::carrier_offset_hz)
        .field("likely_cause", &receiver_reading::likely_cause)
        .field("frames_unserved", &receiver_reading::frames_unserved)
        .field("payload_bytes", &receiver_reading::payload_bytes)
        .field("sinr_db", &receiver_reading::sinr_db)
        .field("clock_offset_ppm", &receiver_reading::clock_offset_ppm);
}

void bind_frame_transmitter(py::module_& m)
{
    using block = frame_transmitter;
    const transmitter_options usual;
    link_class<block>(
        m, "frame_transmitter",
        "Frames PDUs as DRIP blocks in timed bursts. Also takes the "
        "designer's keywords, but for n_tx, block_len and subcarriers: the frame's.")
        .def(py::init([](const frame_layout& frame, int n_users,
                         const std::string& constellation, double amplitude,
                         bool repeat_lost, double start_time_s, double lead_s,
                         uint64_t max_frames, const std::optional<scene>& scene,
                         bool vector_ports, const std::string& code_rate, bool take_turns,
                         std::optional<double> queue_s, bool measure_peaks,
                         const py::object& design, const std::string& priority,
                         const py::kwargs& keywords) {
                 if (!keywords.contains("options")) {
                     keywords.attr("setdefault")("n_tx", frame.n_tx);
                     keywords.attr("setdefault")("block_len", frame.block_len);
                     if (frame.is_wideband())
                         keywords.attr("setdefault")("subcarriers", frame.subcarriers);
                 }
                 auto made = block::make(
                     frame, designer_options_from(py::args(), keywords),
                     { n_users, constellation, amplitude, repeat_lost, start_time_s,
                       lead_s, max_frames, code_rate, take_turns, queue_s, measure_peaks,
                       design_function_from(design), priority },
                     vector_ports);
                 if (scene)
                     made->set_scene(*scene);
                 return made;
             }),
             "frame"_a, "n_users"_a = usual.n_users, py::kw_only(),
             "constellation"_a = usual.constellation, "amplitude"_a = usual.amplitude,
             "repeat_lost"_a = usual.repeat_lost, "start_time_s"_a = usual.start_time_s,
             "lead_s"_a = usual.lead_s, "max_frames"_a = usual.max_frames,
             "scene"_a = py::none(), "vector_ports"_a = false,
             "code_rate"_a = usual.code_rate, "take_turns"_a = usual.take_turns,
             "queue_s"_a = py::none(), "measure_peaks"_a = usual.measure_peaks,
             "design"_a = py::none(), "priority"_a = usual.priority)
        .def(
            "send",
            [](block& self, int user, const py::bytes& pdu) {
                const std::string data = pdu;
                const py::gil_scoped_release unlocked;
                return self.send(user, { data.begin(), data.end() });
            },
            "user"_a, "pdu"_a)
        .def("pending_bytes", &block::pending_bytes, "user"_a, without_gil())
        .def(
            "set_channel",
            [](block& self, const py::object& channel) {
                self.set_channel_response(response_from(channel));
            },
            "channel"_a)
        .def("set_method", &block::set_method, "method"_a)
        .def(
            "set_design",
            [](block& self, const py::object& design) {
                design_function function = design_function_from(design);
                const py::gil_scoped_release unlocked;
                self.set_design(std::move(function));
            },
            "design"_a)
        .def("set_constellation", &block::set_constellation, "constellation"_a,
             without_gil())
        .def("set_code_rate", &block::set_code_rate, "code_rate"_a, without_gil())
        .def("set_scene", &block::set_scene, "scene"_a)
        .def("set_papr_db", &block::set_papr_db, "papr_db"_a)
        .def("set_epsilon", &block::set_epsilon, "epsilon"_a)
        .def("set_gain", &block::set_gain, "gain"_a)
        .def("set_max_evm_db", &block::set_max_evm_db, "max_evm_db"_a)
        .def("set_priority", &block::set_priority, "priority"_a, without_gil())
        .def("sound", &block::sound, "n_frames"_a, without_gil())
        .def("set_start_time", &block::set_start_time, "time_s"_a, without_gil())
        .def("reading", &block::reading, without_gil())
        .def("bad_messages", &block::bad_messages);
}

void bind_link_blocks(py::module_& m)
{
    bind_frame_transmitter(m);
    link_class<frame_receiver>(m, "frame_receiver", "One user's receiver.")
        .def(py::init([](const frame_layout& frame, int user) {
                 return frame_receiver::make(frame, user);
             }),
             "frame"_a, "user"_a = 0)
        .def("reading", &frame_receiver::reading, without_gil())
        .def("reset", &frame_receiver::reset, without_gil());
    link_class<channel_collector>(m, "channel_collector", "Builds H from users' reports.")
        .def(py::init(&channel_collector::make), "n_users"_a, "n_tx"_a,
             "timeout_frames"_a = 250, "min_change_db"_a = -33.0)
        .def(py::init([](const frame_layout& frame, int n_users, int timeout_frames,
                         double min_change_db) {
                 return channel_collector::for_frame(frame, n_users, timeout_frames,
                                                     min_change_db);
             }),
             "frame"_a, "n_users"_a, "timeout_frames"_a = 250, "min_change_db"_a = -33.0)
        .def("present", &channel_collector::present, without_gil())
        .def("bad_messages", &channel_collector::bad_messages);
    link_class<sigmf_recorder>(m, "sigmf_recorder",
                               "Records vectors of samples to SigMF.")
        .def(py::init([](const file_path& path, int n_channels, double samp_rate,
                         double freq_hz, const std::string& description, bool real_time) {
                 return sigmf_recorder::make(path, n_channels, samp_rate, freq_hz,
                                             description, real_time);
             }),
             "path"_a, "n_channels"_a, "samp_rate"_a, "freq_hz"_a, "description"_a = "",
             "real_time"_a = false)
        .def("error", &sigmf_recorder::error, without_gil());
    link_class<sigmf_player>(m, "sigmf_player", "Plays a recording with its tags.")
        .def(py::init([](const file_path& path, int n_channels) {
                 return sigmf_player::make(path, n_channels);
             }),
             "path"_a, "n_channels"_a)
        .def("error", &sigmf_player::error, without_gil());
}

const binding link_values_binding{ stage::values, [](py::module_& m) {
                                      bind_frame_layout(m);
                                      bind_link_readings(m);
                                  } };
const binding link_blocks_binding{ stage::blocks, bind_link_blocks };

} // namespace
} // namespace gr::drip::python
