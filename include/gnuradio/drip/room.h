// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/scene.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

// A room in its plane. The arrays are centred on the origin, in the middle of one wall;
// x runs along their face and y points ahead. docs/room.md describes the model.
namespace gr::drip {

constexpr int max_people = 16;
constexpr int max_furniture = 4096;

//! Someone who walks from point to point, and from the last back to the first.
struct person {
    rmatrix path_m;               //!< a row (x, y) per point
    std::vector<double> pauses_s; //!< on reaching each point; one value serves all
    double speed_mps = 1.0;
    double rcs_m2 = 0.5; //!< radar cross-section of the torso
    bool limbs = true;   //!< false is a rigid point, which does not breathe either
    double swing_m = 0.15;
    double swing_hz = 1.0;
};

struct DRIP_API room_options {
    double width_m = 0.0; //!< along x; with depth_m, 0 is no room
    double depth_m = 0.0;
    int furniture = 150;           //!< point scatterers, drawn over the floor
    double furniture_rcs_m2 = 0.1; //!< their median
    double furniture_spread_db = 8.0;
    rmatrix objects; //!< further ones, a row (x, y, cross-section) each
    double wall_reflection_db = -8.0;
    bool wall_bounces = false; //!< echoes also go by one wall, there or back
    std::vector<person> people;
    double tx_power_dbm = 0.0; //!< per antenna
    double antenna_gain_dbi = 5.0;
    double noise_figure_db = 8.0;
    double min_sinr_db = no_floor_db; //!< what a closed loop promises each person

    bool is_set() const { return width_m > 0.0 || depth_m > 0.0; }
    //! The receiver's noise per sample, over the power sent by one antenna.
    double noise_power(double samp_rate) const;
    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
    //! \throws std::invalid_argument unless each row starts with a point in the room
    void check_points(const std::string& name, const rmatrix& rows, int n_columns) const;
};

struct scatterer {
    double x_m = 0.0;
    double y_m = 0.0;
    double rcs_m2 = 0.0;
};

//! Where a torso is. This is the truth, which no receiver may read.
struct person_state {
    double x_m = 0.0;
    double y_m = 0.0;
    double vx_mps = 0.0;
    double vy_mps = 0.0;
    double range_m = 0.0;
    double angle_deg = 0.0;
    double velocity_mps = 0.0; //!< positive away from the arrays
};

class walk;

//! What is where at any time. It never changes, so threads may share it.
class DRIP_API room
{
public:
    //! \param seed draws the furniture, and the people's limbs
    room(const room_options& options, uint64_t seed);

    const room_options& options() const { return d_options; }
    const std::vector<scatterer>& furniture() const { return d_furniture; }
    std::vector<person_state> people(double time_s) const;
    //! Each person's torso, followed by any limbs.
    std::vector<scatterer> bodies(double time_s) const;

private:
    room_options d_options;
    uint64_t d_seed;
    std::vector<scatterer> d_furniture;
    std::vector<std::shared_ptr<const walk>> d_walks;
};

} // namespace gr::drip
