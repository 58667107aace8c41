// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/scenario.h>

#include "io/scenario/values.h"

#include <algorithm>

namespace gr::drip {
namespace {

target moved(const array_geometry& array, const moving_reflector& start, double time_s)
{
    target now = static_cast<const target&>(start);
    now.angle_deg =
        array.turned_deg(start.angle_deg, start.angle_rate_deg_per_s * time_s);
    now.range_m = std::max(0.0, start.range_m + start.velocity_mps * time_s);
    return now;
}

} // namespace

drip::scene scenario::scene(double time_s) const
{
    drip::scene now;
    now.noise_db = radar.noise_db;
    for (const auto& start : radar.targets)
        now.targets.push_back(moved(designer, start, time_s));
    for (const auto& start : radar.interferers)
        now.interferers.push_back(moved(designer, start, time_s));
    return now;
}

downlink_options scenario::downlink() const
{
    if (users.channel.find('/') != std::string::npos)
        throw std::invalid_argument("users.channel is the file " + users.channel +
                                    ", which only gr_drip and Python read; here, write "
                                    "'given' and the matrix in users.matrix");
    if (users.channel == "room")
        throw std::invalid_argument("users.channel is room, which is a user_multipath");
    downlink_options options;
    options.n_users = users.count;
    options.n_tx = designer.n_tx;
    options.model = users.channel;
    options.channel = users.matrix;
    options.k_factor_db = users.k_factor_db;
    options.reflection_db = users.reflection_db;
    options.user_angles_deg = users.angles_deg;
    options.tx_spacing = designer.tx_spacing;
    options.tx_array = designer.tx_array;
    options.correlation = users.correlation;
    options.seed = seed;
    if (designer.is_wideband()) {
        options.subcarriers = designer.subcarriers;
        options.block_len = designer.block_len;
        options.taps = users.taps;
        if (users.channel != "given" && users.delay_spread_s > 0.0) {
            options.delay_spread_s = users.delay_spread_s;
            options.samp_rate = radio.samp_rate;
        }
    }
    return options;
}

user_multipath_options scenario::multipath(std::vector<channel_response> responses) const
{
    if (!designer.is_wideband())
        throw std::invalid_argument("the users' multipath needs waveform.subcarriers");
    user_multipath_options options;
    scenario drawn = *this;
    if (users.channel == "room" || !responses.empty())
        drawn.users.channel = "rayleigh";
    options.downlink = drawn.downlink();
    options.reflectors = scene().reflectors();
    options.freq_hz = radio.freq_hz;
    options.samp_rate = radio.samp_rate;
    options.speed_mps = users.speed_mps;
    options.responses = std::move(responses);
    options.response_interval_s = users.response_interval_s;
    if (users.channel == "room") {
        options.room = room;
        options.positions_m = users.positions_m;
    }
    return options;
}

room_echo_options scenario::room_echoes() const
{
    if (!room.is_set())
        throw std::invalid_argument(
            "the scenario has no room; give room.width_m and room.depth_m");
    return { designer,
             room,
             radio.freq_hz,
             radio.samp_rate,
             simulation.leakage_db,
             simulation.flaws,
             amplifier,
             seed };
}

std::vector<std::pair<std::string, scenario_value>>
scenario_values(const scenario& settings)
{
    scenario copy = settings;
    std::vector<std::pair<std::string, scenario_value>> values;
    for (const auto& key : keys_of(copy))
        values.emplace_back(key.name, key.value());
    return values;
}

std::string to_yaml(const scenario& settings)
{
    scenario copy = settings;
    const auto keys = keys_of(copy);
    std::vector<std::string> sections;
    for (const auto& key : keys) {
        const std::string section = key.name.substr(0, key.name.find('.'));
        if (std::find(sections.begin(), sections.end(), section) == sections.end())
            sections.push_back(section);
    }

    std::string text = "version: " + std::to_string(scenario_format_version) + "\n";
    for (const auto& section : sections) {
        std::string parent;
        for (const auto& key : keys) {
            if (key.name == section)
                text += section + ": " + write_value(key) + "\n";
            if (key.name.rfind(section + ".", 0) != 0)
                continue;
            if (parent.empty())
                text += section + ":\n";
            // The key of a reflector or a person is section.list.index.name.
            const size_t last_dot = key.name.rfind('.');
            const size_t list_dot = key.name.find('.', section.size() + 1);
            const bool in_list = list_dot != last_dot && list_dot != std::string::npos;
            const bool starts_item = parent != key.name.substr(0, last_dot);
            parent = key.name.substr(0, last_dot);
            const std::string name = key.name.substr(section.size() + 1);
            if (in_list && starts_item && parent.substr(list_dot) == ".0")
                text += "  " + name.substr(0, name.find('.')) + ":\n";
            if (in_list)
                text +=
                    (starts_item ? "    - " : "      ") + key.name.substr(last_dot + 1);
            else
                text += "  " + name;
            text += ": " + write_value(key) + "\n";
        }
    }
    return text;
}

} // namespace gr::drip
