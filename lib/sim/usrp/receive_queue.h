// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/conditions.h"
#include "sim/usrp/transmit_queue.h"

#include <functional>

namespace gr::drip::sim {

//! The samples that an injected overflow loses.
struct sample_loss {
    ticks start = 0;
    ticks end = 0;
};

/*!
 * \brief Samples that the ADCs have taken, or an error in their place.
 *
 * It holds what they depend on, and they are computed only when the host reads them.
 */
struct capture {
    uhd::rx_metadata_t::error_code_t error = uhd::rx_metadata_t::ERROR_CODE_NONE;
    ticks start = 0;
    size_t n_samples = 0;
    int decimation = 1;
    ticks command_start = 0;
    bool ends_command = false;

    double tick_rate = 1.0;
    double scene_start_s = 0.0; //!< when the scenario's reflectors set off
    sample_loss loss;           //!< the latest that was planned
    tx_packets sent;
    std::shared_ptr<const conditions> lab;

    double samp_rate() const { return tick_rate / decimation; }
};

//! Takes at most \p n_samples off the start of \p whole.
capture split_off(capture& whole, size_t n_samples);

/*!
 * \brief The FPGA's queue of receive commands, and the buffers from there to the host.
 *
 * It follows new_rx_control.v on a B2xx, and radio_rx_core.v on RFNoC. The ideal radio
 * queues any number of commands, and starts a late one at once.
 */
class receive_queue
{
public:
    struct command {
        std::optional<ticks> time;
        std::optional<uint64_t> n_samples; //!< empty is continuous
        int decimation = 1;
    };
    struct tally {
        int64_t overflows = 0;
        int64_t late_commands = 0;
        int64_t lost_commands = 0;
    };
    //! Fills in the clock and the packets that a capture depends on.
    using annotator = std::function<void(capture&)>;

    explicit receive_queue(device_family family)
        : d_rfnoc(family == device_family::rfnoc), d_ideal(family == device_family::ideal)
    {
    }

    //! Forgets all commands and samples. The buffers then hold \p depth samples.
    void reset(size_t depth);
    void push(const command& next, ticks now);
    void stop();
    void run_until(ticks end,
                   const std::shared_ptr<const conditions>& lab,
                   const annotator& annotate);
    void overflow();
    void plan_loss(const sample_loss& loss) { d_loss = loss; }

    bool is_idle() const { return d_commands.empty(); }
    //! Whether an endless stream has overflowed, and the host has yet to read that far.
    bool awaits_recovery() const { return d_to_restart.has_value(); }
    //! Whether the next \p n_samples, or an end or error before them, can be read.
    bool has(size_t n_samples) const;
    bool is_empty() const { return d_captures.empty(); }
    //! When has() will be true, or never.
    ticks time_of(size_t n_samples) const;
    //! Until when no more than \p most_unread samples, nor than fit, are waiting.
    ticks room_until(size_t most_unread = SIZE_MAX) const;
    //! The time of the next sample that the host will read, or never.
    ticks oldest_unread() const;
    //! The start and end of the running command, if it has an end.
    std::optional<std::pair<ticks, ticks>> window() const;

    //! RFNoC reports late commands only in place of a time-out, and then as one.
    bool reveal_late_command(ticks now);
    //! At most \p n_samples of the oldest capture.
    capture take(size_t n_samples);
    //! What UHD does on reading an overflow: a continuous stream goes on at \p restart.
    void recover(ticks restart, ticks now);
    const tally& counts() const { return d_counts; }

private:
    struct queued : command {
        ticks arrival = 0;
    };

    //! Takes up the oldest command that is not late.
    void begin_next(ticks now);
    //! The capture that the next samples join.
    capture& open_capture(const std::shared_ptr<const conditions>& lab);
    void report(uhd::rx_metadata_t::error_code_t error, ticks time);

    const bool d_rfnoc;
    const bool d_ideal;
    sample_loss d_loss;
    size_t d_depth = 0;
    std::deque<queued> d_commands; //!< the first is running, or waits for its time
    ticks d_command_start = 0;
    ticks d_next_sample = 0;
    std::optional<command> d_to_restart;
    std::deque<capture> d_captures;
    size_t d_unread = 0;
    bool d_hides_late_command = false;
    tally d_counts;
};

} // namespace gr::drip::sim
