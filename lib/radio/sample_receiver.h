// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/device_time.h"

#include <gnuradio/drip/radio_device.h>

namespace gr::drip {

/*!
 * \brief Receives a device's samples, and says where time jumps between them.
 *
 * A continuous stream that starts late or falls silent is started again. One thread uses
 * a receiver, and a device has one at a time. UHD's exceptions pass through.
 */
class sample_receiver
{
public:
    struct counts {
        uint64_t samples = 0;
        uint64_t overflows = 0;
        uint64_t restarts = 0;
        uint64_t late_commands = 0;
        uint64_t missed_windows = 0;
    };

    struct run {
        size_t n_samples = 0;            //!< 0 after a fault, or a time-out
        std::optional<device_time> time; //!< of the first, unless it follows on the last
        double freq_hz = 0.0;
    };

    //! \throws std::runtime_error if the device is receiving already
    explicit sample_receiver(radio_parts& radio);
    ~sample_receiver();
    sample_receiver(const sample_receiver&) = delete;
    sample_receiver& operator=(const sample_receiver&) = delete;

    //! Without this, only the windows that were asked for come.
    void start_continuous();
    run receive(gr_complex* const* rows, size_t most_samples);
    //! Ends the stream, and discards what is still on its way.
    void stop();
    const counts& totals() const { return d_totals; }

private:
    void restart();
    void on_silence();

    radio_parts& d_radio;
    counts d_totals;
    bool d_continuous = false;
    double d_freq_hz = 0.0;
    int d_failed_starts = 0;           //!< since samples last came
    std::optional<device_time> d_next; //!< the time of a sample that follows on
    double d_due_s = 0.0;              //!< when the stream was to start
    std::optional<double> d_silent_since_s;
    double d_silent_until_s = 0.0;
};

} // namespace gr::drip
