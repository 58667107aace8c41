// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>

namespace gr::drip {

/*!
 * \brief Holds a transmitter back until shortly before each frame's time.
 *
 * A radio's buffers could hold seconds of bursts, each designed for a channel long gone.
 * So only a few frames may be on their way, and the radio's acknowledgements of its
 * bursts release the next.
 */
class frame_pacer
{
public:
    using clock = std::chrono::steady_clock;

    //! \param queue_s 0 never holds back
    frame_pacer(double frame_s, double queue_s);

    //! A radio that does not answer holds frames back for a second only.
    bool may_send(clock::time_point now);
    //! Returns the frame that must pass before the next may be sent, if one must.
    std::optional<int64_t> on_sent(int64_t frame);
    //! The radio's clock has reached this frame.
    void on_passed(int64_t frame);
    //! A burst came too late, so the clock does not wait, and frames must leave earlier.
    void on_late();
    //! Frames on their way no longer count, as after a skip or a stop.
    void forget() { d_on_their_way.clear(); }

    //! How long a frame took to make.
    void add_design_time(double seconds);
    //! The median of the latest.
    double design_s() const;
    //! Above 1 if frames take longer to make than a clock that does not wait allows.
    int frame_step() const { return d_is_too_slow ? frames_per_design() : 1; }
    double queue_s() const { return d_least_ahead == 0 ? 0.0 : d_ahead * d_frame_s; }

private:
    int frames_per_design() const;

    double d_frame_s;
    size_t d_least_ahead;
    size_t d_ahead;
    std::deque<int64_t> d_on_their_way;
    std::optional<clock::time_point> d_waiting_since;
    bool d_has_answered = false;
    bool d_is_unanswered = false;
    bool d_is_too_slow = false;
    long d_frames_since_change = 0;
    std::deque<double> d_design_times_s;
};

} // namespace gr::drip
