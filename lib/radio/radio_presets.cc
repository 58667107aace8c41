// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radio_presets.h>

#include "core/checks.h"
#include "radio/uhd/radio_parts.h"

#include <algorithm>

namespace gr::drip {
namespace {

struct device_row {
    const char* name;
    const char* address;
    int n_channels;
    const char* subdev;
    const char* tx_antenna;
    const char* rx_antenna;
    double rx_gain_db;
    const char* reference; //!< the clock and time source
    // A decimation by 1, 2 or 4 uses half-band filters alone. One by a multiple of 8
    // leaves the CIC filter so narrow a band that it does not droop.
    const char* master_clock_hz;
    int decimation;
    const char* wide_master_clock_hz;
    int wide_decimation;
    const char* wide_address = nullptr; //!< if the usual port is one of 1 GbE
};

// clang-format off
constexpr device_row device_rows[] = {
    { "b210", "type=b200",
      2, "A:A A:B", "TX/RX", "RX2", 20, "", "16e6", 8, "30e6", 1 },
    { "x310", "type=x300,addr=192.168.40.2",
      2, "A:0 B:0", "TX/RX", "RX2", 10, "", "200e6", 80, "200e6", 4 },
    { "two-x310", "type=x300,addr0=192.168.40.2,addr1=192.168.50.2",
      4, "A:0 B:0", "TX/RX", "RX2", 10, "external", "200e6", 80, "200e6", 4 },
    { "n310", "type=n3xx,addr=192.168.10.2",
      4, "A:0 A:1 B:0 B:1", "TX/RX", "RX2", 30, "", "125e6", 64, "125e6", 2,
      "type=n3xx,addr=192.168.20.2" },
    { "x410", "type=x4xx,addr=192.168.10.2",
      4, "A:0 A:1 B:0 B:1", "TX/RX0", "RX1", 20, "", "250e6", 128, "250e6", 4 },
};
// clang-format on

radio_preset preset_of(const device_row& row, bool wideband)
{
    const std::string clock = wideband ? row.wide_master_clock_hz : row.master_clock_hz;
    radio_options options;
    options.args = (wideband && row.wide_address ? row.wide_address : row.address) +
                   (",master_clock_rate=" + clock);
    options.n_tx = options.n_rx = row.n_channels;
    options.samp_rate =
        std::stod(clock) / (wideband ? row.wide_decimation : row.decimation);
    options.rx_gain_db = row.rx_gain_db;
    options.clock_source = options.time_source = row.reference;
    options.tx_subdev = options.rx_subdev = row.subdev;
    options.tx_antenna = row.tx_antenna;
    options.rx_antenna = row.rx_antenna;
    return { std::string(row.name) + (wideband ? "-wide" : ""), wideband, options };
}

} // namespace

const std::vector<radio_preset>& radio_presets()
{
    static const std::vector<radio_preset> presets = [] {
        std::vector<radio_preset> all;
        for (const bool wideband : { false, true })
            for (const device_row& row : device_rows)
                all.push_back(preset_of(row, wideband));
        return all;
    }();
    return presets;
}

radio_options preset_options(const std::string& name, const std::string& args)
{
    if (name.empty())
        return { args };
    std::vector<std::string> names;
    for (const radio_preset& preset : radio_presets())
        names.push_back(preset.name);
    radio_options options = radio_presets()[check_choice("preset", name, names)].options;
    options.args = merge_radio_args(options.args, args);
    const uhd::device_addr_t address = parse_radio_args(options.args);
    if (is_virtual_radio(address) && !address.has_key("device"))
        return { options.args, options.n_tx, options.n_rx, options.freq_hz,
                 options.samp_rate };
    return options;
}

std::string merge_radio_args(const std::string& preset, const std::string& extra)
{
    const uhd::device_addr_t own = parse_radio_args(preset);
    const uhd::device_addr_t added = parse_radio_args(extra);
    const bool same_type = !added.has_key("type") || added["type"] == own.get("type", "");
    const bool imitates = is_virtual_radio(added) && added.has_key("device");
    const auto finders = { "serial", "name", "resource", "addr", "addr0", "serial0" };
    const bool finds_it =
        std::any_of(finders.begin(), finders.end(),
                    [&](const char* key) { return added.has_key(key); });

    uhd::device_addr_t merged;
    for (const std::string& key : own.keys())
        if (same_type ? !(finds_it && key.rfind("addr", 0) == 0)
                      : imitates && key == "master_clock_rate")
            merged[key] = own[key];
    for (const std::string& key : added.keys())
        merged[key] = added[key];
    return merged.to_string();
}

} // namespace gr::drip
