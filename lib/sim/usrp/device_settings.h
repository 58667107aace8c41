// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/arguments.h"
#include "sim/usrp/device_profile.h"

namespace gr::drip::sim {

//! Multiplies the amplitude of each flaw: 0 is none, and 1 the profile's level.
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

//! The arguments that depend on the device. docs/virtual-radio.md describes them.
struct device_settings {
    //! \param n_channels that the device needs in each direction
    device_settings(arguments& args,
                    const scenario& played,
                    std::array<int, 2> n_channels);

    device_profile profile;
    int n_boards = 1;
    std::array<int, 2> chains_per_board;
    double master_clock_hz;
    bool automatic_clock = false;
    std::array<size_t, 2> packet_samples{ 4096, 4096 };
    std::array<size_t, 2> n_frames{}; //!< of a B2xx's USB transport
    size_t socket_samples = 0;
    std::array<double, 2> nominal_gains_db{};
    flaw_scales scales{};

    bool clock_waits = true;
    double patience_s = INFINITY;
    double lead_s = 0.0;
    std::vector<std::string> planted;
    std::string control_path;

    std::vector<std::string> faults; //!< injected in turn
    int fault_every = 50;            //!< bursts
    int fault_after = 100;

private:
    void read_ideal(arguments& args);
    void read_usrp(arguments& args, int n_channels);
};

} // namespace gr::drip::sim
