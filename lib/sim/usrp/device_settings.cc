// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/device_settings.h"

#include "core/checks.h"

#include <gnuradio/logger.h>

namespace gr::drip::sim {
namespace {

constexpr int most_rfnoc_channels = 16;
constexpr size_t bytes_per_sample = 4;
constexpr size_t header_bytes = 16;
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
    if (profile.is_b2xx())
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

device_settings::device_settings(arguments& args,
                                 const scenario& played,
                                 std::array<int, 2> n_channels)
    : profile(args.has("device")
                  ? usrp_profile(args.text("device"))
                  : ideal_profile(played, std::max(n_channels[tx], n_channels[rx]))),
      chains_per_board(n_channels),
      master_clock_hz(profile.master_clocks_hz.front())
{
    if (profile.is_ideal())
        read_ideal(args);
    else
        read_usrp(args, std::max(n_channels[tx], n_channels[rx]));
}

void device_settings::read_ideal(arguments& args)
{
    // These are the flaws that a scenario can give it.
    scales.dc = scales.carrier = scales.image = scales.phase_noise = scales.drift = 1.0;
    fault_every = static_cast<int>(args.number("fault_every", 2, 1e9, fault_every));
    fault_after = static_cast<int>(args.number("fault_after", 1, 1e9, fault_after));
    faults = args.list("faults");
    for (const std::string& name : faults)
        check_choice("each of faults", name, { "late", "underflow", "overflow" });
}

void device_settings::read_usrp(arguments& args, int n_channels)
{
    chains_per_board.fill(static_cast<int>(profile.front_ends.size()));
    n_boards = 1 + (n_channels - 1) / chains_per_board[tx];
    master_clock_hz = read_master_clock(args, profile);
    automatic_clock = profile.is_b2xx() && !args.has("master_clock_rate");
    socket_samples = static_cast<size_t>(
                         args.number("recv_buff_size", 65536, 1e9, usual_socket_bytes)) /
                     bytes_per_sample;
    scales = read_scales(args);
    clock_waits = !args.has("clock") ||
                  check_choice("clock", args.text("clock"), { "waits", "free" }) == 0;
    patience_s = args.number("patience", 0, 1e6, 1);
    lead_s = args.number("lead", 0, 10, 0);
    planted = args.list("plant");
    control_path = args.text("control");
    check_count("on a virtual " + profile.name + ", the larger of array.n_tx and n_rx",
                n_channels, 1, profile.is_rfnoc() ? most_rfnoc_channels : 2);
    for (const direction way : { tx, rx }) {
        const std::string verb = way == tx ? "send" : "recv";
        const auto frame_bytes = static_cast<size_t>(
            args.number(verb + "_frame_size", 512, 16360,
                        profile.is_rfnoc() ? ethernet_frame_bytes : usb_frame_bytes));
        packet_samples[way] = (frame_bytes - header_bytes) / bytes_per_sample;
        n_frames[way] = static_cast<size_t>(
            args.number("num_" + verb + "_frames", 1, 4096, usb_frames));
        nominal_gains_db[way] =
            args.number(std::string("nominal_") + name_of(way) + "_gain", -100, 100,
                        profile.sides[way].nominal_gain_db);
    }
    // A rehearsal may keep the real device's addresses, though nothing is sent to them.
    for (const char* key : { "addr", "second_addr", "mgmt_addr" })
        args.has(key);
    for (int board = 0; board < std::max(n_boards, 2); ++board)
        args.has("addr" + std::to_string(board));
}

} // namespace gr::drip::sim
