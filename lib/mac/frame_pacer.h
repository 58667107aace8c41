// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/late_burst_policy.h"

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <utility>

namespace gr::drip {

/*!
 * \brief Numbers a transmitter's frames, and holds each back until shortly before its
 * time.
 *
 * A radio's buffers could hold seconds of bursts, each designed for a channel long gone.
 * So only a few frames may be on their way, and the radio's acknowledgements of its
 * bursts release the next.
 */
class frame_pacer
{
public:
    using clock = std::chrono::steady_clock;

    struct counts {
        uint64_t late_bursts = 0;
        uint64_t underflows = 0;
        uint64_t skips = 0;
    };

    //! \param queue_s 0 never holds back
    //! \param lead_s how far it skips ahead of a radio that leaves that to it
    frame_pacer(double frame_s, double queue_s, double lead_s = 0.0);

    int64_t next_frame() const { return d_next; }
    //! Returns next_frame(), and moves on.
    int64_t take_frame() { return std::exchange(d_next, d_next + d_step); }
    void start_at(int64_t frame);
    //! Only forwards.
    void skip_to(int64_t frame);

    //! A radio that does not answer holds frames back for a second only.
    bool may_send(clock::time_point now);
    //! Returns the frame that must pass before the next may be sent, if one must.
    std::optional<int64_t> on_sent(int64_t frame);
    //! The radio's clock has reached this frame.
    void on_passed(int64_t frame);
    //! A late burst or an underflow that the radio has dealt with.
    void count_fault(bool late);
    //! A report of the stock UHD sink, which leaves any skip to us.
    //! \param now the frame in whose time the device made it
    void on_sink_fault(bool late, int64_t now);
    const counts& totals() const { return d_totals; }
    //! Frames on their way no longer count, as after a skip or a stop.
    void forget() { d_in_flight.clear(); }

    //! All the time that a frame took.
    //! \param may_skip whether frame_step() may exceed 1
    void add_work_time(double seconds, bool may_skip = true);
    //! The median of the latest.
    double work_s() const;
    //! Above 1 if frames take longer to make than a clock that does not wait allows.
    int frame_step() const { return d_step; }
    double queue_s() const { return d_least_ahead == 0 ? 0.0 : d_ahead * d_frame_s; }

private:
    //! The clock does not wait, so frames must leave earlier.
    void on_late();
    int frames_per_work() const;

    double d_frame_s;
    late_burst_policy d_policy;
    counts d_totals;
    int64_t d_next = 0;
    int d_step = 1;
    size_t d_least_ahead;
    size_t d_ahead;
    std::deque<int64_t> d_in_flight;
    std::optional<clock::time_point> d_waiting_since;
    bool d_has_answered = false;
    bool d_is_unanswered = false;
    bool d_is_too_slow = false;
    long d_frames_since_change = 0;
    std::deque<double> d_work_times_s;
};

} // namespace gr::drip
