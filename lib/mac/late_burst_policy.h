// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::drip {

/*!
 * \brief Decides when a stream of timed bursts skips ahead, and how far.
 *
 * An RFNoC device takes as long to discard a late burst as to send it, so a late stream
 * catches up only through a gap. burst_sender decides this for our own radio, in seconds,
 * and frame_pacer for the stock UHD sink, in frames.
 */
class late_burst_policy
{
public:
    //! \param lead the length of a gap
    //! \param faults_before_skip in successive bursts; a lone fault needs no gap
    late_burst_policy(double lead, int faults_before_skip)
        : d_lead(lead), d_faults_before_skip(faults_before_skip)
    {
    }

    //! A device reports a fault for each channel and packet. True for a burst's first
    //! report.
    bool add_fault(int64_t burst)
    {
        if (burst <= d_last_faulty)
            return false;
        d_faults_in_a_row = burst == d_last_faulty + 1 ? d_faults_in_a_row + 1 : 1;
        d_last_faulty = burst;
        return true;
    }

    //! Faults before resume_time() were known at the last skip, and are no cause for
    //! another.
    bool faults_persist(double now) const
    {
        return d_faults_in_a_row >= d_faults_before_skip && now >= d_resume;
    }

    //! Leaves a gap after the present, or after the bursts that are already queued.
    void skip(double now, double queue_end)
    {
        d_resume = std::max(now, queue_end) + d_lead;
    }

    //! For a burst that was too late to be sent. The gap doubles until on_sent().
    //! \return whether it skips; not for a burst that was made before the last skip
    bool on_dropped(double start, double now, double queue_end)
    {
        if (std::max(start, now) < d_resume)
            return false;
        d_resume = std::max(now, queue_end) + std::ldexp(d_lead, d_doublings);
        d_doublings = std::min(d_doublings + 1, most_doublings);
        return true;
    }
    void on_sent() { d_doublings = 0; }

    //! Bursts before this time are not worth making. 0 before the first skip.
    double resume_time() const { return d_resume; }
    //! For a clock that was set anew.
    void reset() { *this = { d_lead, d_faults_before_skip }; }

private:
    static constexpr int most_doublings = 4;

    double d_lead;
    int d_faults_before_skip;
    int64_t d_last_faulty = -1;
    int d_faults_in_a_row = 0;
    int d_doublings = 0;
    double d_resume = 0.0;
};

} // namespace gr::drip
