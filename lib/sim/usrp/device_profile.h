// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::drip::sim {

//! Indexes whatever a radio has once for each direction.
enum direction : uint8_t { tx = 0, rx = 1 };

inline const char* name_of(direction way) { return way == tx ? "tx" : "rx"; }

//! What tells one model of USRP from another. docs/virtual-radio.md gives the sources.
struct device_profile {
    struct side {
        std::vector<std::string> ports; //!< the antenna is on the first
        double most_gain_db;
        double gain_step_db;
        double nominal_gain_db; //!< at which the scenario's levels hold
    };
    struct flaw_levels {
        double dc_dbfs;
        double carrier_dbc;
        double image_dbc;
        double phase_noise_deg; //!< RMS at 6 GHz, and in proportion below
        double drift_deg;       //!< RMS
        double settling_s;      //!< time constant at a burst's start
    };

    std::string name;
    std::string board_name;
    bool rfnoc; //!< otherwise a B2xx
    //! One board's front ends, each as slot and name.
    std::vector<std::pair<std::string, std::string>> front_ends;
    int chains_per_lo;
    //! The LOs' phases repeat after timed tuning, and gains obey the command time.
    bool timed_tuning;
    //! The first is the default. A B2xx takes any other in its range too.
    std::vector<double> master_clocks_hz;
    double least_freq_hz;
    double most_freq_hz;
    double bandwidth_hz;
    std::array<side, 2> sides;
    int fpga_tx_samples; //!< per channel
    flaw_levels flaws;

    //! Every ratio of master clock to sample rate, ascending.
    std::vector<int> decimations() const;
    int nearest_decimation(double master_clock_hz, double samp_rate) const;
    //! The gain of the CIC filter at \p freq, in cycles per sample.
    double droop(int decimation, double freq) const;
};

//! \throws std::invalid_argument naming the devices that there are
const device_profile& profile_of(const std::string& name);

constexpr double b2xx_least_clock_hz = 220e3;
constexpr double b2xx_most_clock_hz = 61.44e6; //!< shared among the channels

//! What a B2xx chooses for a rate, unless the user has set the master clock.
double b2xx_automatic_clock_hz(double samp_rate, size_t n_channels);

} // namespace gr::drip::sim
