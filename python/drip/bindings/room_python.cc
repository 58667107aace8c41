// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"
#include "reading_class.h"

#include <gnuradio/drip/room_channel.h>
#include <gnuradio/drip/scenario.h>

namespace gr::drip::python {
namespace {

rmatrix furniture_rows(const room_echoes& world)
{
    const std::vector<scatterer>& pieces = world.room().furniture();
    rmatrix rows(static_cast<int>(pieces.size()), 3);
    for (int k = 0; k < rows.rows(); ++k) {
        rows(k, 0) = pieces[k].x_m;
        rows(k, 1) = pieces[k].y_m;
        rows(k, 2) = pieces[k].rcs_m2;
    }
    return rows;
}

//! With the channel's file read, which only Python can do.
user_multipath_options multipath_of(const scenario& settings)
{
    if (!file_path(settings.users.channel).is_absolute())
        return settings.multipath();
    const py::tuple found = py::module_::import("gnuradio.drip.scenarios.inputs")
                                .attr("fitted_channels")(settings);
    std::vector<channel_response> responses;
    for (const py::handle each : py::object(found[1]))
        responses.push_back(response_from(py::reinterpret_borrow<py::object>(each)));
    return found[0].cast<scenario>().multipath(std::move(responses));
}

void bind_person_state(py::module_& m)
{
    DRIP_BIND_READING(m, person_state, x_m, y_m, vx_mps, vy_mps, range_m, angle_deg,
                      velocity_mps)
        .doc() = "Where a simulated person's torso is: the truth, for scoring only.";
}

void bind_room_models(py::module_& m)
{
    py::class_<room_echoes>(m, "room_echoes",
                            "What a calibrated radio with no delay receives of its own "
                            "bursts in a scenario's room.")
        .def(py::init([](const scenario& settings) {
                 return room_echoes(settings.room_echoes());
             }),
             "scenario"_a)
        .def("receive", &room_echoes::receive, "burst"_a, "time_s"_a,
             "extra_samples"_a = 256,
             "The window (n_rx, n + extra_samples) of a burst (n_tx, n) that starts at "
             "time_s. Unit power is room.tx_power_dbm.")
        .def(
            "response",
            [](const room_echoes& self, double time_s,
               const std::vector<int>& subcarriers, int block_len) {
                return response_to_numpy(self.response(time_s, subcarriers, block_len));
            },
            "time_s"_a, "subcarriers"_a, "block_len"_a,
            "Echoes and leakage, (len(subcarriers), n_rx, n_tx), without noise or flaws.")
        .def(
            "people",
            [](const room_echoes& self, double time_s) {
                return self.room().people(time_s);
            },
            "time_s"_a, "A person_state for each person.")
        .def("furniture", &furniture_rows, "A row (x_m, y_m, rcs_m2) for each piece.")
        .def_property_readonly("noise_power", &room_echoes::noise_power,
                               "Per received sample.");

    py::class_<user_multipath>(m, "user_multipath",
                               "A wideband scenario's channel to the users as time "
                               "passes: the truth that the virtual radio plays.")
        .def(py::init([](const scenario& settings) {
                 return user_multipath(multipath_of(settings));
             }),
             "scenario"_a)
        .def(
            "response",
            [](const user_multipath& self, double time_s) {
                return response_to_numpy(self.response(time_s));
            },
            "time_s"_a, "H, as (len(subcarriers), n_users, n_tx).")
        .def("positions_m", &user_multipath::positions_m, "time_s"_a,
             "A row (x, y) for each user; None unless users.channel is room.")
        .def("noise_power", &user_multipath::noise_power, "snr_db"_a,
             "The noise per sample that gives snr_db, at unit power per antenna.");

    py::class_<room_channel, gr::block, gr::basic_block, room_channel::sptr>(
        m, "room_channel",
        "A room in place of a radio. Tagged bursts go in; a window for each comes out of "
        "the radar's ports, and of each user's port that is connected.")
        .def(py::init([](const scenario& settings, double amplitude, int extra_samples,
                         bool vector_ports) {
                 const room_echo_options echoes = settings.room_echoes();
                 return room_channel::make(echoes, multipath_of(settings),
                                           settings.users.snr_db, amplitude,
                                           extra_samples, vector_ports);
             }),
             "scenario"_a, "amplitude"_a = 0.25, "extra_samples"_a = 256,
             "vector_ports"_a = false)
        .def("bursts", &room_channel::bursts, "How many bursts have gone through.");
}

const binding person_state_binding{ stage::values, bind_person_state };
const binding room_binding{ stage::blocks, bind_room_models };

} // namespace
} // namespace gr::drip::python
