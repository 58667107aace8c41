// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace gr::drip::sim {
namespace {

using radio_ptr = std::shared_ptr<virtual_radio>;
using chain_edit = std::function<void(chain_state&)>;

uhd::fs_path in_direction(direction way, const std::string& name)
{
    return name_of(way) + name;
}

std::string with_board(const std::string& name, const device_profile& profile)
{
    return profile.board_name.empty() ? name : name + " " + profile.board_name;
}

//! Has the radio carry out \p edit on the chains [first, first + count).
void edit_chains(
    radio_logic& logic, direction way, int first, int count, const chain_edit& edit)
{
    logic.change_when_commanded([=](conditions& lab) {
        std::for_each_n(lab.chains[way].begin() + first, count, edit);
    });
}

//! A setting with one value. UHD warns when it gets another than it asked for.
void publish_fixed(uhd::property_tree& tree, const uhd::fs_path& path, double value)
{
    tree.create<uhd::meta_range_t>(path / "range").set({ value, value });
    tree.create<double>(path / "value")
        .set_coercer([value](double) { return value; })
        .set(value);
}

//! A setting that starts at the first of \p options, and refuses all but them.
uhd::property<std::string>& publish_choice(uhd::property_tree& tree,
                                           const uhd::fs_path& path,
                                           const std::vector<std::string>& options)
{
    tree.create<std::vector<std::string>>(path / "options").set(options);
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

//! A setting that is brought into \p range, and then given to \p apply.
uhd::property<double>& publish_ranged(uhd::property_tree& tree,
                                      const uhd::fs_path& path,
                                      const uhd::meta_range_t& range,
                                      double first,
                                      const std::function<void(double)>& apply)
{
    tree.create<uhd::meta_range_t>(path / "range").set(range);
    return tree.create<double>(path / "value")
        .set_coercer([range, path](double wanted) {
            if (!std::isfinite(wanted))
                throw uhd::value_error(path + " must be finite");
            return range.clip(wanted, range.step() > 0.0);
        })
        .set(first)
        .add_coerced_subscriber(apply);
}

void publish_references(uhd::property_tree& tree,
                        const uhd::fs_path& board,
                        const radio_ptr& radio)
{
    const bool is_b2xx = radio->options().device.profile.is_b2xx();
    std::vector<std::string> sources{ "internal", "external", "gpsdo" };
    auto& clock_source = publish_choice(tree, board / "clock_source", sources);
    clock_source.add_coerced_subscriber([radio](const std::string& source) {
        radio->tell([&](radio_logic& logic) {
            logic.change(
                [&](conditions& lab) { lab.own_reference = source != "external"; });
        });
    });
    if (is_b2xx)
        sources.emplace_back("none");
    publish_choice(tree, board / "time_source", sources)
        .add_coerced_subscriber([radio](const std::string& source) {
            radio->tell(
                [&](radio_logic& logic) { logic.has_time_source = source != "none"; });
        });
    tree.create<uhd::sensor_value_t>(board / "sensors/ref_locked")
        .set_publisher([radio, is_b2xx, source = &clock_source] {
            // A B2xx shows its PLL's lock detector, and switches that PLL off when it has
            // no reference to lock to.
            const bool locked =
                (!is_b2xx || source->get() != "internal") &&
                radio->ask([](const auto& logic) { return !logic.lab().ref_unlocked; });
            return uhd::sensor_value_t("Ref", locked, "locked", "unlocked");
        });
}

//! A time that is set at once, also when the host asks for the next pulse.
void publish_plain_time(uhd::property_tree& tree,
                        const uhd::fs_path& board,
                        const std::function<uhd::time_spec_t()>& now,
                        const std::function<void(const uhd::time_spec_t&)>& set)
{
    tree.create<uhd::time_spec_t>(board / "time/now")
        .set_publisher(now)
        .add_coerced_subscriber(set);
    // A host waits for the pulse while the clock stands still, so it comes in real time.
    tree.create<uhd::time_spec_t>(board / "time/pps")
        .set_publisher([opened = std::chrono::steady_clock::now()] {
            const auto age = std::chrono::steady_clock::now() - opened;
            return uhd::time_spec_t(static_cast<double>(age / std::chrono::seconds(1)));
        })
        .add_coerced_subscriber(set);
    tree.create<uhd::time_spec_t>(board / "time/cmd").set(uhd::time_spec_t(0.0));
}

void publish_time(uhd::property_tree& tree,
                  const uhd::fs_path& board,
                  const radio_ptr& radio)
{
    const auto now = [radio] { return radio->time_now(); };
    const auto set = [radio](const auto& time) { radio->set_time(time, false); };
    if (radio->options().device.profile.is_ideal())
        return publish_plain_time(tree, board, now, set);
    tree.create<uhd::time_spec_t>(board / "time/now")
        .set_publisher(now)
        .add_coerced_subscriber(set);
    tree.create<uhd::time_spec_t>(board / "time/pps")
        .set_publisher([radio] { return radio->time_of_last_pulse(); })
        .add_coerced_subscriber(
            [radio](const auto& time) { radio->set_time(time, true); });
    tree.create<uhd::time_spec_t>(board / "time/cmd")
        .set(uhd::time_spec_t(0.0))
        .add_coerced_subscriber(
            [radio](const auto& time) { radio->set_command_time(time); });
}

void publish_master_clock(uhd::property_tree& tree,
                          const uhd::fs_path& board,
                          const radio_ptr& radio)
{
    tree.create<double>(board / "tick_rate")
        .set_publisher([radio] {
            return radio->ask([](const auto& logic) { return logic.time.tick_rate(); });
        })
        .add_coerced_subscriber([radio](double rate_hz) {
            if (!std::isfinite(rate_hz))
                throw uhd::value_error("the master clock rate must be finite");
            radio->tell([&](radio_logic& logic) {
                logic.automatic_clock = false;
                logic.set_master_clock(rate_hz);
            });
        });
    if (radio->options().device.profile.is_b2xx())
        tree.create<uhd::meta_range_t>(board / "tick_rate/range")
            .set({ b2xx_least_clock_hz, b2xx_most_clock_hz });
}

void publish_dsp(uhd::property_tree& tree,
                 const uhd::fs_path& dsp,
                 const radio_ptr& radio,
                 direction way,
                 int chain)
{
    const auto tick_rate = [radio] {
        return radio->ask([](const auto& logic) { return logic.time.tick_rate(); });
    };
    tree.create<uhd::meta_range_t>(dsp / "rate/range").set_publisher([radio, tick_rate] {
        const std::vector<int> ratios = radio->options().device.profile.decimations();
        const double clock_hz = tick_rate();
        uhd::meta_range_t rates;
        for (auto ratio = ratios.rbegin(); ratio != ratios.rend(); ++ratio)
            rates.emplace_back(clock_hz / *ratio);
        return rates;
    });
    tree.create<double>(dsp / "rate/value")
        .set_publisher([radio, way] {
            return radio->ask([way](const auto& logic) { return logic.samp_rate(way); });
        })
        .add_coerced_subscriber([radio, way](double wanted) {
            radio->tell([&](radio_logic& logic) { logic.set_rate(way, wanted); });
        });
    if (radio->options().device.profile.is_ideal())
        return publish_fixed(tree, dsp / "freq", 0.0);
    publish_ranged(tree, dsp / "freq", { -tick_rate() / 2, tick_rate() / 2 }, 0.0,
                   [radio, way, chain](double freq_hz) {
                       radio->tell([&](radio_logic& logic) {
                           edit_chains(logic, way, chain, 1, [=](chain_state& state) {
                               state.centre_offset_hz = way == tx ? freq_hz : -freq_hz;
                           });
                       });
                   });
}

void publish_tuning(uhd::property_tree& tree,
                    const uhd::fs_path& front,
                    const radio_ptr& radio,
                    direction way,
                    int chain)
{
    const device_profile& profile = radio->options().device.profile;
    const auto lo_hz = [radio, way, chain] {
        return radio->ask(
            [&](const auto& logic) { return logic.lab().chains[way][chain].lo_hz; });
    };
    const int sharing = profile.chains_per_lo;
    auto& freq = publish_ranged(
        tree, front / "freq", { profile.least_freq_hz, profile.most_freq_hz }, lo_hz(),
        [radio, way, chain, sharing](double freq_hz) {
            radio->tell([&](radio_logic& logic) {
                const bool on_time =
                    logic.time_set_on_pulse && logic.command_time &&
                    logic.time.instant_of(*logic.command_time) >= logic.time.now();
                edit_chains(logic, way, chain - chain % sharing, sharing,
                            [=](chain_state& state) {
                                state.lo_hz = freq_hz;
                                state.tuned_on_time = on_time;
                                ++state.tunings;
                            });
            });
        });
    if (sharing > 1)
        freq.set_publisher(lo_hz);
    tree.create<uhd::sensor_value_t>(front / "sensors/lo_locked")
        .set_publisher([radio, way, chain] {
            const bool locked = radio->ask([&](const auto& logic) {
                return !logic.lab().chains[way][chain].faults.lo_unlocked;
            });
            return uhd::sensor_value_t("LO", locked, "locked", "unlocked");
        });
}

void publish_front_end(uhd::property_tree& tree,
                       const uhd::fs_path& front,
                       const radio_ptr& radio,
                       direction way,
                       int chain)
{
    const device_profile& profile = radio->options().device.profile;
    const device_profile::side& side = profile.sides[way];
    tree.create<std::string>(front / "name").set(with_board("virtual", profile));
    tree.create<std::string>(front / "connection").set("IQ");
    publish_fixed(tree, front / "bandwidth", profile.bandwidth_hz);
    publish_tuning(tree, front, radio, way, chain);
    publish_ranged(tree, front / "gains/PGA",
                   { 0.0, side.most_gain_db, side.gain_step_db }, 0.0,
                   [radio, way, chain](double gain_db) {
                       radio->tell([&](radio_logic& logic) {
                           edit_chains(logic, way, chain, 1, [=](chain_state& state) {
                               state.gain_db = gain_db;
                           });
                       });
                   });
    publish_choice(tree, front / "antenna", side.ports)
        .add_coerced_subscriber([radio, way, chain, &profile](const std::string& port) {
            const bool has_antenna = port == profile.sides[way].ports.front();
            const bool has_combiner = port == combiner_port;
            radio->tell([&](radio_logic& logic) {
                // One switch connects all of the ideal radio's channels to the combiner.
                if (profile.is_ideal())
                    edit_chains(logic, way, 0, profile.chains_per_lo,
                                [=](chain_state& state) {
                                    state.on_combiner_port = has_combiner;
                                });
                else
                    edit_chains(logic, way, chain, 1, [=](chain_state& state) {
                        state.on_antenna_port = has_antenna;
                    });
            });
        });
}

//! The number on its board of each front end in \p spec.
std::vector<size_t> front_ends_in(const uhd::usrp::subdev_spec_t& spec,
                                  const device_profile& profile)
{
    const auto& known = profile.front_ends;
    std::vector<size_t> numbers;
    for (const auto& pair : spec) {
        const size_t number =
            std::find(known.begin(), known.end(), std::pair(pair.db_name, pair.sd_name)) -
            known.begin();
        if (number == known.size() ||
            std::count(numbers.begin(), numbers.end(), number) > 0) {
            std::string names;
            for (const auto& [slot, name] : known)
                names.append(" ").append(slot).append(":").append(name);
            throw uhd::value_error("the subdevice specification '" + spec.to_string() +
                                   "' must name each at most once of" + names);
        }
        numbers.push_back(number);
    }
    return numbers;
}

void publish_side(uhd::property_tree& tree,
                  int board_number,
                  const radio_ptr& radio,
                  direction way)
{
    const device_profile& profile = radio->options().device.profile;
    const uhd::fs_path board = uhd::fs_path("/mboards") / board_number;
    uhd::usrp::subdev_spec_t all;
    const int n_chains = radio->options().device.chains_per_board[way];
    for (int number = 0; number < n_chains; ++number) {
        const auto& [slot, name] = profile.front_ends[number];
        const int chain = board_number * n_chains + number;
        publish_dsp(tree, board / in_direction(way, "_dsps") / all.size(), radio, way,
                    chain);
        publish_front_end(
            tree, board / "dboards" / slot / in_direction(way, "_frontends") / name,
            radio, way, chain);
        if (const auto codec = board / in_direction(way, "_codecs") / slot / "gains";
            !tree.exists(codec))
            tree.create<int>(codec);
        all.emplace_back(slot, name);
    }
    auto& mapping =
        tree.create<std::vector<size_t>>(board / in_direction(way, "_chan_dsp_mapping"));
    tree.create<uhd::usrp::subdev_spec_t>(board / in_direction(way, "_subdev_spec"))
        .set_coercer([&profile, &mapping](const uhd::usrp::subdev_spec_t& spec) {
            mapping.set(front_ends_in(spec, profile));
            return spec;
        })
        .set(all);
}

} // namespace

void publish_properties(uhd::property_tree& tree,
                        const radio_ptr& radio,
                        const std::shared_ptr<user_air>& air)
{
    const device_settings& device = radio->options().device;
    for (int number = 0; number < device.n_boards; ++number) {
        const uhd::fs_path board = uhd::fs_path("/mboards") / number;
        publish_names(tree, board, with_board("drip_sim", device.profile));
        publish_references(tree, board, radio);
        publish_master_clock(tree, board, radio);
        if (air)
            publish_plain_time(
                tree, board, [air] { return air->time_at(air->ring->written()); },
                [air](const auto& time) { air->set_time(time); });
        else
            publish_time(tree, board, radio);
        publish_side(tree, number, radio, rx);
        publish_side(tree, number, radio, tx);
    }
}

std::vector<int> chains_of(uhd::property_tree& tree,
                           const device_settings& device,
                           direction way,
                           const uhd::stream_args_t& args)
{
    if (args.cpu_format != "fc32")
        throw uhd::value_error("drip_sim streams only fc32, not " + args.cpu_format);
    std::vector<int> offered;
    for (int number = 0; number < device.n_boards; ++number) {
        const auto mapping =
            uhd::fs_path("/mboards") / number / in_direction(way, "_chan_dsp_mapping");
        for (const size_t front_end : tree.access<std::vector<size_t>>(mapping).get())
            offered.push_back(
                static_cast<int>(number * device.profile.front_ends.size() + front_end));
    }
    std::vector<int> chains;
    for (const size_t channel :
         args.channels.empty() ? std::vector<size_t>{ 0 } : args.channels) {
        if (channel >= offered.size())
            throw uhd::index_error("the subdevice specification leaves the virtual " +
                                   device.profile.name + " no " + name_of(way) +
                                   " channel " + std::to_string(channel));
        chains.push_back(offered[channel]);
    }
    return chains;
}

} // namespace gr::drip::sim
