// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/sensing_controller.h>

namespace gr::drip {

struct tracker_reading {
    uint64_t intervals = 0;
    uint64_t soundings = 0; //!< requests, the initial one too
    uint64_t lost_tracks = 0;
    double time_s = 0.0; //!< of the latest interval
    double noise_db = 0.0;
    std::string phase;
    std::vector<track> tracks;
    uint64_t missed_intervals = 0; //!< not searched, so that the tracks coasted
};

/*!
 * \brief Tracks the `detections`, and closes the loop: its `scene` and `sound` messages
 * go to the transmitter. docs/sensing.md lists the messages.
 */
class DRIP_API radar_tracker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<radar_tracker>;

    //! \param interval_frames the frames that one interval of sounding takes
    static sptr make(const tracker_options& tracking = {},
                     const controller_options& control = {},
                     int interval_frames = 8);

    //! \param kind "target", "clutter" or "auto"
    virtual void pin(int id, const std::string& kind) = 0;
    //! Drops all tracks, and publishes an empty scene.
    virtual void reset() = 0;
    virtual void set_min_sinr_db(double min_sinr_db) = 0;
    virtual void set_angle_tolerance_deg(double tolerance_deg) = 0;
    virtual void set_speed_threshold_mps(double speed_mps) = 0;

    virtual tracker_reading reading() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
