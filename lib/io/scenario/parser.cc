// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "io/scenario/arrays.h"
#include "io/scenario/document.h"
#include "io/scenario/values.h"

#include <gnuradio/drip/limits.h>

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>

namespace gr::drip {
namespace {

//! Stores one document in a scenario. It visits known keys only, so aliases cannot blow
//! up.
class document_reader
{
public:
    document_reader(scenario& settings, std::filesystem::path folder)
        : d_settings(settings), d_keys(keys_of(settings)), d_folder(std::move(folder))
    {
    }

    //! Of the key being read, from 1.
    int line() const { return d_line; }

    void read(const std::string& name, const YAML::Node& node)
    {
        if (!d_seen.insert(name).second)
            throw std::invalid_argument(name + " is given twice");
        const auto key = std::find_if(d_keys.begin(), d_keys.end(),
                                      [&](const auto& k) { return k.name == name; });
        if (key != d_keys.end())
            read_value(*key, node, d_folder);
        else if (name == "version")
            read_version(node);
        else if (const auto list = find_list(d_settings, name))
            read_list(*list, node);
        else if (is_section(name))
            read_section(name + ".", node);
        else if (!read_for_all(name, node))
            refuse_unknown(name);
    }

    void read_section(const std::string& prefix, const YAML::Node& node)
    {
        if (!node.IsMap() && !node.IsNull())
            throw std::invalid_argument(prefix.substr(0, prefix.size() - 1) +
                                        " must hold keys, each written 'key: value'");
        for (const auto& entry : node) {
            d_line = entry.first.Mark().line + 1;
            read(prefix + entry.first.Scalar(), entry.second);
        }
    }

private:
    bool is_section(const std::string& name) const
    {
        return std::any_of(d_keys.begin(), d_keys.end(), [&](const auto& key) {
            return key.name.rfind(name + ".", 0) == 0;
        });
    }

    void read_version(const YAML::Node& node)
    {
        int version = 0;
        read_value({ "version", &version, 1, 1e9 }, node, d_folder);
        if (version > scenario_format_version)
            throw std::invalid_argument("format version " + std::to_string(version) +
                                        " needs a newer gr-drip");
    }

    void read_list(const scenario_list& list, const YAML::Node& node)
    {
        const std::string& name = list.name;
        if (!node.IsSequence() && !node.IsNull())
            throw std::invalid_argument(name + " must be a list: start each with '- '");
        const int count =
            check_count("the length of " + name, node.size(), 0, list.most_items);
        list.renew(count);
        d_keys = keys_of(d_settings);
        for (int i = 0; i < count; ++i) {
            const std::string item = name + "." + std::to_string(i);
            d_line = node[i].Mark().line + 1;
            read(item, node[i]);
            check_given(item, list.keys_of_item(i).front().name);
        }
    }

    void check_given(const std::string& item, const std::string& key) const
    {
        if (d_seen.count(item + "." + key) == 0)
            throw std::invalid_argument(item + " has no " + key);
    }

    //! "radar.targets.all.power_db" is that key of every target.
    bool read_for_all(const std::string& name, const YAML::Node& node)
    {
        const size_t at = name.find(".all.");
        const auto list = find_list(d_settings, name.substr(0, at));
        if (!list || list->length == 0)
            return false;
        for (size_t i = 0; i < list->length; ++i)
            read(std::string(name).replace(at + 1, 3, std::to_string(i)), node);
        return true;
    }

    [[noreturn]] void refuse_unknown(const std::string& name) const
    {
        const std::string last = name.substr(name.rfind('.') + 1);
        std::string hint = "the nearest known key is " + nearest_key(name, d_keys);
        if (last.find(':') != std::string::npos)
            hint = "put a space after the colon";
        else if (!last.empty() && std::isdigit(static_cast<unsigned char>(last[0])))
            hint += ". If this is a decimal comma, write a point";
        throw std::invalid_argument("unknown key " + quote_text(name) + "; " + hint);
    }

