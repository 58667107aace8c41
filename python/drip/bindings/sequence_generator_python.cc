// SPDX-License-Identifier: GPL-3.0-or-later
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
                         const py::kwargs& keywords) {
                 auto made =
                     block::make(n_users, designer_options_from(py::args(), keywords),
                                 metrics_interval, vector_ports);
                 if (!channel.is_none())
                     made->set_channel(channel.cast<cmatrix>());
                 if (scene)
                     made->set_scene(*scene);
                 return made;
             }),
             "n_users"_a = 4, py::kw_only(), "metrics_interval"_a = 10000,
             "channel"_a = py::none(), "scene"_a = py::none(), "vector_ports"_a = false)
        .def("set_channel", &block::set_channel, "channel"_a)
        .def("set_scene", &block::set_scene, "scene"_a)
        .def("set_papr_db", &block::set_papr_db, "papr_db"_a)
        .def("set_epsilon", &block::set_epsilon, "epsilon"_a)
        .def("set_gain", &block::set_gain, "gain"_a)
        .def("set_metrics_interval", &block::set_metrics_interval, "n_blocks"_a)
        .def("gain", &block::gain)
        .def("bad_blocks", &block::bad_blocks)
        .def("bad_messages", &block::bad_messages);
}

const binding sequence_generator_binding{ stage::blocks, bind_sequence_generator };

} // namespace
} // namespace gr::drip::python
