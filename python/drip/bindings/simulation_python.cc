// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/link_meter.h>
#include <gnuradio/drip/papr_meter.h>
#include <gnuradio/drip/radar_scene.h>
#include <gnuradio/drip/receive_beamformer.h>
#include <gnuradio/drip/scene_source.h>
#include <gnuradio/drip/sinr_estimator.h>

namespace gr::drip::python {
namespace {

template <typename Block>
using simulation_class =
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A matrix, a stack of them, or a stack with a matrix per subcarrier.
std::vector<channel_response> to_channel_stack(const dense_array<cdouble>& values)
{
    const auto axes = values.ndim();
    if (axes < 2 || axes > 4)
        throw py::value_error("channels must have the shape (n_users, n_tx), "
                              "(n, n_users, n_tx) or (n, n_subcarriers, n_users, n_tx)");
    const auto rows = values.shape(axes - 2);
    const auto cols = values.shape(axes - 1);
    std::vector<channel_response> stack;
    for (py::ssize_t first = 0; first < values.size();) {
        stack.emplace_back(axes == 4 ? values.shape(1) : 1);
        for (cmatrix& channel : stack.back()) {
            channel = cmatrix::from(rows, cols, values.data() + first);
            first += rows * cols;
        }
    }
    return stack;
}

//! Binds make(options, scene, extras...), with radar_options' fields as keywords.
template <typename... Extras, typename Class, typename Make, typename... Keywords>
Class& def_radar_init(Class&& bound, Make make, const Keywords&... keywords)
{
    const radar_options usual;
    return bound.def(
        py::init([make](int n_tx, int n_rx, int block_len,
                        const std::optional<scene>& seen, double samp_rate,
                        double freq_hz, double tx_spacing, double rx_spacing,
                        double delay_samples, int max_delay_samples, double rolloff,
                        const std::optional<antenna_array>& tx_array,
                        const std::optional<antenna_array>& rx_array, int prefix_len,
                        Extras... extras) {
            echo_options echoes{ { n_tx, n_rx, tx_spacing, rx_spacing },
                                 samp_rate,
                                 freq_hz,
                                 delay_samples,
                                 max_delay_samples,
                                 rolloff };
            echoes.tx_array = tx_array;
            echoes.rx_array = rx_array;
            return make(radar_options{ echoes, block_len, prefix_len },
                        seen.value_or(scene()), extras...);
        }),
        py::kw_only(), "n_tx"_a = usual.n_tx, "n_rx"_a = usual.n_rx,
        "block_len"_a = usual.block_len, "scene"_a = py::none(),
        "samp_rate"_a = usual.samp_rate, "freq_hz"_a = usual.freq_hz,
        "tx_spacing"_a = usual.tx_spacing, "rx_spacing"_a = usual.rx_spacing,
        "delay_samples"_a = usual.delay_samples,
        "max_delay_samples"_a = usual.max_delay_samples, "rolloff"_a = usual.rolloff,
        "tx_array"_a = py::none(), "rx_array"_a = py::none(),
        "prefix_len"_a = usual.prefix_len, keywords...);
}

void bind_readings(py::module_& m)
{
    DRIP_BIND_READING(m, sinr_reading, n_blocks, measured_db, predicted_db,
                      detection_probability);
    DRIP_BIND_READING(m, link_reading, n_symbols, evm_db, symbol_error_rate, sum_rate,
                      user_evm_db, user_symbol_errors, user_rates);
    DRIP_BIND_READING(m, papr_reading, n_blocks, papr_db, antenna_papr_db, mean_power_db,
                      levels_db, ccdf);
}

void bind_meters(py::module_& m)
{
    simulation_class<link_meter>(m, "link_meter", "EVM, symbol errors and rate.")
        .def(py::init(&link_meter::make), "n_users"_a, "constellation"_a = "16qam",
             "interval"_a = 70000, "vector_ports"_a = false)
        .def("reading", &link_meter::reading, without_gil())
        .def("reset", &link_meter::reset, without_gil());

    simulation_class<papr_meter>(m, "papr_meter", "PAPR per block, and its CCDF.")
        .def(py::init(&papr_meter::make), "n_tx"_a, "block_len"_a = 7,
             "interval"_a = 70000, "vector_ports"_a = false, "prefix_len"_a = 0)
        .def("reading", &papr_meter::reading, without_gil())
        .def("reset", &papr_meter::reset, without_gil());
}

void bind_radar_simulation(py::module_& m)
{
    def_radar_init<uint64_t, bool>(
        simulation_class<radar_scene>(m, "radar_scene", "Echoes and noise."),
        &radar_scene::make, "seed"_a = 1, "vector_ports"_a = false)
        .def("set_scene", &radar_scene::set_scene, "scene"_a, without_gil())
        .def("scene", &radar_scene::scene, without_gil())
        .def("bad_messages", &radar_scene::bad_messages);

    def_radar_init<int, bool, bool>(
        simulation_class<receive_beamformer>(m, "receive_beamformer", "Space-time MVDR."),
        [](const radar_options& options, const scene& seen, int n_targets, auto... rest) {
            return receive_beamformer::make(n_targets, options, seen, rest...);
        },
        "n_targets"_a, "follow_scene_tags"_a = false, "vector_ports"_a = false)
        .def("set_scene", &receive_beamformer::set_scene, "scene"_a, without_gil())
        .def("bad_messages", &receive_beamformer::bad_messages);

    def_radar_init<int, bool, int, double, bool>(
        simulation_class<sinr_estimator>(m, "sinr_estimator", "Measures radar SINR."),
        [](const radar_options& options, const scene& seen, int n_targets, auto... rest) {
            return sinr_estimator::make(n_targets, options, seen, rest...);
        },
        "n_targets"_a, "follow_scene_tags"_a = false, "interval"_a = 70000,
        "false_alarm_probability"_a = 1e-6, "vector_ports"_a = false)
        .def("set_scene", &sinr_estimator::set_scene, "scene"_a, without_gil())
        .def("reading", &sinr_estimator::reading, without_gil())
        .def("reset", &sinr_estimator::reset, without_gil())
        .def("bad_messages", &sinr_estimator::bad_messages);
}

void bind_message_sources(py::module_& m)
{
    simulation_class<channel_source>(m, "channel_source", "Publishes matrices in turn.")
        .def(py::init([](const dense_array<cdouble>& channels, bool repeat) {
                 return channel_source::make_wideband(to_channel_stack(channels), repeat);
             }),
             "channels"_a, "repeat"_a = true)
        .def(
            "set_channels",
            [](channel_source& self, const dense_array<cdouble>& channels) {
                self.set_responses(to_channel_stack(channels));
            },
            "channels"_a)
        .def("index", &channel_source::index);

    simulation_class<scene_source>(m, "scene_source", "Publishes a scene.")
        .def(py::init(&scene_source::make), "scene"_a)
        .def("set_scene", &scene_source::set_scene, "scene"_a);
}

const binding simulation_binding{ stage::blocks, [](py::module_& m) {
                                     bind_readings(m);
                                     bind_meters(m);
                                     bind_radar_simulation(m);
                                     bind_message_sources(m);
                                 } };

} // namespace
} // namespace gr::drip::python
