// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"
#include "designer_keywords.h"

#include <gnuradio/drip/multiuser_channel.h>
#include <gnuradio/drip/user_equalizer.h>

namespace gr::drip::python {
namespace {

std::vector<cmatrix> taps_from(const py::object& taps)
{
    if (taps.is_none())
        return {};
    const auto array = dense_array<cdouble>::ensure(taps);
    if (!array || array.ndim() != 3 || array.shape(0) == 0)
        throw py::value_error("taps must have the shape (n_taps, n_users, n_tx)");
    return response_from(array);
}

//! Binds make(options, scene, extras...), with downlink_options' fields as keywords.
template <typename... Extras, typename Class, typename Make, typename... Keywords>
Class& def_downlink_init(Class&& bound, Make make, const Keywords&... keywords)
{
    const downlink_options usual;
    return bound.def(
        py::init([make](int n_users, int n_tx, const std::optional<std::string>& model,
                        const py::object& channel, double k_factor_db,
                        double reflection_db, const std::vector<double>& user_angles_deg,
                        double tx_spacing, double correlation, uint64_t seed,
                        const std::optional<scene>& seen, Extras... extras,
                        const std::optional<antenna_array>& tx_array,
                        double delay_spread_s, double samp_rate, const py::object& taps,
                        const py::object& subcarriers, int block_len) {
            const channel_response given = response_from(channel);
            const bool is_flat = given.size() == 1;
            const bool is_drawn = is_flat && given[0].empty() && taps.is_none();
            return make(
                downlink_options{ n_users, n_tx,
                                  model.value_or(is_drawn ? "rayleigh" : "given"),
                                  is_flat ? given[0] : cmatrix(), k_factor_db,
                                  reflection_db, user_angles_deg, tx_spacing, correlation,
                                  seed, tx_array, delay_spread_s, samp_rate,
                                  taps_from(taps), is_flat ? channel_response() : given,
                                  subcarriers_from(subcarriers, block_len), block_len },
                seen.value_or(scene()), extras...);
        }),
        "n_users"_a = usual.n_users, "n_tx"_a = usual.n_tx, "model"_a = py::none(),
        "channel"_a = py::none(), "k_factor_db"_a = usual.k_factor_db,
        "reflection_db"_a = usual.reflection_db, "user_angles_deg"_a = py::list(),
        "tx_spacing"_a = usual.tx_spacing, "correlation"_a = usual.correlation,
        "seed"_a = usual.seed, "scene"_a = py::none(), keywords...,
        "tx_array"_a = py::none(), py::kw_only(),
        "delay_spread_s"_a = usual.delay_spread_s, "samp_rate"_a = usual.samp_rate,
        "taps"_a = py::none(), "subcarriers"_a = py::none(),
        "block_len"_a = usual.block_len);
}

//! What the plain class and the block have in common. The block's calls wait on its lock.
template <typename Class>
Class& def_channel_access(Class& bound)
{
    using channel_type = typename Class::type;
    return bound
        .def(
            "set_channel",
            [](channel_type& self, const py::object& channel) {
                const channel_response response = response_from(channel);
                const py::gil_scoped_release released;
                self.set_channel_response(response);
            },
            "channel"_a)
        .def(
            "set_taps",
            [](channel_type& self, const py::object& taps) {
                const std::vector<cmatrix> matrices = taps_from(taps);
                const py::gil_scoped_release released;
                self.set_taps(matrices);
            },
            "taps"_a)
        .def(
            "channel",
            [](const channel_type& self) {
                channel_response response;
                {
                    const py::gil_scoped_release released;
                    response = self.response();
                }
                return response_to_numpy(response);
            },
            "H as it is published: per subcarrier, unless it is flat or there are none.");
}

void bind_downlink_model(py::module_& m)
{
    using model = downlink_channel;
    py::class_<model> bound(
        m, "downlink_channel",
        "Draws channels as multiuser_channel does, without a flowgraph.");
    def_downlink_init<>(bound, [](const downlink_options& options, const scene& seen) {
        return model(options, seen.reflectors());
    });
    def_channel_access(bound)
        .def(
            "response",
            [](const model& self, const py::object& subcarriers, int block_len) {
                return stack_to_numpy(self.impulse().on(
                    subcarriers_from(subcarriers, block_len), block_len));
            },
            "subcarriers"_a, "block_len"_a, "H on any subcarriers, with that axis first.")
        .def("taps",
             [](const model& self) { return stack_to_numpy(self.impulse().taps); })
        .def("first_delay", [](const model& self) { return self.impulse().first_delay; })
        .def("fade", &model::fade)
        .def("propagate", &model::propagate, "x"_a,
             "What the users receive of a row per antenna, without noise.");
}

void bind_multiuser_channel(py::module_& m)
{
    using block = multiuser_channel;
    py::class_<block, gr::block, gr::basic_block, block::sptr> bound(
        m, "multiuser_channel", "Fading, multipath and noise.");
    def_downlink_init<std::optional<double>, int, bool, bool>(
        bound, &block::make, "snr_db"_a = 30.0, "fade_len"_a = 0, "perfect_csi"_a = true,
        "vector_ports"_a = false);
    def_channel_access(bound)
        .def("set_scene", &block::set_scene, "scene"_a, without_gil())
        .def("set_snr_db", &block::set_snr_db, "snr_db"_a, without_gil())
        .def("set_fade_len", &block::set_fade_len, "fade_len"_a, without_gil())
        .def("noise_power", &block::noise_power, without_gil())
        .def("bad_messages", &block::bad_messages);
}

void bind_user_equalizer(py::module_& m)
{
    using block = user_equalizer;
    py::class_<block, gr::block, gr::basic_block, block::sptr>(
        m, "user_equalizer",
        "Undoes the generator's gain, and with subcarriers its prefix and transform.")
        .def(
            py::init([](int n_users, const std::string& method, double noise_power,
                        double stream_gain, bool vector_ports,
                        const py::object& subcarriers, int block_len,
                        std::optional<int> prefix_len, std::optional<int> crossfade_len) {
                if (!subcarriers.is_none())
                    return block::make_wideband(
                        n_users, subcarriers_from(subcarriers, block_len), block_len,
                        { prefix_len, crossfade_len }, method, noise_power, stream_gain,
                        vector_ports);
                if (block_len != 0 || prefix_len || crossfade_len)
                    throw py::value_error(
                        "block_len, prefix_len and crossfade_len are for wideband blocks "
                        "only; give subcarriers too");
                return block::make(n_users, method, noise_power, stream_gain,
                                   vector_ports);
            }),
            "n_users"_a, "method"_a = "zf", "noise_power"_a = 0.0, "stream_gain"_a = 1.0,
            "vector_ports"_a = false, py::kw_only(), "subcarriers"_a = py::none(),
            "block_len"_a = 0, "prefix_len"_a = py::none(),
            "crossfade_len"_a = py::none())
        .def("set_method", &block::set_method, "method"_a)
        .def("set_noise_power", &block::set_noise_power, "noise_power"_a)
        .def("bad_tags", &block::bad_tags);
}

const binding downlink_binding{ stage::blocks, [](py::module_& m) {
                                   bind_downlink_model(m);
                                   bind_multiuser_channel(m);
                                   bind_user_equalizer(m);
                               } };

} // namespace
} // namespace gr::drip::python
