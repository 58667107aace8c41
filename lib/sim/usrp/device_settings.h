// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/arguments.h"
#include "sim/usrp/device_profile.h"

namespace gr::drip::sim {

//! Multiplies the amplitude of each of a device's flaws: 0 is none, and 1 its usual
//! level.
struct flaw_scales {
    double dc;
    double carrier;
    double image;
    double phase_noise;
    double drift;
    double transient;
    double gain_phase;
    double leakage_spread;
    double coupling;
    double droop;
    double restart;
    double adc_noise;
    double cut_tail;
};

//! The arguments that go with `device`. docs/virtual-radio.md describes them.
struct device_settings {
    //! \param n_channels that the device needs in either direction
    device_settings(arguments& args, int n_channels);

    const device_profile* profile;
    int n_boards;
    double master_clock_hz;
    bool automatic_clock;
    std::array<size_t, 2> frame_bytes{};
    std::array<size_t, 2> n_frames{}; //!< of a B2xx's USB transport
    size_t socket_bytes;
    std::array<double, 2> nominal_gains_db{};
    flaw_scales scales;

    bool clock_waits;
    double patience_s;
    double lead_s;
    std::vector<std::string> planted;
    std::string control_path;
};

} // namespace gr::drip::sim
