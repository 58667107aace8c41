// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

#include <vector>

namespace gr::drip {

//! A floor at or below this is no floor.
constexpr double no_floor_db = -200.0;

/*!
 * \brief A point reflector.
 *
 * The designer reads angle and power only. Unless the scene is `resolved`, it takes all
 * reflectors to share one range-Doppler cell, as the paper does.
 */
struct reflector {
    double angle_deg = 0.0;    //!< from broadside, positive towards +x
    double power_db = 0.0;     //!< two-way power gain, sigma^2
    double range_m = 0.0;      //!< one way
    double velocity_mps = 0.0; //!< positive away from the array
};

//! A reflector that the radar wants to see.
struct target : reflector {
    double min_sinr_db = no_floor_db; //!< the SINR promised per block
    double angle_tolerance_deg = 0.0; //!< the promise holds this far to either side
};

//! A reflector that the radar rejects.
using interferer = reflector;

//! What the radar faces.
struct DRIP_API scene {
    std::vector<target> targets;
    std::vector<interferer> interferers;
    //! Noise power per receive sample, sigma_r^2, for blocks of unit norm. On streams of
    //! unit power per antenna the equivalent is n_tx * block_len times as much.
    double noise_db = -40.0;
    //! The radar tells all reflectors apart by range or speed, so none disturbs another.
    bool resolved = false;

    //! Targets first, then interferers: the order used wherever reflectors are indexed.
    std::vector<reflector> reflectors() const;

    //! Angles may go round the circle here; array_geometry::check_scene narrows them.
    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

} // namespace gr::drip
