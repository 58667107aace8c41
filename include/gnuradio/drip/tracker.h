// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/reflector_detector.h>

#include <optional>
#include <string>

namespace gr::drip {

struct DRIP_API tracker_options {
    //! A track that is slower than this, towards or away from the array, is clutter.
    double speed_threshold_mps = 1.0;
    int hits_to_confirm = 3;
    int misses_to_drop = 5; //!< in a row
    //! Typical manoeuvres. Higher values follow faster and smooth less.
    double acceleration_mps2 = 10.0;
    double angle_acceleration_deg_per_s2 = 50.0;
    //! Tracks are people: they keep straight lines in the room's plane, may turn on the
    //! spot, and may hide each other. acceleration_mps2 then holds across the range too.
    bool in_room = false;

    //! The settings for people.
    static tracker_options for_room();

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

enum class track_kind : uint8_t { target, clutter };

DRIP_API const char* to_string(track_kind kind);
//! "target", "clutter", or "auto" for none. \throws std::invalid_argument otherwise
DRIP_API std::optional<track_kind> parse_pin(const std::string& name);

struct track : reflector {
    int id = 0; //!< from 1, and never used again
    track_kind kind = track_kind::clutter;
    bool pinned = false;
    double angle_rate_deg_per_s = 0.0;
    double sinr_db = 0.0; //!< at its latest detection
    int hits = 0;
    int misses = 0; //!< since its latest detection

    // In the plane: x along the arrays' face, towards positive angles, and y ahead.
    double x_m = 0.0;
    double y_m = 0.0;
    double vx_mps = 0.0;
    double vy_mps = 0.0;
    // As in its detections.
    bool is_static = false;
    double scene_offset_db = 0.0;
    std::vector<float> micro_doppler_db = {}; //!< empty after a miss
};

//! When an interval was taken, and how finely it resolves.
struct interval_info {
    double time_s = 0.0; //!< of its middle
    double duration_s = 0.0;
    double range_cell_m = 0.0;
    double speed_cell_mps = 0.0;
    double min_angle_deg = -90.0;
    double max_angle_deg = 90.0;
    double angle_cell_deg = 0.0; //!< 0 if unknown
    //! Above 1, a speed may be the alias of one beyond unambiguous_speed_mps.
    int frame_step = 1;
    double unambiguous_speed_mps = 0.0; //!< 0 if unknown
};

DRIP_API interval_info interval_of(const detector_coverage& coverage,
                                   double time_s,
                                   double duration_s);

//! Follows detections from interval to interval, with Kalman filters on angle and range.
class DRIP_API tracker
{
public:
    explicit tracker(const tracker_options& options = {});
    ~tracker();
    tracker(tracker&&) noexcept;
    tracker& operator=(tracker&&) noexcept;

    /*!
     * Intervals may be skipped. A time that runs backwards is a restarted clock.
     * \return the confirmed tracks that were dropped
     */
    std::vector<track> update(const std::vector<detection>& detections,
                              const interval_info& interval);
    //! For intervals that could not be searched, of which \p latest is the last. Each is
    //! a miss for every track. \return as update()
    std::vector<track> coast(const interval_info& latest, int n_intervals = 1);
    //! Drops all tracks. Their ids are not used again.
    void clear();
    //! The confirmed tracks, in the order of their ids.
    std::vector<track> tracks() const;

    //! Empty goes back to the speed threshold. \throws std::invalid_argument without it
    void pin(int id, std::optional<track_kind> kind);
    void set_speed_threshold_mps(double speed_mps);

private:
    struct hypothesis;

    double predict(const interval_info& interval);
    std::vector<track> settle(const interval_info& interval, bool was_searched);
    std::vector<int> associate(const std::vector<detection>& detections,
                               const interval_info& interval) const;
    std::vector<int> hosts_of_hidden(const std::vector<detection>& detections,
                                     const std::vector<int>& chosen,
                                     const interval_info& interval) const;
    void observe_merged(const detection& seen, const std::vector<size_t>& members);
    void
    weigh_hit(hypothesis& each, const detection& seen, const interval_info& interval);
    void classify(hypothesis& each) const;

    tracker_options d_options;
    std::vector<hypothesis> d_hypotheses;
    double d_time_s = 0.0;
    int d_next_id = 1;
};

} // namespace gr::drip
