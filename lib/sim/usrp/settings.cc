// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/settings.h"

#include "sim/usrp/response_file.h"

#include <random>

namespace gr::drip::sim {
namespace {

scenario read_world(arguments& args)
{
    args.has("type");
    if (args.text("scenario").empty())
        throw std::invalid_argument("drip_sim needs scenario=FILE, the world it plays");
    return read_scenario(args.text("scenario"));
}

std::optional<int> read_user(arguments& args, const scenario& world)
{
    if (!args.has("user"))
        return std::nullopt;
    return static_cast<int>(args.number("user", 0, world.users.count - 1, 0));
}

} // namespace

settings::settings(arguments args)
    : world(read_world(args)),
      user(read_user(args, world)),
      serial(args.text("serial")),
      air_path(args.text("air")),
      truth_path(args.text("truth")),
      start_seed(static_cast<uint64_t>(
          args.number("start_seed", 0, 1e15, std::random_device()()))),
      speed(args.number("speed", 0, 1e3, 0)),
      device(args,
             world,
             { user ? 1 : world.designer.n_tx, user ? 1 : world.designer.n_rx }),
      oversampling(world.radio.sps),
      bandwidth_share(1.0 / world.radio.sps)
{
    args.refuse_unknown(device.profile.is_ideal()
                            ? "an argument of drip_sim"
                            : "an argument of drip_sim with a device");
    if (!world.designer.is_wideband())
        return;
    multipath =
        std::make_shared<user_multipath>(world.multipath(read_played_responses(world)));
    replays_noise = true; // the air is mostly silent
    max_lead = 65536;
    oversampling = 1;
    bandwidth_share = 1.0 * world.designer.symbols_per_block() / world.designer.block_len;
}

} // namespace gr::drip::sim
