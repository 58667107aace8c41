// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/scenario.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::drip::sim {

//! Indexes whatever a radio has once for each direction.
enum direction : uint8_t { tx = 0, rx = 1 };

inline const char* name_of(direction way) { return way == tx ? "tx" : "rx"; }

//! Whose FPGA and driver a device follows. The ideal one never fails for a slow host.
enum class device_family : uint8_t { ideal, b2xx, rfnoc };

//! What tells one device from another. docs/virtual-radio.md gives the sources.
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
        double phase_noise_deg; //!< RMS at phase_noise_freq_hz, and in proportion
        double drift_deg;       //!< RMS
        double settling_s;      //!< time constant at a burst's start
    };

    std::string name;
    std::string board_name;
    device_family family;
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
    //! What the filters of each direction add to the scenario's delay; 0 is no filter.
    double latency_samples = 24.0;

    bool is_ideal() const { return family == device_family::ideal; }
    bool is_b2xx() const { return family == device_family::b2xx; }
    bool is_rfnoc() const { return family == device_family::rfnoc; }

    //! Every ratio of master clock to sample rate, ascending.
    std::vector<int> decimations() const;
    int nearest_decimation(double master_clock_hz, double samp_rate) const;
    //! The gain of the CIC filter at \p freq, in cycles per sample.
    double droop(int decimation, double freq) const;
};

//! \throws std::invalid_argument naming the devices that there are
device_profile usrp_profile(const std::string& name);
//! One board with the scenario's rate, frequency and flaws.
device_profile ideal_profile(const scenario& played, int n_channels);

//! The ideal radio's receive port that hears the sum of all transmit channels.
constexpr const char* combiner_port = "CAL";
constexpr double phase_noise_freq_hz = 6e9;
constexpr double b2xx_least_clock_hz = 220e3;
constexpr double b2xx_most_clock_hz = 61.44e6; //!< shared among the channels

//! What a B2xx chooses for a rate, unless the user has set the master clock.
double b2xx_automatic_clock_hz(double samp_rate, size_t n_channels);

} // namespace gr::drip::sim
