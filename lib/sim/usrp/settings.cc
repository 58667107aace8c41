// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/settings.h"

#include "core/checks.h"
#include "sim/usrp/response_file.h"

#include <random>

namespace gr::drip::sim {

settings::settings(arguments args)
{
    args.has("type");
    if (args.text("scenario").empty())
        throw std::invalid_argument("drip_sim needs scenario=FILE, the world it plays");
    world = read_scenario(args.text("scenario"));
    if (world.designer.is_wideband())
        multipath = std::make_shared<user_multipath>(
            world.multipath(read_played_responses(world)));
    serial = args.text("serial");
    if (args.has("user"))
        user = static_cast<int>(args.number("user", 0, world.users.count - 1, 0));
    air_path = args.text("air");
    truth_path = args.text("truth");
    start_seed =
        static_cast<uint64_t>(args.number("start_seed", 0, 1e15, std::random_device()()));
    speed = args.number("speed", 0, 1e3, 0);
    if (args.has("device")) {
        device.emplace(args,
                       user ? 1 : std::max(world.designer.n_tx, world.designer.n_rx));
        args.refuse_unknown("an argument of drip_sim with a device");
        return;
    }
    fault_every = static_cast<int>(args.number("fault_every", 2, 1e9, fault_every));
    fault_after = static_cast<int>(args.number("fault_after", 1, 1e9, fault_after));
    faults = args.list("faults");
    for (const std::string& name : faults)
        check_choice("each of faults", name, { "late", "underflow", "overflow" });
    args.refuse_unknown("an argument of drip_sim");
}

} // namespace gr::drip::sim
