// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/reflector_detector.h>

#include <memory>

namespace gr::drip {

//! The arrays are inherited. The defaults suit people in a room.
struct DRIP_API cube_options : array_geometry {
    double freq_hz = 5.8e9;
    //! Each frequency at which the channel is known, less freq_hz; in any order.
    std::vector<double> offsets_hz = {};
    double burst_rate_hz = 500.0;
    int interval_bursts = 64; //!< in one coherent processing interval

    double min_range_m = 2.0; //!< what is nearer counts as leakage
    //! 0 is 25 m, but at least 4 range cells, and at most the unambiguous range.
    double max_range_m = 0.0;
    //! Searched in both directions. 0 is 4 m/s, or the unambiguous speed if that is less.
    double max_speed_mps = 0.0;
    //! Per cell of the search grid; see detector_coverage::n_cells.
    double false_alarm_probability = 1e-7;
    //! What lies this far under an echo of the same speed may be that echo's error.
    double dynamic_range_db = 40.0;
    int max_detections = 16; //!< of movers
    //! Leave out echoes that leave at one angle and return, by a wall, at another.
    bool reject_bounces = true;

    int static_echoes = 4; //!< how many of the strongest are reported
    //! How well the room and the leakage can be subtracted. What lies further under them,
    //! and hardly moves, is not reported.
    double room_rejection_db = 75.0;
    double room_memory_s = 0.5;   //!< the time in which a change of the room is learnt
    double longest_stop_s = 10.0; //!< a mover that stands still for longer joins the room

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

/*!
 * \brief Finds people in a cube of channel estimates over time, antennas and frequency.
 *
 * It learns the static room and the chains' phases, and subtracts them. Each Doppler bin
 * of the rest is fitted with a few points, behind a CFAR test, and the points of one body
 * make one detection. Every step has a fixed bound. docs/room-radar.md has the details.
 */
class DRIP_API cube_detector
{
public:
    explicit cube_detector(const cube_options& options);
    ~cube_detector();
    cube_detector(cube_detector&&) noexcept;
    cube_detector& operator=(cube_detector&&) noexcept;

    /*!
     * The next burst. One that is silent or not finite counts as missing.
     * \param channel a row per path (receiver * n_tx + transmitter), a column per offset
     */
    void add(const matrix<gr_complex>& channel);
    //! This many bursts are missing.
    void skip(int64_t n_bursts);
    /*!
     * Searches the latest interval_bursts bursts, and learns the room from them. Only
     * every n-th need be there, down to 8 in all. The report is not valid if half of
     * those are missing. Movers come first, then static echoes.
     * Its noise_db is that of one channel estimate, and sinr_db is that of one burst.
     */
    detection_report search();
    //! Forgets the room and the bursts.
    void forget();

    //! The latest burst's channel with little of its noise: the learnt room, and what has
    //! changed within the ranges searched. Empty before the first.
    matrix<gr_complex> smoothed_channel() const;
    //! The latest interval without the static room. It has no beampattern.
    radar_picture picture() const;

    //! The unambiguous speed follows the rate of the bursts in the latest valid search.
    //! Faster movers are reported at their alias.
    const detector_coverage& coverage() const;
    void set_false_alarm_probability(double probability);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::drip
