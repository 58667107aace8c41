// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include "common/checks.h"

#include <random>
#include <sstream>

namespace gr::drip::sim {

settings::settings(const std::map<std::string, std::string>& args)
{
    for (const auto& arg : args)
        check_choice("an argument of drip_sim", arg.first,
                     { "type", "scenario", "serial", "user", "air", "truth", "start_seed",
                       "speed", "faults", "fault_every", "fault_after" });
    const auto text = [&](const std::string& key) {
        return args.count(key) ? args.at(key) : std::string();
    };
    const auto number = [&](const std::string& key, double low, double high,
                            double usual) {
        if (!args.count(key))
            return usual;
        std::istringstream digits(text(key));
        digits.imbue(std::locale::classic());
        double value = 0.0;
        if (!(digits >> value) || !digits.eof())
            throw std::invalid_argument(key + " must be a number, not '" + text(key) +
                                        "'");
        return check_range(key, value, low, high);
    };

    if (text("scenario").empty())
        throw std::invalid_argument("drip_sim needs scenario=FILE, the world it plays");
    world = read_scenario(text("scenario"));
    if (world.designer.is_wideband())
        throw std::invalid_argument("drip_sim cannot play a wideband scenario; leave out "
                                    "waveform.subcarriers");
    serial = text("serial");
    if (args.count("user"))
        user = static_cast<int>(number("user", 0, world.users.count - 1, 0));
    air_path = text("air");
    truth_path = text("truth");
    start_seed =
        static_cast<uint64_t>(number("start_seed", 0, 1e15, std::random_device()()));
    speed = number("speed", 0, 1e3, 0);
    fault_every = static_cast<int>(number("fault_every", 2, 1e9, 50));
    fault_after = static_cast<int>(number("fault_after", 1, 1e9, 100));
    std::istringstream names(text("faults"));
    for (std::string name; std::getline(names, name, '+');) {
        check_choice("each of faults", name, { "late", "underflow", "overflow" });
        faults.push_back(name);
    }
}

} // namespace gr::drip::sim
