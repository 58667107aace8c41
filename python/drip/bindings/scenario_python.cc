// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"

#include <gnuradio/drip/scenario.h>

namespace gr::drip::python {
namespace {

py::dict scenario_dict(const scenario& settings)
{
    py::dict values;
    for (const auto& [key, value] : scenario_values(settings))
        values[py::str(key)] = py::cast(value);
    return values;
}

//! A section as a named tuple, which cannot be changed by mistake.
py::object scenario_section(const scenario& settings, const std::string& section)
{
    py::dict fields;
    for (const auto& [key, value] : scenario_values(settings))
        if (key.rfind(section + ".", 0) == 0 && key.rfind('.') == section.size())
            fields[py::str(key.substr(section.size() + 1))] = py::cast(value);
    if (fields.empty())
        throw py::attribute_error("a scenario has no section '" + section + "'");
    return py::module_::import("collections")
        .attr("namedtuple")(section, fields.attr("keys")())(**fields);
}

py::dict array_keywords(const scenario& settings)
{
    py::dict keywords = scenario_section(settings, "array").attr("_asdict")();
    if (settings.designer.tx_array)
        keywords["tx_array"] = antenna_array(*settings.designer.tx_array);
    if (settings.designer.rx_array)
        keywords["rx_array"] = antenna_array(*settings.designer.rx_array);
    return keywords;
}

py::dict prefix_keywords(const scenario& settings)
{
    if (!settings.designer.is_wideband())
        return {};
    const cyclic_prefix prefix(settings.designer.block_len, settings.prefix);
    return py::dict("prefix_len"_a = prefix.prefix_len(),
                    "crossfade_len"_a = prefix.crossfade_len());
}

//! Each draw has other furniture, and other places for the users unless they are given.
py::list draw_rooms(const scenario& settings, size_t count)
{
    user_multipath_options options = settings.multipath();
    py::list rooms;
    for (size_t i = 0; i < count; ++i, ++options.downlink.seed)
        rooms.append(
            response_to_numpy(user_multipath(options).response(0.0))
                .attr("reshape")(-1, settings.users.count, settings.designer.n_tx));
    return rooms;
}

py::list draw_channels(const scenario& settings, size_t count)
{
    if (settings.users.channel == "room")
        return draw_rooms(settings, count);
    const designer_options& design = settings.designer;
    downlink_channel model(settings.downlink(), settings.scene().reflectors());
    py::list fades;
    for (size_t i = 0; i < count; ++i, model.fade())
        if (design.is_wideband())
            fades.append(response_to_numpy(
                             model.impulse().on(design.subcarriers, design.block_len))
                             .attr("reshape")(-1, settings.users.count, design.n_tx));
        else
            fades.append(py::cast(model.channel()));
    return fades;
}

designer_options options_with_reference(const scenario& settings,
                                        const cmatrix& reference)
{
    designer_options options = settings.designer;
    if (!reference.empty())
        options.reference = reference;
    else if (file_path(settings.waveform.reference).is_absolute())
        throw py::value_error(
            "waveform.reference is the file " + settings.waveform.reference +
            "; give its matrix as `reference`, or use scenarios.inputs.designer_options");
    return options;
}

//! Messages quote the file, which need not be UTF-8.
template <typename Reader>
scenario with_readable_errors(const Reader& read)
{
    try {
        return read();
    } catch (const std::invalid_argument& error) {
        throw py::value_error(
            py::str(py::bytes(error.what()).attr("decode")("utf-8", "replace")));
    }
}

//! The file readers are Python's.
antenna_array read_table_file(const array_settings& keys, int n_elements)
{
    try {
        const py::object path =
            py::module_::import("os").attr("fsdecode")(py::bytes(keys.table));
        return py::module_::import("gnuradio.drip.files")
            .attr("read_antenna_array")(path, n_elements,
                                        "variable"_a = keys.table_variable,
                                        "layout"_a = keys.table_layout)
            .cast<antenna_array>();
    } catch (const py::error_already_set& error) {
        if (!error.matches(PyExc_ValueError) && !error.matches(PyExc_OSError))
            throw;
        throw std::invalid_argument(py::str(error.value()));
    }
}

void bind_scenario(py::module_& m)
{
    py::class_<scenario>(m, "scenario",
                         "A scenario file's contents, read-only: s.radio.freq_hz or "
                         "s['radio.freq_hz'].")
        .def_readonly("seed", &scenario::seed)
        .def("scene", &scenario::scene, "time_s"_a = 0.0)
        .def("designer_options", &options_with_reference, "reference"_a = py::none())
        .def("array_keywords", &array_keywords,
             "The sizes, spacings and arrays, as the blocks' keywords.")
        .def("prefix_keywords", &prefix_keywords,
             "prefix_len and crossfade_len, with their defaults; empty if narrowband.")
        .def_property_readonly(
            "is_wideband",
            [](const scenario& self) { return self.designer.is_wideband(); })
        .def_property_readonly("has_room",
                               [](const scenario& self) { return self.room.is_set(); })
        .def_property_readonly(
            "symbols_per_block",
            [](const scenario& self) { return self.designer.symbols_per_block(); })
        .def("geometry",
             [](const scenario& self) -> array_geometry { return self.designer; })
        .def("draw_channels", &draw_channels, "count"_a, "Consecutive fades of H.")
        .def("to_dict", &scenario_dict, "Every dotted key with its value.")
        .def("to_yaml", &to_yaml)
        .def("__getattr__", &scenario_section)
        .def("__getitem__",
             [](const scenario& self, const py::str& key) -> py::object {
                 return scenario_dict(self)[key];
             })
        .def(py::pickle([](const scenario& self) { return to_yaml(self); },
                        [](const std::string& text) { return parse_scenario(text); }));

    m.def(
        "read_scenario",
        [](const std::string& path, const scenario_overrides& overrides) {
            return with_readable_errors(
                [&] { return read_scenario(path, overrides, read_table_file); });
        },
        "path"_a, "overrides"_a = py::list());
    m.def(
        "parse_scenario",
        [](const std::string& text, const scenario_overrides& overrides,
           const std::string& path) {
            return with_readable_errors(
                [&] { return parse_scenario(text, overrides, path, read_table_file); });
        },
        "text"_a, "overrides"_a = py::list(), "path"_a = "scenario");
}

const binding scenario_binding{ stage::classes, bind_scenario };

} // namespace
} // namespace gr::drip::python
