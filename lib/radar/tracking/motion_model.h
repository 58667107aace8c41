// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kalman_filter.h"

#include <gnuradio/drip/tracker.h>

#include <cmath>
#include <memory>

namespace gr::drip {

inline double square(double value) { return value * value; }

//! A constant-velocity Kalman filter, driven by white acceleration.
struct axis_filter : kalman_filter {
    void predict(double dt, double acceleration);
    void observe_rate(double seen, double variance);
};

//! One track's filters on angle (degrees) and range (metres), and how its object moves.
class motion_model
{
public:
    static std::unique_ptr<motion_model> make(const tracker_options& options,
                                              const detection& first);
    virtual ~motion_model() = default;

    //! \return the change of the echo's power that it expects, in dB
    virtual double predict(double dt) = 0;
    //! The weight of a new detection in the smoothed power, after \p hits earlier ones.
    virtual double power_weight(int hits) const = 0;
    //! The deviation of a sudden change of velocity; 0 if the object makes none.
    virtual double manoeuvre_std_mps() const = 0;

    // Squared distances from the prediction, which are 1 at the edge of the gate.
    double position_distance(const detection& seen, const interval_info& interval) const;
    double speed_distance(const detection& seen, const interval_info& interval) const;
    //! The alias of the speed seen that lies within the gate, or else that speed itself.
    double unfolded_speed_mps(const detection& seen, const interval_info& interval) const;
    //! From the prediction to \p seen, the short way round.
    double angle_error_deg(const detection& seen) const
    {
        return std::remainder(seen.angle_deg - angle.value, 360.0);
    }

    //! Call before observe() if the velocity has changed suddenly.
    void allow_manoeuvre();
    void observe(const detection& seen);
    //! Sets the position and velocity of \p state, within the interval's sector.
    void write(track& state, const interval_info& interval);

    axis_filter angle;
    axis_filter range;

protected:
    motion_model(const detection& first, double angle_rate_std_deg_per_s);

    // The gate is this much wider than the filters' variances make it.
    virtual double gate_margin_deg() const = 0;
    virtual double gate_margin_m(double range_cell_m) const = 0;
};

//! For far objects: angle and range each change at a steady rate of their own.
std::unique_ptr<motion_model> make_polar_motion(const tracker_options& options,
                                                const detection& first);
//! For people in a room: straight lines in its plane, and turns on the spot.
std::unique_ptr<motion_model> make_walking_motion(const tracker_options& options,
                                                  const detection& first);

} // namespace gr::drip
