// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/device_settings.h"

#include "core/checks.h"

#include <gnuradio/logger.h>

namespace gr::drip::sim {
namespace {

constexpr int most_modelled_channels = 16;
constexpr double usb_frame_bytes = 8176;
constexpr double usb_frames = 16;
constexpr double ethernet_frame_bytes = 8000;
constexpr double usual_socket_bytes = 2.5e6;

flaw_scales read_scales(arguments& args)
{
    const double all = args.number("flaws", 0, 4, 1);
    const auto scale = [&](const char* key, double most) {
        return args.number(key, 0, most, all);
    };
    return { scale("dc", 1000),       scale("carrier", 1000),
             scale("image", 30),      scale("phase_noise", 30),
             scale("drift", 1000),    scale("transient", 1000),
             scale("gain_phase", 10), scale("leakage_spread", 100),
             scale("coupling", 10),   scale("droop", 4),
             scale("restart", 4),     scale("adc_noise", 1000),
             scale("cut_tail", 3) };
}

double read_master_clock(arguments& args, const device_profile& profile)
{
    const std::vector<double>& rates = profile.master_clocks_hz;
    if (!profile.rfnoc)
        return args.number("master_clock_rate", b2xx_least_clock_hz, b2xx_most_clock_hz,
                           rates.front());
    const double rate_hz = args.number("master_clock_rate", 1, 1e12, rates.front());
    if (std::find(rates.begin(), rates.end(), rate_hz) != rates.end())
        return rate_hz;
    std::string choices;
    for (const double each : rates)
        choices += fmt::format("{}{:g}e6", choices.empty() ? "" : " or ", each / 1e6);
    throw std::invalid_argument(fmt::format("the {}'s master_clock_rate is {}, not {}",
                                            profile.name, choices,
                                            args.text("master_clock_rate")));
}

} // namespace

device_settings::device_settings(arguments& args, int n_channels)
    : profile(&profile_of(args.text("device"))),
      n_boards(1 + (n_channels - 1) / static_cast<int>(profile->front_ends.size())),
      master_clock_hz(read_master_clock(args, *profile)),
      automatic_clock(!profile->rfnoc && !args.has("master_clock_rate")),
      socket_bytes(static_cast<size_t>(
          args.number("recv_buff_size", 65536, 1e9, usual_socket_bytes))),
      scales(read_scales(args)),
      clock_waits(!args.has("clock") ||
                  check_choice("clock", args.text("clock"), { "waits", "free" }) == 0),
      patience_s(args.number("patience", 0, 1e6, 1)),
      lead_s(args.number("lead", 0, 10, 0)),
      planted(args.list("plant")),
      control_path(args.text("control"))
{
    check_count("on a virtual " + profile->name + ", the larger of array.n_tx and n_rx",
                n_channels, 1, profile->rfnoc ? most_modelled_channels : 2);
    for (const direction way : { tx, rx }) {
        const std::string verb = way == tx ? "send" : "recv";
        frame_bytes[way] = static_cast<size_t>(
            args.number(verb + "_frame_size", 512, 16360,
                        profile->rfnoc ? ethernet_frame_bytes : usb_frame_bytes));
        n_frames[way] = static_cast<size_t>(
            args.number("num_" + verb + "_frames", 1, 4096, usb_frames));
        nominal_gains_db[way] =
            args.number(std::string("nominal_") + name_of(way) + "_gain", -100, 100,
                        profile->sides[way].nominal_gain_db);
    }
    // A rehearsal may keep the real device's addresses, though nothing is sent to them.
    for (const char* key : { "addr", "second_addr", "mgmt_addr" })
        args.has(key);
    for (int board = 0; board < std::max(n_boards, 2); ++board)
        args.has("addr" + std::to_string(board));
}

} // namespace gr::drip::sim
