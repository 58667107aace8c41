// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace gr::drip::sim {
namespace {

using choices = std::vector<std::string>;

constexpr double most_gain_db = 30.0;

void publish_clock(uhd::property_tree& tree,
                   const uhd::fs_path& board,
                   const device_parts& device)
{
    for (const char* source : { "clock_source", "time_source" })
        publish_choice(tree, board / source, { "internal", "external", "gpsdo" });
    tree.create<uhd::sensor_value_t>(board / "sensors/ref_locked")
        .set({ "Ref", true, "locked", "unlocked" });

    tree.create<double>(board / "tick_rate").set(device.options.world.radio.samp_rate);
    publish_ring_time(tree, board, device);
}

void publish_direction(uhd::property_tree& tree,
                       const uhd::fs_path& board,
                       const device_parts& device,
                       const std::string& direction)
{
    const bool receives = direction == "rx";
    const radio_settings& radio = device.options.world.radio;
    const auto knobs = device.knobs;
    auto& gains_db = receives ? knobs->rx_gains_db : knobs->tx_gains_db;
    tree.create<int>(board / (direction + "_codecs/A/gains"));

    uhd::usrp::subdev_spec_t spec;
    for (size_t channel = 0; channel < gains_db.size(); ++channel) {
        spec.emplace_back("A", std::to_string(channel));
        const uhd::fs_path dsp = board / (direction + "_dsps") / channel;
        publish_fixed(tree, dsp / "rate", radio.samp_rate);
        publish_fixed(tree, dsp / "freq", 0.0);

        const uhd::fs_path front =
            board / "dboards/A" / (direction + "_frontends") / channel;
        tree.create<std::string>(front / "name").set("virtual");
        tree.create<std::string>(front / "connection").set("IQ");
        tree.create<uhd::sensor_value_t>(front / "sensors/lo_locked")
            .set({ "LO", true, "locked", "unlocked" });
        publish_fixed(tree, front / "freq", radio.freq_hz);
        publish_fixed(tree, front / "bandwidth", radio.samp_rate);
        tree.create<uhd::meta_range_t>(front / "gains/PGA/range")
            .set({ 0.0, most_gain_db, 0.01 });
        tree.create<double>(front / "gains/PGA/value")
            .set_coercer(
                [](double db) { return db > 0.0 ? std::min(db, most_gain_db) : 0.0; })
            .add_coerced_subscriber(
                [knobs, gain = &gains_db[channel]](double db) { *gain = db; })
            .set(0.0);
        auto& antenna = publish_choice(tree, front / "antenna",
                                       receives ? choices{ "RX2", "TX/RX", "CAL" }
                                                : choices{ "TX/RX" });
        if (receives)
            antenna.add_coerced_subscriber(
                [knobs](const std::string& port) { knobs->hears_loop = port == "CAL"; });
    }
    tree.create<uhd::usrp::subdev_spec_t>(board / (direction + "_subdev_spec")).set(spec);
}

} // namespace

void publish_fixed(uhd::property_tree& tree, const uhd::fs_path& path, double value)
{
    tree.create<uhd::meta_range_t>(path / "range").set({ value, value });
    tree.create<double>(path / "value")
        .set_coercer([value](double) { return value; })
        .set(value);
}

uhd::property<std::string>&
publish_choice(uhd::property_tree& tree, const uhd::fs_path& path, const choices& options)
{
    tree.create<choices>(path / "options").set(options);
    return tree.create<std::string>(path / "value")
        .set_coercer([options, path](const std::string& wanted) {
            if (std::find(options.begin(), options.end(), wanted) == options.end())
                throw uhd::value_error("drip_sim has no " + path.leaf() + " " + wanted);
            return wanted;
        })
        .set(options.front());
}

void publish_names(uhd::property_tree& tree,
                   const uhd::fs_path& board,
                   const std::string& name)
{
    if (!tree.exists("/name"))
        tree.create<std::string>("/name").set("DRIP virtual radio");
    tree.create<std::string>(board / "name").set(name);
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["name"] = "drip_sim";
    eeprom["serial"] = "virtual";
    tree.create<uhd::usrp::mboard_eeprom_t>(board / "eeprom").set(eeprom);
}

void publish_ring_time(uhd::property_tree& tree,
                       const uhd::fs_path& board,
                       const device_parts& device)
{
    const double rate = device.options.world.radio.samp_rate;
    const auto now = [rate, knobs = device.knobs, ring = device.ring] {
        return to_time_spec(static_cast<int64_t>(ring->written()) + knobs->clock_offset,
                            rate);
    };
    const auto set = [rate, knobs = device.knobs, ring = device.ring](const auto& time) {
        knobs->clock_offset =
            to_sample(time, rate) - static_cast<int64_t>(ring->written());
    };
    tree.create<uhd::time_spec_t>(board / "time/now")
        .set_publisher(now)
        .add_coerced_subscriber(set);
    // A host waits for the pulse while nothing streams, so it follows the wall.
    tree.create<uhd::time_spec_t>(board / "time/pps")
        .set_publisher([opened = std::chrono::steady_clock::now()] {
            const auto age = std::chrono::steady_clock::now() - opened;
            return uhd::time_spec_t(static_cast<double>(age / std::chrono::seconds(1)));
        })
        .add_coerced_subscriber(set);
    tree.create<uhd::time_spec_t>(board / "time/cmd").set(uhd::time_spec_t(0.0));
}

void publish_properties(uhd::property_tree& tree, const device_parts& device)
{
    const uhd::fs_path board = "/mboards/0";
    publish_names(tree, board, "drip_sim");
    publish_clock(tree, board, device);
    publish_direction(tree, board, device, "rx");
    publish_direction(tree, board, device, "tx");
}

} // namespace gr::drip::sim
