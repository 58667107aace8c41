// SPDX-License-Identifier: GPL-3.0-or-later
// The format of scenario files. A key is a field in scenario.h, a line here and a row in
// docs/scenarios.md; reading, overriding, writing and Python all follow from the line.
#include "io/scenario/keys.h"

#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/limits.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace gr::drip {
namespace {

std::vector<std::string> methods_and_baselines()
{
    std::vector<std::string> names = method_names();
    names.insert(names.end(), baseline_names().begin(), baseline_names().end());
    return names;
}

scenario_key
choice(std::string name, std::string* field, std::vector<std::string> choices)
{
    return { std::move(name), field, 0.0, 0.0, std::move(choices) };
}

scenario_key
path_or(std::string name, std::string* field, std::vector<std::string> choices)
{
    return { std::move(name), field, 0.0, 0.0, std::move(choices), true };
}

std::vector<scenario_key> fixed_keys(scenario& s)
{
    // clang-format off
    return {
        { "seed", &s.seed },
        { "array.n_tx", &s.designer.n_tx, 1, max_antennas },
        { "array.n_rx", &s.designer.n_rx, 1, max_antennas },
        { "array.tx_spacing", &s.designer.tx_spacing, 0.001, 100 },
        { "array.rx_spacing", &s.designer.rx_spacing, 0.001, 100 },
        { "waveform.block_len", &s.designer.block_len, 1, max_block_len },
        { "waveform.subcarriers", &s.designer.subcarriers, 0, 0, {}, false,
          max_block_len },
        { "waveform.prefix_len", &s.prefix.prefix_len, 0, max_block_len },
        { "waveform.crossfade_len", &s.prefix.crossfade_len, 0, max_block_len },
        { "waveform.stop_evm_db", &s.designer.stop_evm_db, -300, 0 },
        { "waveform.papr_db", &s.designer.papr_db, 0, 100 },
        choice("waveform.papr_mode", &s.designer.papr_mode, { "array", "per_antenna" }),
        { "waveform.papr_weight", &s.designer.papr_weight, 0, 1e30 },
        { "waveform.pulse", &s.waveform.pulse },
        { "waveform.epsilon", &s.designer.epsilon, 0, 100 },
        { "waveform.constellation", &s.waveform.constellation },
        choice("waveform.code_rate", &s.waveform.code_rate,
               { "", "none", "1/2", "2/3", "3/4", "5/6" }),
        choice("waveform.objective", &s.designer.objective, { "mui", "zf_distance" }),
        choice("waveform.method", &s.designer.method, methods_and_baselines()),
        { "waveform.bccd_iterations", &s.designer.bccd_iterations, 1, 10000 },
        { "waveform.bccd_updates", &s.designer.bccd_updates, 1, 10000 },
        { "waveform.gain", &s.designer.gain, 1e-30, 1e20 },
        { "waveform.snr_db", &s.waveform.snr_db, -100, 200 },
        path_or("waveform.reference", &s.waveform.reference,
                { "chirp", "orthogonal_lfm" }),
        { "waveform.reference_variable", &s.waveform.reference_variable },
        { "waveform.reference_layout", &s.waveform.reference_layout },
        { "waveform.threads", &s.designer.threads, 1, 256 },
        { "waveform.max_evm_db", &s.designer.max_evm_db, -100, 0 },
        choice("waveform.priority", &s.waveform.priority, { "", "users", "radar" }),
        { "users.count", &s.users.count, 1, max_users },
        { "users.snr_db", &s.users.snr_db, -100, 200 },
        path_or("users.channel", &s.users.channel,
                { "rayleigh", "rician", "given", "room" }),
        { "users.channel_variable", &s.users.channel_variable },
        { "users.channel_layout", &s.users.channel_layout },
        { "users.matrix", &s.users.matrix },
        { "users.taps", &s.users.taps },
        { "users.delay_spread_s", &s.users.delay_spread_s, 0, 1e-3 },
        { "users.k_factor_db", &s.users.k_factor_db, -100, 100 },
        { "users.reflection_db", &s.users.reflection_db, -200, 100 },
        { "users.angles_deg", &s.users.angles_deg, -180, 180 },
        { "users.correlation", &s.users.correlation, 0, 1 },
        { "users.fade_s", &s.users.fade_s, 0, 1e6 },
        { "users.clock_offset_ppm", &s.users.clock_offset_ppm, -100, 100 },
        { "users.speed_mps", &s.users.speed_mps, 0, 100 },
        { "users.positions_m", &s.users.positions_m, -1e4, 1e4 },
        { "users.response_interval_s", &s.users.response_interval_s, 1e-6, 1e6 },
        { "radar.noise_db", &s.radar.noise_db, -200, 100 },
        { "radio.freq_hz", &s.radio.freq_hz, 1e3, 1e12 },
        { "radio.samp_rate", &s.radio.samp_rate, 1e3, 1e9 },
        { "radio.sps", &s.radio.sps, 2, 16 },
        { "radio.rolloff", &s.radio.rolloff, 0.1, 1 },
        { "radio.frame_len", &s.radio.frame_len, 256, 32768 },
        { "radio.burst_rate_hz", &s.radio.burst_rate_hz, 0.1, 1e9 },
        { "radio.blocks_per_burst", &s.radio.blocks_per_burst, 2, 32768 },
        { "radio.args", &s.radio.args },
        { "radio.tx_gain_db", &s.radio.tx_gain_db, -100, 100 },
        { "radio.rx_gain_db", &s.radio.rx_gain_db, -100, 100 },
        { "radio.clock_source", &s.radio.clock_source },
        { "radio.time_source", &s.radio.time_source },
        { "radio.tx_subdev", &s.radio.tx_subdev },
        { "radio.rx_subdev", &s.radio.rx_subdev },
        { "radio.tx_antenna", &s.radio.tx_antenna },
        { "radio.rx_antenna", &s.radio.rx_antenna },
        { "simulation.delay_samples", &s.simulation.delay_samples, 0, 4000 },
        { "simulation.leakage_db", &s.simulation.leakage_db, -300, 40 },
        { "simulation.gain_error_db", &s.simulation.gain_error_db, 0, 20 },
        { "simulation.phase_error_deg", &s.simulation.phase_error_deg, 0, 180 },
        { "simulation.delay_skew_samples", &s.simulation.delay_skew_samples, 0, 1 },
        { "simulation.phase_noise_deg", &s.simulation.flaws.phase_noise_deg, 0, 20 },
        { "simulation.drift_deg", &s.simulation.flaws.drift_deg, 0, 180 },
        { "simulation.image_db", &s.simulation.flaws.image_db, no_flaw_db, 0 },
        { "simulation.carrier_db", &s.simulation.flaws.carrier_db, no_flaw_db, 0 },
        { "simulation.dc_db", &s.simulation.flaws.dc_db, no_flaw_db, 0 },
        choice("amplifier.model", &s.amplifier.model,
               { "none", "clip", "rapp", "saleh", "table", "memory_polynomial" }),
        path_or("amplifier.file", &s.amplifier.file, {}),
        { "amplifier.level_db", &s.amplifier.level_db, -100, 100 },
        { "amplifier.smoothness", &s.amplifier.smoothness, 0.1, 100 },
        { "room.width_m", &s.room.width_m, 0, 200 },
        { "room.depth_m", &s.room.depth_m, 0, 200 },
        { "room.furniture", &s.room.furniture, 0, max_furniture },
        { "room.furniture_rcs_m2", &s.room.furniture_rcs_m2, 0, 1e4 },
        { "room.furniture_spread_db", &s.room.furniture_spread_db, 0, 20 },
        { "room.objects", &s.room.objects, -1e4, 1e4, {}, false, max_furniture },
        { "room.wall_reflection_db", &s.room.wall_reflection_db, -300, 0 },
        { "room.wall_bounces", &s.room.wall_bounces },
        { "room.tx_power_dbm", &s.room.tx_power_dbm, -100, 100 },
        { "room.antenna_gain_dbi", &s.room.antenna_gain_dbi, -30, 30 },
        { "room.noise_figure_db", &s.room.noise_figure_db, -200, 100 },
        { "room.min_sinr_db", &s.room.min_sinr_db, -1000, 300 },
    };
    // clang-format on
}

std::vector<scenario_key> array_keys(const std::string& prefix, array_settings& a)
{
    return {
        { prefix + "positions", &a.positions, -1e4, 1e4 },
        path_or(prefix + "table", &a.table, {}),
        { prefix + "table_variable", &a.table_variable },
        { prefix + "table_layout", &a.table_layout },
        { prefix + "angles_deg", &a.angles_deg, -360, 360, {}, false, max_table_rows },
        { prefix + "response", &a.response, 0, 0, {}, false, max_table_rows },
    };
}

std::vector<scenario_key> reflector_keys(moving_reflector& r, bool is_target)
{
    std::vector<scenario_key> keys = {
        { "angle_deg", &r.angle_deg, -180, 180 },
        { "power_db", &r.power_db, -200, 100 },
        { "range_m", &r.range_m, 0, 1e7 },
        { "velocity_mps", &r.velocity_mps, -1e5, 1e5 },
        { "angle_rate_deg_per_s", &r.angle_rate_deg_per_s, -1e5, 1e5 },
    };
    if (is_target) {
        keys.push_back({ "min_sinr_db", &r.min_sinr_db, -1000, 300 });
        keys.push_back({ "angle_tolerance_deg", &r.angle_tolerance_deg, 0, 20 });
    }
    return keys;
}

std::vector<scenario_key> person_keys(person& p)
{
    constexpr int most_points = 256;
    return {
        { "path_m", &p.path_m, -1e4, 1e4, {}, false, most_points },
        { "pauses_s", &p.pauses_s, 0, 1e6, {}, false, most_points },
        { "speed_mps", &p.speed_mps, 0, 30 },
        { "rcs_m2", &p.rcs_m2, 0, 1e4 },
        { "limbs", &p.limbs },
        { "swing_m", &p.swing_m, 0, 1 },
        { "swing_hz", &p.swing_hz, 0, 100 },
    };
}

template <typename Item, typename Keys>
scenario_list list_of(std::string name, std::vector<Item>& items, int most, Keys keys)
{
    return { std::move(name), most, items.size(),
             [&items](int count) { items.assign(count, {}); },
             [&items, keys](size_t index) { return keys(items[index]); } };
}

std::vector<scenario_list> lists_of(scenario& s)
{
    return {
        list_of("radar.targets", s.radar.targets, max_reflectors,
                [](moving_reflector& each) { return reflector_keys(each, true); }),
        list_of("radar.interferers", s.radar.interferers, max_reflectors,
                [](moving_reflector& each) { return reflector_keys(each, false); }),
        list_of("room.people", s.room.people, max_people, person_keys),
    };
}

size_t edit_distance(const std::string& from, const std::string& to)
{
    std::vector<size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const unsigned char letter : from) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j < row.size(); ++j) {
            const size_t replaced = diagonal + (std::tolower(letter) != to[j - 1]);
            diagonal = row[j];
            row[j] = std::min({ replaced, row[j] + 1, row[j - 1] + 1 });
        }
    }
    return row.back();
}

