// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/limits.h>

namespace gr::drip::python {
namespace {

//! Gives a class the repr "name(field=value, ...)".
template <typename Class>
void repr_fields(Class& bound, const std::vector<const char*>& fields)
{
    bound.def("__repr__", [fields](const py::object& self) {
        py::list items;
        for (const char* field : fields)
            items.append(py::str("{}={!r}").format(field, self.attr(field)));
        return py::str("{}({})").format(py::type::of(self).attr("__name__"),
                                        py::str(", ").attr("join")(items));
    });
}

//! Hands out copies: a reference into the vector would dangle once that is replaced.
template <typename Item>
void def_tuple(py::class_<scene>& scenes,
               const char* name,
               std::vector<Item> scene::*member)
{
    scenes.def_property(
        name,
        [member](const scene& self) {
            return py::tuple(py::cast(std::vector(self.*member)));
        },
        [member](scene& self, std::vector<Item> items) {
            self.*member = std::move(items);
        });
}

void bind_scene(py::module_& m)
{
    py::class_<reflector> interferers(m, "interferer", "A reflector to reject.");
    interferers
        .def(py::init<double, double, double, double>(), "angle_deg"_a,
             "power_db"_a = 0.0, "range_m"_a = 0.0, "velocity_mps"_a = 0.0)
        .def_readonly("angle_deg", &reflector::angle_deg)
        .def_readonly("power_db", &reflector::power_db)
        .def_readonly("range_m", &reflector::range_m)
        .def_readonly("velocity_mps", &reflector::velocity_mps);
    repr_fields(interferers, { "angle_deg", "power_db", "range_m", "velocity_mps" });

    py::class_<target, reflector> targets(m, "target", "A reflector to see.");
    targets
        .def(py::init([](double angle, double power, std::optional<double> floor,
                         double range, double velocity, double tolerance) {
                 return target{ { angle, power, range, velocity },
                                floor.value_or(no_floor_db),
                                tolerance };
             }),
             "angle_deg"_a, "power_db"_a = 0.0, "min_sinr_db"_a = py::none(),
             "range_m"_a = 0.0, "velocity_mps"_a = 0.0, "angle_tolerance_deg"_a = 0.0)
        .def_readonly("min_sinr_db", &target::min_sinr_db)
        .def_readonly("angle_tolerance_deg", &target::angle_tolerance_deg);
    repr_fields(targets, { "angle_deg", "power_db", "min_sinr_db", "range_m",
                           "velocity_mps", "angle_tolerance_deg" });

    py::class_<scene> scenes(m, "scene", "What the radar faces.");
    scenes
        .def(py::init([](std::vector<target> wanted, std::vector<interferer> unwanted,
                         double noise_db, bool resolved) {
                 scene made{ std::move(wanted), std::move(unwanted), noise_db, resolved };
                 made.validate();
                 return made;
             }),
             "targets"_a = py::list(), "interferers"_a = py::list(),
             "noise_db"_a = scene().noise_db, "resolved"_a = false)
        .def_readwrite("resolved", &scene::resolved)
        .def_readwrite("noise_db", &scene::noise_db);
    def_tuple(scenes, "targets", &scene::targets);
    def_tuple(scenes, "interferers", &scene::interferers);
    repr_fields(scenes, { "targets", "interferers", "noise_db", "resolved" });
}

using optional_array = std::optional<antenna_array>;

antenna_array array_from(const rmatrix& positions,
                         const std::optional<dense_array<double>>& angles_deg,
                         const cmatrix& response)
{
    const bool has_response = response.rows() > 0 || response.cols() > 0;
    if (!angles_deg && !has_response && (positions.rows() > 0 || positions.cols() > 0))
        return antenna_array(positions);
    if (!angles_deg || !has_response || !positions.empty())
        throw py::value_error("give either positions, or angles_deg and response");
    return { { angles_deg->data(), angles_deg->data() + angles_deg->size() }, response };
}

py::array_t<cdouble> steering_at(const antenna_array& array,
                                 const dense_array<double>& angles_deg)
{
    std::vector<py::ssize_t> shape(angles_deg.shape(),
                                   angles_deg.shape() + angles_deg.ndim());
    shape.push_back(array.n_elements());
    py::array_t<cdouble> rows(shape);
    cdouble* next = rows.mutable_data();
    for (py::ssize_t i = 0; i < angles_deg.size(); ++i)
        for (const cdouble response : array.steering(angles_deg.data()[i]))
            *next++ = response;
    return rows;
}

py::object table_angles(const antenna_array& array)
{
    return array.is_measured() ? py::object(to_numpy(array.angles_deg())) : py::none();
}

void bind_antenna_array(py::module_& m)
{
    py::class_<antenna_array> arrays(
        m, "antenna_array",
        "An array from positions (n, 2) in wavelengths, or from a measured response "
        "(len(angles_deg), n); see docs/arrays.md.");
    arrays
        .def(py::init(&array_from), "positions"_a = py::none(),
             "angles_deg"_a = py::none(), "response"_a = py::none())
        .def_static("uniform_line", &antenna_array::uniform_line, "n_elements"_a,
                    "spacing"_a = 0.5)
        .def("steering", &steering_at, "angle_deg"_a,
             "The elements' responses, along a last axis, at one angle or at many.")
        .def_property_readonly("n_elements", &antenna_array::n_elements)
        .def_property_readonly("min_angle_deg", &antenna_array::min_angle_deg)
        .def_property_readonly("max_angle_deg", &antenna_array::max_angle_deg)
        .def_property_readonly("uniform_spacing", &antenna_array::uniform_spacing)
        .def_property_readonly("is_measured", &antenna_array::is_measured)
        .def_property_readonly("positions", &antenna_array::positions)
        .def_property_readonly("angles_deg", &table_angles)
        .def_property_readonly("response", &antenna_array::response)
        .def_property_readonly("skipped_rows", &antenna_array::skipped_rows)
        .def("__reduce__", [](const antenna_array& self) {
            return py::make_tuple(
                py::type::of<antenna_array>(),
                py::make_tuple(self.positions(), table_angles(self), self.response()));
        });
    repr_fields(arrays,
                { "n_elements", "is_measured", "min_angle_deg", "max_angle_deg" });
}

//! Hands out copies: a reference into the optional would dangle once that is emptied.
void def_array(py::class_<array_geometry>& arrays,
               const char* name,
               optional_array array_geometry::*member)
{
    arrays.def_property(
        name, [member](const array_geometry& self) { return self.*member; },
        [member](array_geometry& self, optional_array array) {
            self.*member = std::move(array);
        });
}

void bind_geometry(py::module_& m)
{
    py::class_<array_geometry> arrays(m, "array_geometry", "Spacings in wavelengths.");
    arrays
        .def(py::init([](int n_tx, int n_rx, double tx_spacing, double rx_spacing,
                         const optional_array& tx_array, const optional_array& rx_array) {
                 array_geometry made{ n_tx, n_rx, tx_spacing, rx_spacing };
                 made.tx_array = tx_array;
                 made.rx_array = rx_array;
                 made.validate();
                 return made;
             }),
             "n_tx"_a, "n_rx"_a, "tx_spacing"_a = 0.5, "rx_spacing"_a = 0.5,
             "tx_array"_a = py::none(), "rx_array"_a = py::none())
        .def("tx", &array_geometry::tx, "tx_array, or else the line.")
        .def("rx", &array_geometry::rx, "rx_array, or else the line.")
        .def_readwrite("n_tx", &array_geometry::n_tx)
        .def_readwrite("n_rx", &array_geometry::n_rx)
        .def_readwrite("tx_spacing", &array_geometry::tx_spacing)
        .def_readwrite("rx_spacing", &array_geometry::rx_spacing);
    def_array(arrays, "tx_array", &array_geometry::tx_array);
    def_array(arrays, "rx_array", &array_geometry::rx_array);
    repr_fields(arrays, { "n_tx", "n_rx", "tx_spacing", "rx_spacing" });

    m.def(
        "steering_vector",
        [](int n_antennas, double angle_deg, double spacing) {
            return to_numpy(steering_vector(n_antennas, angle_deg, spacing));
        },
        "n_antennas"_a, "angle_deg"_a, "spacing"_a = 0.5);
}

void bind_constellation(py::module_& m)
{
    py::class_<constellation>(m, "constellation", "Gray-coded points of unit power.")
        .def(py::init<const std::string&>(), "name"_a)
        .def_property_readonly("name", &constellation::name)
        .def_property_readonly("bits_per_symbol", &constellation::bits_per_symbol)
        .def_property_readonly(
            "points", [](const constellation& self) { return to_numpy(self.points()); })
        .def("decide", py::vectorize(&constellation::decide), "samples"_a);
}

const binding array_binding{ stage::values, [](py::module_& m) {
                                m.attr("max_antennas") = max_antennas;
                                m.attr("max_users") = max_users;
                                m.attr("max_block_len") = max_block_len;
                                m.attr("max_reflectors") = max_reflectors;
                                m.attr("no_floor_db") = no_floor_db;
                                bind_scene(m);
                                bind_antenna_array(m);
                                bind_geometry(m);
                                bind_constellation(m);
                            } };

} // namespace
} // namespace gr::drip::python
