// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/receive_queue.h"
#include "sim/usrp/settings.h"

#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip::sim {

/*!
 * \brief Injects the ideal radio's `faults` into the packets that the host sends.
 *
 * It also drops the rest of a burst that was late or underflowed, as UHD's policy
 * next_burst does.
 */
class fault_injector
{
public:
    explicit fault_injector(const settings& options);

    //! Delays or shortens \p packet as a fault requires. False if it is dropped.
    //! \param idle_from when the transmitter is free for a new burst
    bool admit(tx_packet& packet, ticks idle_from, const timekeeper& time);

    const sample_loss& loss() const { return d_loss; }
    int64_t late_in_a_row() const { return d_late_in_a_row; }
    //! Each fault so far, with its device time in samples.
    const std::vector<std::pair<std::string, int64_t>>& log() const { return d_log; }

private:
    void inject(tx_packet& first, ticks start, const timekeeper& time);

    const device_settings d_device;
    gaussian_noise d_random;
    int64_t d_bursts = 0;
    int64_t d_late_in_a_row = 0;
    bool d_dropping = false;
    ticks d_burst_len = 0; //!< so far
    ticks d_last_burst_len = 0;
    ticks d_underflow_len = never; //!< at which this burst is cut
    sample_loss d_loss;
    std::vector<std::pair<std::string, int64_t>> d_log;
};

} // namespace gr::drip::sim
