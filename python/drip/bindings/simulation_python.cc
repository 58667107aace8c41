// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/link_meter.h>
#include <gnuradio/drip/multiuser_channel.h>
#include <gnuradio/drip/papr_meter.h>
#include <gnuradio/drip/radar_scene.h>
#include <gnuradio/drip/receive_beamformer.h>
#include <gnuradio/drip/scene_source.h>
#include <gnuradio/drip/sinr_estimator.h>
#include <gnuradio/drip/user_equalizer.h>

namespace gr::drip::python {
namespace {

template <typename Block>
using simulation_class =
    py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A matrix, or a stack of them along the first axis.
std::vector<cmatrix> to_channel_stack(const dense_array<cdouble>& values)
{
    const auto axes = values.ndim();
    if (axes != 2 && axes != 3)
        throw py::value_error("channels must have the shape (n_users, n_tx) or "
                              "(n, n_users, n_tx)");
    const auto rows = values.shape(axes - 2);
    const auto cols = values.shape(axes - 1);
    std::vector<cmatrix> stack;
    for (py::ssize_t first = 0; first < values.size(); first += rows * cols)
        stack.push_back(cmatrix::from(rows, cols, values.data() + first));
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
                        const std::optional<antenna_array>& rx_array, Extras... extras) {
            const echo_options echoes{ { n_tx, n_rx, tx_spacing, rx_spacing, tx_array,
                                         rx_array },
                                       samp_rate,
                                       freq_hz,
                                       delay_samples,
                                       max_delay_samples,
                                       rolloff };
            return make(radar_options{ echoes, block_len }, seen.value_or(scene()),
                        extras...);
        }),
        py::kw_only(), "n_tx"_a = usual.n_tx, "n_rx"_a = usual.n_rx,
        "block_len"_a = usual.block_len, "scene"_a = py::none(),
        "samp_rate"_a = usual.samp_rate, "freq_hz"_a = usual.freq_hz,
        "tx_spacing"_a = usual.tx_spacing, "rx_spacing"_a = usual.rx_spacing,
        "delay_samples"_a = usual.delay_samples,
        "max_delay_samples"_a = usual.max_delay_samples, "rolloff"_a = usual.rolloff,
        "tx_array"_a = py::none(), "rx_array"_a = py::none(), keywords...);
}

void bind_readings(py::module_& m)
{
    reading_class<sinr_reading>(m, "sinr_reading")
        .field("n_blocks", &sinr_reading::n_blocks)
        .field("measured_db", &sinr_reading::measured_db)
        .field("predicted_db", &sinr_reading::predicted_db)
        .field("detection_probability", &sinr_reading::detection_probability);
    reading_class<link_reading>(m, "link_reading")
        .field("n_symbols", &link_reading::n_symbols)
        .field("evm_db", &link_reading::evm_db)
        .field("symbol_error_rate", &link_reading::symbol_error_rate)
        .field("sum_rate", &link_reading::sum_rate)
        .field("user_evm_db", &link_reading::user_evm_db)
        .field("user_symbol_errors", &link_reading::user_symbol_errors)
        .field("user_rates", &link_reading::user_rates);
    reading_class<papr_reading>(m, "papr_reading")
        .field("n_blocks", &papr_reading::n_blocks)
        .field("papr_db", &papr_reading::papr_db)
        .field("antenna_papr_db", &papr_reading::antenna_papr_db)
        .field("mean_power_db", &papr_reading::mean_power_db)
        .field("levels_db", &papr_reading::levels_db)
        .field("ccdf", &papr_reading::ccdf);
}

