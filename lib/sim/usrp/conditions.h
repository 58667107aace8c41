// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/room_paths.h"
#include "sim/usrp/device_profile.h"

#include <gnuradio/drip/scene.h>

#include <optional>

namespace gr::drip::sim {

//! What is wrong with one transmit or receive chain.
struct planted_faults {
    double gain_db = 0.0;
    double phase_deg = 0.0;
    double unstable_deg = 0.0; //!< RMS
    double noise_db = 0.0;     //!< above the scenario's
    double dc_amplitude = 0.0; //!< in full scale
    bool dead = false;
    bool lo_unlocked = false;
};

struct chain_state {
    double gain_db = 0.0;
    double lo_hz = 0.0;
    double centre_offset_hz = 0.0; //!< from the LO to the middle of the band
    uint64_t tunings = 0;          //!< each gives the LO a new phase
    bool tuned_on_time = false;    //!< by a timed command
    bool on_antenna_port = true;
    bool on_combiner_port = false;
    int element = 0; //!< whose cable is plugged in; the array may have no such element
    planted_faults faults;

    double centre_hz() const { return lo_hz + centre_offset_hz; }
};

//! The antennas' cables joined through an attenuator. An empty end is all channels.
struct cabling {
    std::array<std::optional<int>, 2> ends;
    double gain_db = 0.0; //!< on the scale of the scenario's echoes
};

//! All that the host has set on the device, and that the user has done to the lab.
struct conditions {
    std::array<std::vector<chain_state>, 2> chains;
    std::optional<cabling> cable;
    room_contents room = room_contents::all;
    std::optional<reflector> corner;
    bool own_reference = true; //!< each board runs on its internal oscillator
    bool ref_unlocked = false;
    bool no_pps = false;
    bool no_stream = false;
};

} // namespace gr::drip::sim
