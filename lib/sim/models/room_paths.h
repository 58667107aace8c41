// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/path_taps.h"
#include "sim/models/walk.h"

#include <gnuradio/drip/antenna_array.h>

#include <array>

namespace gr::drip {

/*!
 * \brief The paths between two sets of antennas in a room, as taps.
 *
 * Each pair of elements has its own path length, which gives its delay and its phase.
 * Amplitudes follow Friis's formula and the radar equation.
 */
class DRIP_API room_paths
{
public:
    //! One end of a path.
    struct antennas {
        antenna_array array; //!< about its centre, in wavelengths
        plane_vector centre;
        double gain_dbi;
    };

    //! \param lead the tap at which a path of no length peaks, path_half_taps or more
    room_paths(const room_options& room,
               double freq_hz,
               double samp_rate,
               double lead = path_half_taps);

    //! Enough for any path with one bounce.
    int n_taps(const antennas& from, const antennas& to) const;

    // Each adds to the rows first_row + receiving * n_sending + sending.
    void add_scattered(const std::vector<scatterer>& scatterers,
                       const antennas& from,
                       const antennas& to,
                       bool with_bounces,
                       tap_matrix& taps,
                       int first_row = 0) const;
    //! Straight off each wall, and back to antennas at the same place.
    void
    add_wall_echoes(const antennas& from, const antennas& to, tap_matrix& taps) const;
    //! To a single antenna: the line of sight, and a path by each wall.
    void add_sight(const antennas& from,
                   const antennas& to,
                   tap_matrix& taps,
                   int first_row) const;

private:
    //! From an element to a point.
    struct leg {
        double length_m;
        cdouble gain; //!< the antenna's, the phase of the length, and one over it
    };

    std::vector<leg> legs_to(plane_vector point, const antennas& end) const;
    //! \p point as each wall mirrors it. The arrays face away from the fourth.
    std::array<plane_vector, 3> images_of(plane_vector point) const;
    void join(const std::vector<leg>& there,
              const std::vector<leg>& back,
              double amplitude,
              tap_matrix& taps,
              int first_row) const;

    double d_width_m;
    double d_depth_m;
    double d_reflection; //!< of a wall, in amplitude
    double d_wavelength_m;
    double d_samples_per_m;
    double d_lead;
};

enum class room_contents : uint8_t { all, no_people, nothing };

//! What a radar's arrays hear of a room. Only the people are computed anew.
class DRIP_API room_response
{
public:
    room_response(const drip::room& layout,
                  const antenna_array& tx,
                  const antenna_array& rx,
                  const room_paths& paths);

    int n_taps() const { return d_static.cols(); }
    const drip::room& room() const { return d_room; }
    void write(double time_s,
               tap_matrix& taps,
               room_contents heard = room_contents::all) const;

private:
    drip::room d_room;
    room_paths d_paths;
    room_paths::antennas d_tx;
    room_paths::antennas d_rx;
    tap_matrix d_static;
};

} // namespace gr::drip
