// SPDX-License-Identifier: GPL-3.0-or-later
#include "reading_class.h"

#include <gnuradio/drip/radio.h>
#include <gnuradio/drip/radio_presets.h>

namespace gr::drip::python {
namespace {

void bind_radio_values(py::module_& m)
{
    DRIP_BIND_READING(m, radio_options, args, n_tx, n_rx, freq_hz, samp_rate, tx_gain_db,
                      rx_gain_db, clock_source, time_source, tx_subdev, rx_subdev,
                      tx_antenna, rx_antenna);
    DRIP_BIND_READING(m, radio_preset, name, wideband, options);
    DRIP_BIND_READING(m, channel_status, freq_hz, gain_db, min_gain_db, max_gain_db,
                      antenna, antennas, lo_locked);
    DRIP_BIND_READING(m, radio_status, name, is_virtual, clock_runs, n_boards,
                      master_clock_hz, samp_rate, ref_locked, warnings)
        .def_readonly("tx", &radio_status::tx)
        .def_readonly("rx", &radio_status::rx);
    DRIP_BIND_READING(m, radio_capture, samples, time_s, offset_samples);
    DRIP_BIND_READING(m, radio_reading, bursts, late_bursts, underflows, skips, samples,
                      overflows, restarts, missed_windows, error);
    m.def("radio_presets", [] { return radio_presets(); });
    m.def("merge_radio_args", &merge_radio_args, "preset"_a, "extra"_a);
}

//! A keyword that is left out, or None, keeps the preset's value.
radio_device::sptr open_radio_device(const std::string& preset,
                                     const std::string& args,
                                     const py::dict& keywords)
{
    radio_options options = preset_options(preset, args);
    const auto take = [&](const char* name, auto& value) {
        const py::object given = keywords.attr("pop")(name, py::none());
        try {
            if (!given.is_none())
                value = given.cast<std::decay_t<decltype(value)>>();
        } catch (const py::cast_error&) {
            throw py::type_error(std::string(name) + " cannot be " +
                                 std::string(py::repr(given)));
        }
    };
    take("n_tx", options.n_tx);
    take("n_rx", options.n_rx);
    take("freq_hz", options.freq_hz);
    take("samp_rate", options.samp_rate);
    take("tx_gain_db", options.tx_gain_db);
    take("rx_gain_db", options.rx_gain_db);
    take("clock_source", options.clock_source);
    take("time_source", options.time_source);
    take("tx_subdev", options.tx_subdev);
    take("rx_subdev", options.rx_subdev);
    take("tx_antenna", options.tx_antenna);
    take("rx_antenna", options.rx_antenna);
    if (!keywords.empty())
        throw py::type_error("a radio has no keyword " +
                             std::string(py::repr(keywords.begin()->first)));
    const py::gil_scoped_release unlocked;
    return std::make_shared<radio_device>(options);
}

void bind_radio_device(py::module_& m)
{
    py::class_<radio_device, radio_device::sptr>(
        m, "radio_device",
        "An open USRP, without a flowgraph. Also takes the fields of radio_options as "
        "keywords; see docs/radio.md.")
        .def(py::init([](const std::string& preset, const std::string& args,
                         const py::kwargs& keywords) {
                 return open_radio_device(preset, args, keywords);
             }),
             "preset"_a = "", "args"_a = "")
        .def("options", &radio_device::options, without_gil())
        .def("status", &radio_device::status, without_gil())
        .def("now_s", &radio_device::now_s, without_gil())
        .def("set_tx_gain", &radio_device::set_tx_gain, "gain_db"_a,
             "channel"_a = py::none(), without_gil())
        .def("set_rx_gain", &radio_device::set_rx_gain, "gain_db"_a,
             "channel"_a = py::none(), without_gil())
        .def("set_rx_antenna", &radio_device::set_rx_antenna, "antenna"_a, without_gil())
        .def("set_freq", &radio_device::set_freq, "freq_hz"_a, without_gil())
        .def("probe", &radio_device::probe, "burst"_a, "window_len"_a, without_gil());
}

void bind_radio_block(py::module_& m)
{
    const streaming_options usual;
    py::class_<radio, gr::hier_block2, radio::sptr>(
        m, "radio",
        "A USRP with one wire each way. Give it a radio_device, or the keywords of one.")
        .def(py::init([](const radio_device::sptr& device, bool windows, int extra) {
                 return radio::make(device, { windows, extra });
             }),
             "device"_a, py::kw_only(), "windows"_a = usual.windows,
             "window_extra_samples"_a = usual.window_extra_samples)
        .def(py::init([](const std::string& preset, const std::string& args, bool windows,
                         int extra, const py::kwargs& keywords) {
                 return radio::make(open_radio_device(preset, args, keywords),
                                    { windows, extra });
             }),
             "preset"_a = "", "args"_a = "", py::kw_only(), "windows"_a = usual.windows,
             "window_extra_samples"_a = usual.window_extra_samples)
        .def_property_readonly("device", &radio::device)
        .def("reading", &radio::reading, without_gil())
        .def("bad_messages", &radio::bad_messages);
}

const binding radio_values_binding{ stage::values, bind_radio_values };
const binding radio_device_binding{ stage::classes, bind_radio_device };
const binding radio_block_binding{ stage::blocks, bind_radio_block };

} // namespace
} // namespace gr::drip::python