std::string last_part(const std::string& name)
{
    return name.substr(name.rfind('.') + 1);
}

} // namespace

scenario_value scenario_key::value() const
{
    return std::visit(
        [](auto* held) {
            using type = std::decay_t<decltype(*held)>;
            return scenario_value(std::in_place_type<type>, *held);
        },
        field);
}

std::optional<scenario_list> find_list(scenario& settings, const std::string& name)
{
    for (const scenario_list& list : lists_of(settings))
        if (list.name == name)
            return list;
    return std::nullopt;
}

std::vector<scenario_key> keys_of(scenario& settings)
{
    auto keys = fixed_keys(settings);
    for (const auto& side : { array_keys("tx_array.", settings.tx_array),
                              array_keys("rx_array.", settings.rx_array) })
        keys.insert(keys.end(), side.begin(), side.end());
    for (const scenario_list& list : lists_of(settings))
        for (size_t i = 0; i < list.length; ++i)
            for (auto& key : list.keys_of_item(i)) {
                key.name = list.name + "." + std::to_string(i) + "." + key.name;
                keys.push_back(std::move(key));
            }
    return keys;
}

std::string nearest_key(const std::string& name, const std::vector<scenario_key>& keys)
{
    std::vector<std::string> known = { "radar.targets", "radar.interferers",
                                       "room.people", "version" };
    for (const auto& key : keys) {
        known.push_back(key.name);
        known.push_back(key.name.substr(0, key.name.find('.')));
    }
    const std::string wanted = name.substr(0, 100);
    const auto distance = [&](const std::string& candidate) {
        // A key with its unit left off, or in the wrong section, is a near miss.
        const size_t spelling = edit_distance(wanted, candidate);
        if (candidate.rfind(wanted + "_", 0) == 0)
            return size_t{ 0 };
        return last_part(candidate) == last_part(wanted) ? spelling + 100
                                                         : spelling * 100;
    };
    std::string nearest;
    size_t least = std::numeric_limits<size_t>::max();
    for (const auto& candidate : known)
        if (const size_t found = distance(candidate); found < least) {
            least = found;
            nearest = candidate;
        }
    return nearest;
}

} // namespace gr::drip
