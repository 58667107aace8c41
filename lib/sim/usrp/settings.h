// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/device_settings.h"

#include <gnuradio/drip/scenario.h>

#include <atomic>

namespace gr::drip::sim {

//! A device's arguments. docs/virtual-radio.md describes them.
struct settings {
    //! \throws std::invalid_argument naming the argument and the cause
    explicit settings(arguments args);

    //! Wideband bursts leave the air mostly silent, and silence then takes short cuts.
    bool is_wideband() const { return multipath != nullptr; }
    //! The most samples that the clock is ahead of a listener.
    size_t max_lead() const { return is_wideband() ? 65536 : 8192; }

    scenario world;
    std::shared_ptr<const user_multipath> multipath; //!< null if narrowband
    std::string serial;
    std::optional<int> user; //!< empty is the base station
    std::string air_path;
    std::string truth_path;
    uint64_t start_seed;
    double speed; //!< the most that the clock runs at, over the wall's; 0 is no limit
    std::vector<std::string> faults; //!< injected in turn
    int fault_every = 50;            //!< bursts
    int fault_after = 100;
    std::optional<device_settings> device; //!< empty is the ideal radio
};

//! What the host changes while samples flow.
struct controls {
    std::vector<std::atomic<double>> tx_gains_db;
    std::vector<std::atomic<double>> rx_gains_db;
    std::atomic<bool> hears_loop{ false }; //!< the receive port is CAL
    std::atomic<int64_t> clock_offset{
        0
    }; //!< device time less ring position, in samples

    controls(int n_tx, int n_rx) : tx_gains_db(n_tx), rx_gains_db(n_rx) {}
};

} // namespace gr::drip::sim
