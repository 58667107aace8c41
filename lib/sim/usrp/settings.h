// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/device_settings.h"

namespace gr::drip::sim {

//! A device's arguments. docs/virtual-radio.md describes them.
struct settings {
    //! \throws std::invalid_argument naming the argument and the cause
    explicit settings(arguments args);

    scenario world;
    std::optional<int> user; //!< empty is the base station
    std::string serial;
    std::string air_path;
    std::string truth_path;
    uint64_t start_seed;
    double speed; //!< the clock's highest rate, over real time; 0 is no limit
    device_settings device;

    // What depends on the waveform. The defaults are narrowband's.
    std::shared_ptr<const user_multipath> multipath; //!< null if the channel is flat
    bool replays_noise = false; //!< between bursts, receivers play a noise_loop
    size_t max_lead = 8192;     //!< samples by which a writer may be ahead of its reader
    int oversampling;           //!< the sample rate over the matched filter's bandwidth
    double bandwidth_share;     //!< of the sample rate, that the signal fills
};

} // namespace gr::drip::sim
