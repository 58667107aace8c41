// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/conditions.h"
#include "sim/usrp/timekeeper.h"

#include <gnuradio/drip/matrix.h>
#include <gnuradio/gr_complex.h>
#include <uhd/types/metadata.hpp>

#include <deque>
#include <memory>
#include <mutex>

namespace gr::drip::sim {

//! A packet behind the memoryless stages of its chains. The radar's and the users' signal
//! paths share it, so that it is computed once.
struct analogue_packet {
    std::mutex mutex;
    std::shared_ptr<const conditions> lab; //!< for which it was computed
    matrix<gr_complex> samples;
};

//! Samples on their way to the DACs, or past them.
struct tx_packet {
    matrix<gr_complex> samples; //!< a row for each of the chains
    std::vector<int> chains;
    int decimation = 1;
    std::optional<ticks> time; //!< that the host asked for
    bool starts_burst = false;
    bool ends_burst = false;
    bool underflows = false; //!< an injected underflow ends the burst here
    ticks arrival = 0;
    ticks start = 0;       //!< once played
    ticks burst_start = 0; //!< likewise
    std::unique_ptr<analogue_packet> analogue = std::make_unique<analogue_packet>();

    ticks duration() const { return static_cast<ticks>(samples.cols()) * decimation; }
};

using tx_packets = std::vector<std::shared_ptr<const tx_packet>>;

/*!
 * \brief The FPGA's transmit buffer and its state machine, under UHD's default policy:
 * after an error it tries again with the next packet.
 *
 * It follows new_tx_control.v on a B2xx, and radio_tx_core.v on RFNoC.
 */
class transmit_queue
{
public:
    struct event {
        uhd::async_metadata_t::event_code_t code;
        ticks time;
        size_t channel;
    };
    struct tally {
        int64_t bursts = 0; //!< that the host ended, late or not
        int64_t late_bursts = 0;
        int64_t underflows = 0;
    };

    transmit_queue(device_family family, size_t packet_len);

    void push(tx_packet packet);
    void run_until(ticks end);
    void clear();
    //! Ends the open burst, if there is one, with the last packet pushed.
    void close_burst();

    size_t queued_samples() const { return d_queued_samples; }
    //! When the oldest packet leaves the buffer, or never.
    ticks next_departure() const;
    //! Whether the oldest packet will be late.
    bool is_behind() const;
    //! When all that was sent is over.
    ticks horizon() const;
    //! Whether the last packet sent left its burst open.
    bool expects_more() const { return d_expects_more; }

    //! The packets played that end after \p since.
    tx_packets played(ticks since) const;
    void forget(ticks before);

    bool has_event() const { return !d_events.empty(); }
    event take_event();
    const tally& counts() const { return d_counts; }

private:
    void depart(tx_packet packet, ticks time);
    void post(uhd::async_metadata_t::event_code_t code, ticks time);

    const bool d_rfnoc;
    const bool d_reports_each_channel;
    const size_t d_packet_len;
    std::deque<tx_packet> d_queue;
    size_t d_queued_samples = 0;
    size_t d_n_channels = 0;
    bool d_expects_more = false;

    ticks d_busy_until = 0;
    ticks d_burst_start = 0;
    bool d_transmitting = false;
    //! To be posted when the burst has ended.
    std::optional<uhd::async_metadata_t::event_code_t> d_end_event;
    bool d_drops_next = false;
    bool d_burst_was_late = false;

    std::deque<std::shared_ptr<const tx_packet>> d_played;
    std::deque<event> d_events;
    tally d_counts;
};

} // namespace gr::drip::sim