    scenario& d_settings;
    std::vector<scenario_key> d_keys;
    std::filesystem::path d_folder;
    std::set<std::string> d_seen;
    int d_line = 0;
};

[[noreturn]] void refuse_at(const std::string& source, int line, const std::string& cause)
{
    std::string message =
        source + (line > 0 ? ", line " + std::to_string(line) : "") + ": " + cause;
    std::replace_if(
        message.begin(), message.end(), [](unsigned char c) { return c < ' '; }, ' ');
    throw std::invalid_argument(message);
}

void read_document(scenario& settings, const std::string& text, const std::string& path)
{
    document_reader reader(settings, std::filesystem::path(path).parent_path());
    try {
        const YAML::Node root = load_document(text);
        if (!root.IsMap())
            throw std::invalid_argument(
                "not a scenario: expected sections such as 'array:' and 'waveform:'");
        reader.read_section("", root);
    } catch (const YAML::Exception& error) {
        refuse_at(path, error.mark.line + 1, "unusable YAML: " + error.msg);
    } catch (const std::invalid_argument& error) {
        refuse_at(path, reader.line(), error.what());
    }
}

void apply_override(scenario& settings, const std::string& key, const std::string& value)
{
    const std::string source = "override " + quote_text(key + "=" + value);
    try {
        document_reader(settings, {}).read(key, load_document(value));
    } catch (const YAML::Exception& error) {
        refuse_at(source, 0, error.msg);
    } catch (const std::invalid_argument& error) {
        refuse_at(source, 0, error.what());
    }
}

void check_one_per_user(const std::string& name, size_t length, int n_users)
{
    if (length != static_cast<size_t>(n_users))
        throw std::invalid_argument(name + " has " + std::to_string(length) +
                                    " values, but users.count is " +
                                    std::to_string(n_users));
}

void check_wideband_keys(const scenario& settings)
{
    const designer_options& design = settings.designer;
    if (design.is_wideband()) {
        if (settings.waveform.pulse)
            throw std::invalid_argument(
                "waveform.pulse is for narrowband blocks; with waveform.subcarriers the "
                "peaks between the samples are limited without it");
        check_subcarriers(design.subcarriers, design.block_len);
        [[maybe_unused]] const cyclic_prefix fitted(design.block_len, settings.prefix);
        return;
    }
    const std::pair<std::string, bool> given[] = {
        { "waveform.prefix_len", settings.prefix.prefix_len.has_value() },
        { "waveform.crossfade_len", settings.prefix.crossfade_len.has_value() },
        { "waveform.stop_evm_db", design.stop_evm_db.has_value() },
        { "users.delay_spread_s", settings.users.delay_spread_s > 0.0 },
        { "users.taps", !settings.users.taps.empty() },
        { "users.speed_mps", settings.users.speed_mps > 0.0 },
        { "a room", settings.room.is_set() },
    };
    for (const auto& [name, is_given] : given)
        if (is_given)
            throw std::invalid_argument(name + " is for wideband blocks; set "
                                               "waveform.subcarriers, or leave it out");
}

void check_given_channel(const user_settings& users, int n_tx)
{
    if (users.channel != "given") {
        if (!users.matrix.empty() || !users.taps.empty())
            throw std::invalid_argument(
                std::string(users.taps.empty() ? "users.matrix" : "users.taps") +
                " needs users.channel to be 'given'");
    } else if (users.taps.empty()) {
        check_shape("users.matrix", users.matrix, users.count, n_tx);
    } else if (!users.matrix.empty()) {
        throw std::invalid_argument("give users.matrix or users.taps, not both");
    }
    for (const cmatrix& tap : users.taps)
        check_shape("each of users.taps", tap, users.count, n_tx);
}

void check_room(const scenario& settings)
{
    const room_options& room = settings.room;
    const user_settings& users = settings.users;
    if (!room.is_set()) {
        const std::pair<std::string, bool> given[] = {
            { "room.people", !room.people.empty() },
            { "room.objects", !room.objects.empty() },
            { "users.positions_m", !users.positions_m.empty() },
            { "the users.channel 'room'", users.channel == "room" },
        };
        for (const auto& [name, is_given] : given)
            if (is_given)
                throw std::invalid_argument(
                    name + " needs a room; give room.width_m and room.depth_m");
        return;
    }
    room.validate();
    room.check_points("users.positions_m", users.positions_m, 2);
    if (!users.positions_m.empty())
        check_one_per_user("users.positions_m", users.positions_m.rows(), users.count);
}

cmatrix lfm_reference_of(const designer_options& design)
{
    return design.is_wideband()
               ? wideband_lfm_reference(design.n_tx, design.block_len, design.subcarriers)
               : orthogonal_lfm_reference(design.n_tx, design.block_len);
}

//! The rules that tie keys together.
void check_together(const scenario& settings)
{
    const user_settings& users = settings.users;
    settings.designer.validate();
    settings.designer.check_scene(settings.scene());
    if (settings.amplifier.model != "none")
        settings.amplifier.validate();
    else if (!settings.amplifier.file.empty())
        throw std::invalid_argument(
            "amplifier.file needs amplifier.model to be table or memory_polynomial");
    if (!users.angles_deg.empty())
        check_one_per_user("users.angles_deg", users.angles_deg.size(), users.count);
    for (const double angle_deg : users.angles_deg)
        settings.designer.tx().check_angle("users.angles_deg", angle_deg);
    if (users.clock_offset_ppm.size() > 1)
        check_one_per_user("users.clock_offset_ppm", users.clock_offset_ppm.size(),
                           users.count);
    check_given_channel(users, settings.designer.n_tx);
    check_room(settings);
}

} // namespace

scenario parse_scenario(const std::string& text,
                        const scenario_overrides& overrides,
                        const std::string& path,
                        const table_reader& read_table)
{
    scenario settings;
    read_document(settings, text, path);
    for (const auto& [key, value] : overrides)
        apply_override(settings, key, value);
    settings.designer.snr_db = settings.waveform.snr_db.value_or(settings.users.snr_db);
    if (settings.waveform.pulse)
        settings.designer.pulse = pulse{ settings.radio.sps, settings.radio.rolloff };
    try {
        check_wideband_keys(settings);
        if (settings.waveform.reference == "orthogonal_lfm")
            settings.designer.reference = lfm_reference_of(settings.designer);
        make_arrays(settings, read_table);
        check_together(settings);
    } catch (const std::invalid_argument& error) {
        refuse_at(path, 0, error.what());
    }
    return settings;
}

scenario read_scenario(const std::string& path,
                       const scenario_overrides& overrides,
                       const table_reader& read_table)
{
    return parse_scenario(read_scenario_text(path), overrides, path, read_table);
}

} // namespace gr::drip
