// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/device_time.h"
#include "mac/late_burst_policy.h"

#include <gnuradio/drip/radio_device.h>

#include <chrono>
#include <deque>

namespace gr::drip {

//! What the source of the bursts should know.
struct sending_event {
    enum class cause {
        late,
        underflow,
        finding_clock, //!< bursts lie in the past, but none has been sent yet
        time_passed    //!< that of await()
    };
    cause what = cause::late;
    device_time time;
    std::optional<double> resume_s; //!< bursts before this time are not worth making
};

/*!
 * \brief Hands timed bursts to a device, and opens a receive window for each if asked.
 *
 * A late burst is dropped here, where that takes no time. One thread uses a sender,
 * and a device has one at a time. UHD's exceptions pass through.
 */
class burst_sender
{
public:
    struct counts {
        uint64_t bursts = 0;
        uint64_t late_bursts = 0;
        uint64_t underflows = 0;
        uint64_t skips = 0;
        uint64_t overlapping_windows = 0;
    };

    //! \param window_extra_samples how far a window reaches past its burst, if it has one
    //! \throws std::runtime_error if the device is sending already
    burst_sender(radio_parts& radio, std::optional<int> window_extra_samples);
    ~burst_sender();
    burst_sender(const burst_sender&) = delete;
    burst_sender& operator=(const burst_sender&) = delete;

    //! True once the burst is sent or dropped. After false, offer the same one again.
    bool offer(const matrix<gr_complex>& burst, const device_time& start);
    //! Tells the device that no more is coming for now, and ends a burst cut short.
    void rest();
    //! Waits briefly for the burst of this time to go out. True, with an event, once it
    //! has or a fault has come between.
    bool await(const device_time& start);
    //! The events since the last call.
    std::vector<sending_event> take_events();
    const counts& totals() const { return d_totals; }

private:
    double read_clock();
    bool poll_async_msg(double timeout_s);
    bool is_late(double start_s);
    void drop(double start_s);
    bool has_room_for_window();
    void open_window(const device_time& start, int n_samples);
    void on_device_fault(sending_event::cause what, const device_time& time);

    radio_parts& d_radio;
    const std::optional<int> d_window_extra;
    counts d_totals;
    std::vector<sending_event> d_events;

    std::optional<double> d_clock_s; //!< as last read, at or after d_clock_read
    std::chrono::steady_clock::time_point d_clock_read;
    double d_acknowledged_s = -1.0; //!< the end of the latest burst that went out
    late_burst_policy d_policy;

    std::optional<int> d_sent_len;  //!< of the burst on its way
    std::deque<double> d_starts_s;  //!< of the latest bursts sent
    double d_end_s = 0.0;           //!< of the last of them
    std::deque<double> d_windows_s; //!< the starts of those that may still be queued
    double d_window_end_s = 0.0;
};

} // namespace gr::drip
