// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/room.h>

namespace gr::drip {

//! A point or a velocity in a room's plane, as x + j y.
using plane_vector = cdouble;

/*!
 * \brief A person's way through time.
 *
 * It is the moving average of a way with sharp corners and sudden stops. So it follows
 * each leg exactly, and the velocity changes evenly in between.
 */
class walk
{
public:
    //! How long it takes to turn, to stop or to set off.
    static constexpr double turn_s = 1.0;

    explicit walk(const person& walker);

    plane_vector position(double time_s) const;
    plane_vector velocity(double time_s) const;

private:
    //! The state at one time, on the path before its corners are smoothed.
    struct moment {
        double time_s;
        plane_vector position;
        plane_vector integral; //!< of the position, since time 0
    };

    moment at(double time_s) const;

    std::vector<moment> d_corners; //!< of one round; a single one stands still
};

} // namespace gr::drip