void bind_downlink_blocks(py::module_& m)
{
    const downlink_options usual;
    simulation_class<multiuser_channel>(m, "multiuser_channel", "Fading and noise.")
        .def(py::init([](int n_users, int n_tx, const std::optional<std::string>& model,
                         const cmatrix& channel, double k_factor_db, double reflection_db,
                         const std::vector<double>& user_angles_deg, double tx_spacing,
                         double correlation, uint64_t seed,
                         const std::optional<scene>& seen, std::optional<double> snr_db,
                         int fade_len, bool perfect_csi, bool vector_ports,
                         const std::optional<antenna_array>& tx_array) {
                 return multiuser_channel::make(
                     { n_users, n_tx,
                       model.value_or(channel.empty() ? "rayleigh" : "given"), channel,
                       k_factor_db, reflection_db, user_angles_deg, tx_spacing,
                       correlation, seed, tx_array },
                     seen.value_or(scene()), snr_db, fade_len, perfect_csi, vector_ports);
             }),
             "n_users"_a = usual.n_users, "n_tx"_a = usual.n_tx, "model"_a = py::none(),
             "channel"_a = py::none(), "k_factor_db"_a = usual.k_factor_db,
             "reflection_db"_a = usual.reflection_db, "user_angles_deg"_a = py::list(),
             "tx_spacing"_a = usual.tx_spacing, "correlation"_a = usual.correlation,
             "seed"_a = usual.seed, "scene"_a = py::none(), "snr_db"_a = 30.0,
             "fade_len"_a = 0, "perfect_csi"_a = true, "vector_ports"_a = false,
             "tx_array"_a = py::none())
        .def("set_channel", &multiuser_channel::set_channel, "channel"_a, without_gil())
        .def("set_scene", &multiuser_channel::set_scene, "scene"_a, without_gil())
        .def("set_snr_db", &multiuser_channel::set_snr_db, "snr_db"_a, without_gil())
        .def("set_fade_len", &multiuser_channel::set_fade_len, "fade_len"_a,
             without_gil())
        .def("channel", &multiuser_channel::channel, without_gil())
        .def("noise_power", &multiuser_channel::noise_power, without_gil())
        .def("bad_messages", &multiuser_channel::bad_messages);

    simulation_class<user_equalizer>(m, "user_equalizer", "Undoes the generator's gain.")
        .def(py::init(&user_equalizer::make), "n_users"_a, "method"_a = "zf",
             "noise_power"_a = 0.0, "stream_gain"_a = 1.0, "vector_ports"_a = false)
        .def("set_method", &user_equalizer::set_method, "method"_a)
        .def("set_noise_power", &user_equalizer::set_noise_power, "noise_power"_a)
        .def("bad_tags", &user_equalizer::bad_tags);

    simulation_class<link_meter>(m, "link_meter", "EVM, symbol errors and rate.")
        .def(py::init(&link_meter::make), "n_users"_a, "constellation"_a = "16qam",
             "interval"_a = 70000, "vector_ports"_a = false)
        .def("reading", &link_meter::reading, without_gil())
        .def("reset", &link_meter::reset, without_gil());

    simulation_class<papr_meter>(m, "papr_meter", "PAPR per block, and its CCDF.")
        .def(py::init(&papr_meter::make), "n_tx"_a, "block_len"_a = 7,
             "interval"_a = 70000, "vector_ports"_a = false)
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
                 return channel_source::make(to_channel_stack(channels), repeat);
             }),
             "channels"_a, "repeat"_a = true)
        .def(
            "set_channels",
            [](channel_source& self, const dense_array<cdouble>& channels) {
                self.set_channels(to_channel_stack(channels));
            },
            "channels"_a)
        .def("index", &channel_source::index);

    simulation_class<scene_source>(m, "scene_source", "Publishes a scene.")
        .def(py::init(&scene_source::make), "scene"_a)
        .def("set_scene", &scene_source::set_scene, "scene"_a);
}

const binding simulation_binding{ stage::blocks, [](py::module_& m) {
                                     bind_readings(m);
                                     bind_downlink_blocks(m);
                                     bind_radar_simulation(m);
                                     bind_message_sources(m);
                                 } };

} // namespace
} // namespace gr::drip::python
