// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/device_profile.h"

#include "core/checks.h"
#include "core/units.h"
#include "sim/usrp/impairments.h"

namespace gr::drip::sim {
namespace {

constexpr int cic_stages = 4;
constexpr int most_cic_decimation = 255;

std::vector<device_profile> all_profiles()
{
    // clang-format off
    return {
        { "b210", "B210", device_family::b2xx,
          { { "A", "A" }, { "A", "B" } }, 2, false,
          { 16e6 }, 50e6, 6e9, 56e6,
          { { { { "TX/RX" }, 89.75, 0.25, 0 },
              { { "RX2", "TX/RX" }, 76, 1, 20 } } },
          16384, { -50, -50, -35, 1.5, 1, 1e-6 } },
        { "x310", "X310", device_family::rfnoc,
          { { "A", "0" }, { "B", "0" } }, 1, true,
          { 200e6, 184.32e6 }, 10e6, 6e9, 160e6,
          { { { { "TX/RX", "CAL" }, 31.5, 0.5, 0 },
              { { "RX2", "TX/RX", "CAL" }, 37.5, 0.5, 10 } } },
          131072, { -40, -35, -30, 1, 1, 0.5e-6 } },
        { "n310", "n310", device_family::rfnoc,
          { { "A", "0" }, { "A", "1" }, { "B", "0" }, { "B", "1" } }, 2, false,
          { 125e6, 122.88e6, 153.6e6 }, 1e6, 6e9, 100e6,
          { { { { "TX/RX" }, 65, 0.5, 0 },
              { { "RX2", "TX/RX", "CAL", "LOCAL" }, 75, 0.5, 30 } } },
          65536, { -50, -45, -40, 1, 1, 0.5e-6 } },
        { "x410", "x410", device_family::rfnoc,
          { { "A", "0" }, { "A", "1" }, { "B", "0" }, { "B", "1" } }, 1, false,
          { 245.76e6, 250e6 }, 1e6, 8e9, 400e6,
          { { { { "TX/RX0", "CAL_LOOPBACK" }, 60, 1, 0 },
              { { "RX1", "TX/RX0", "CAL_LOOPBACK", "TERMINATION" }, 60, 1, 20 } } },
          65536, { -60, -60, -60, 1, 2, 0.5e-6 } },
    };
    // clang-format on
}

} // namespace

device_profile usrp_profile(const std::string& name)
{
    const std::vector<device_profile> profiles = all_profiles();
    std::vector<std::string> names;
    names.reserve(profiles.size());
    for (const device_profile& each : profiles)
        names.push_back(each.name);
    return profiles[check_choice("device", name, names)];
}

device_profile ideal_profile(const scenario& played, int n_channels)
{
    const radio_settings& radio = played.radio;
    const radio_flaws& flaws = played.simulation.flaws;
    const auto level = [](double db) { return db > no_flaw_db ? db : -INFINITY; };
    // Only a delay skew needs filters, and it is at most 2 samples from their latency.
    const bool has_skew = played.simulation.delay_skew_samples > 0.0;
    // clang-format off
    device_profile ideal{
        "ideal radio", "", device_family::ideal, {}, n_channels, false,
        { radio.samp_rate }, radio.freq_hz, radio.freq_hz, radio.samp_rate,
        { { { { "TX/RX" }, 30, 0.01, 0 },
            { { "RX2", "TX/RX", combiner_port }, 30, 0.01, 0 } } },
        4096,
        { level(flaws.dc_db), level(flaws.carrier_db), level(flaws.image_db),
          flaws.phase_noise_deg * phase_noise_freq_hz / radio.freq_hz, flaws.drift_deg, 0 },
        has_skew ? delay_line::least_delay + 2 : 0 };
    // clang-format on
    for (int channel = 0; channel < n_channels; ++channel)
        ideal.front_ends.emplace_back("A", std::to_string(channel));
    return ideal;
}

std::vector<int> device_profile::decimations() const
{
    if (is_ideal())
        return { 1 };
    // Above the CIC filter's own range, one and then two half-band filters must help.
    const int cic_range = is_rfnoc() ? most_cic_decimation : 128;
    std::vector<int> all;
    for (int ratio = 1; ratio <= 4 * cic_range; ++ratio)
        if (ratio <= cic_range || ratio % (ratio <= 2 * cic_range ? 2 : 4) == 0)
            all.push_back(ratio);
    return all;
}

int device_profile::nearest_decimation(double master_clock_hz, double samp_rate) const
{
    // RFNoC takes the nearest ratio, and a B2xx the nearest rate.
    const auto miss = [&](int ratio) {
        return std::abs(is_rfnoc() ? master_clock_hz / samp_rate - ratio
                                   : master_clock_hz / ratio - samp_rate);
    };
    const std::vector<int> all = decimations();
    return *std::min_element(all.begin(), all.end(),
                             [&](int a, int b) { return miss(a) < miss(b); });
}

double device_profile::droop(int decimation, double freq) const
{
    const int most_by_half_bands = is_rfnoc() ? 8 : 4;
    int by_cic = decimation;
    while (by_cic % 2 == 0 && decimation / by_cic < most_by_half_bands)
        by_cic /= 2;
    const double angle = pi * freq / decimation;
    if (angle == 0.0)
        return 1.0;
    return std::pow(std::sin(by_cic * angle) / (by_cic * std::sin(angle)), cic_stages);
}

double b2xx_automatic_clock_hz(double samp_rate, size_t n_channels)
{
    const double room = b2xx_most_clock_hz / static_cast<double>(n_channels) / samp_rate;
    const double multiple = std::exp2(std::floor(std::log2(room)));
    return multiple == 2.0 ? samp_rate : multiple * samp_rate;
}

} // namespace gr::drip::sim
