// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/radio_device.h>
#include <gnuradio/hier_block2.h>

namespace gr::drip {

struct streaming_options {
    //! Receive one timed window per burst, and nothing in between.
    bool windows = false;
    //! How far a window reaches past its burst: the radio's delay and the longest echo.
    int window_extra_samples = 512;
};

struct radio_reading {
    uint64_t bursts = 0;      //!< handed to the device
    uint64_t late_bursts = 0; //!< dropped by the block or by the device
    uint64_t underflows = 0;
    uint64_t skips = 0;   //!< times it asked the transmitter to skip ahead
    uint64_t samples = 0; //!< received, per channel
    uint64_t overflows = 0;
    uint64_t restarts = 0;       //!< of a receive stream that was late or fell silent
    uint64_t missed_windows = 0; //!< late, lost, or overlapping the one before
    std::string error;           //!< why streaming ended, such as a pulled cable
};

/*!
 * \brief A USRP with one wire each way: timed bursts in, received samples out.
 *
 * The input is vectors of n_tx samples, with `tx_time` and `packet_len` tags on each
 * burst's first; there is none if n_tx is 0. The output is vectors of n_rx samples, with
 * `rx_time`, `rx_rate` and `rx_freq` tags after every gap. Each direction has a thread of
 * its own, so neither holds up the other. docs/radio.md lists the messages.
 */
class DRIP_API radio : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<radio>;

    static sptr make(const radio_device::sptr& device,
                     const streaming_options& options = {});

    virtual radio_device::sptr device() const = 0;
    virtual radio_reading reading() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
