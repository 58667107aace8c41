// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"
#include "designer_keywords.h"

#include <gnuradio/drip/sequence_generator.h>

namespace gr::drip::python {
namespace {

void bind_sequence_generator(py::module_& m)
{
    using block = sequence_generator;
    py::class_<block, gr::block, gr::basic_block, block::sptr>(
        m, "sequence_generator",
        "Turns symbol streams into DRIP antenna streams. Also takes the designer's "
        "keywords.")
        .def(py::init([](int n_users, int metrics_interval, const py::object& channel,
                         const std::optional<scene>& scene, bool vector_ports,
                         std::optional<int> prefix_len, std::optional<int> crossfade_len,
                         const py::kwargs& keywords) {
                 auto made = block::make(
                     n_users, designer_options_from(py::args(), keywords),
                     metrics_interval, vector_ports, { prefix_len, crossfade_len });
                 if (!channel.is_none())
                     made->set_channel_response(response_from(channel));
                 if (scene)
                     made->set_scene(*scene);
                 return made;
             }),
             "n_users"_a = 4, py::kw_only(), "metrics_interval"_a = 10000,
             "channel"_a = py::none(), "scene"_a = py::none(), "vector_ports"_a = false,
             "prefix_len"_a = py::none(), "crossfade_len"_a = py::none())
        .def(
            "set_channel",
            [](block& self, const py::object& channel) {
                self.set_channel_response(response_from(channel));
            },
            "channel"_a)
        .def("set_scene", &block::set_scene, "scene"_a)
        .def("set_papr_db", &block::set_papr_db, "papr_db"_a)
        .def("set_epsilon", &block::set_epsilon, "epsilon"_a)
        .def("set_gain", &block::set_gain, "gain"_a)
        .def("set_stop_evm_db", &block::set_stop_evm_db, "stop_evm_db"_a)
        .def("set_max_evm_db", &block::set_max_evm_db, "max_evm_db"_a)
        .def("set_metrics_interval", &block::set_metrics_interval, "n_blocks"_a)
        .def("prefix_len", &block::prefix_len)
        .def("crossfade_len", &block::crossfade_len)
        .def("gain", &block::gain)
        .def("bad_blocks", &block::bad_blocks)
        .def("bad_messages", &block::bad_messages);
}

matrix<gr_complex> add_prefix(const dense_array<gr_complex>& x,
                              std::optional<int> prefix_len,
                              std::optional<int> crossfade_len)
{
    if (x.ndim() != 3)
        throw py::value_error("x must have the shape (n_blocks, n_tx, block_len)");
    const cyclic_prefix prefix(x.shape(2), { prefix_len, crossfade_len });
    const int n_tx = x.shape(1);
    block_joiner joiner(n_tx, prefix);
    if (x.shape(0) > INT32_MAX / prefix.stride())
        throw py::value_error("x has too many blocks for one array; join fewer at once");
    matrix<gr_complex> streams(n_tx, x.shape(0) * prefix.stride());
    std::vector<const gr_complex*> blocks(n_tx);
    std::vector<gr_complex*> out(n_tx);
    for (int b = 0; b < x.shape(0); ++b) {
        for (int n = 0; n < n_tx; ++n) {
            blocks[n] = x.data(b, n);
            out[n] = streams.row(n) + b * prefix.stride();
        }
        joiner.join(blocks.data(), out.data(), 1);
    }
    return streams;
}

const binding sequence_generator_binding{
    stage::blocks,
    [](py::module_& m) {
        bind_sequence_generator(m);
        m.def("add_prefix", &add_prefix, "x"_a, "prefix_len"_a = py::none(),
              "crossfade_len"_a = py::none(),
              "Joins blocks into a row per antenna, as a wideband sequence_generator "
              "does.");
    }
};

} // namespace
} // namespace gr::drip::python
