// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/radio_logic.h"
#include "sim/usrp/sample_ring.h"

#include <condition_variable>
#include <mutex>
#include <utility>

namespace gr::drip::sim {

/*!
 * \brief The device's thread-safe interface to the host. It decides when time passes.
 *
 * No thread runs the clock. Each call first brings the device up to date: to real time
 * if the clock is free, and otherwise as far as the call needs without making the host
 * late.
 */
class virtual_radio
{
public:
    //! \param air that users hear; null in a user's own radio
    virtual_radio(const settings& options, std::shared_ptr<sample_ring> air);
    ~virtual_radio();

    const settings& options() const { return d_options; }

    //! Calls \p action with the radio_logic as it is now, and returns what it returns.
    template <typename Action>
    auto ask(Action action)
    {
        const lock held = catch_up();
        return action(std::as_const(d_logic));
    }
    //! Lets \p action change the radio_logic. It may have to wait for a pulse afterwards.
    void tell(const std::function<void(radio_logic&)>& action);

    uhd::time_spec_t time_now();
    uhd::time_spec_t time_of_last_pulse();
    void set_time(const uhd::time_spec_t& time, bool on_next_pulse);
    void set_command_time(const uhd::time_spec_t& time);

    //! Queues a packet at \p time, if any. False if the buffer stayed full.
    bool
    send(tx_packet packet, const std::optional<uhd::time_spec_t>& time, deadline until);
    //! The host has nothing more to send for now, so the clock need not wait for it.
    void end_transmission();
    //! The clock waits for bursts again. A receive command comes just before its burst.
    void expect_transmission();
    //! Queues \p packet even if the buffer is full.
    void force(tx_packet packet, const std::optional<uhd::time_spec_t>& time);
    bool next_event(uhd::async_metadata_t& event, deadline until);

    //! At most \p n_samples, or an error, with its device time. Empty on a time-out.
    std::optional<capture>
    receive(size_t n_samples, uhd::time_spec_t& time, deadline until, bool is_patient);
    //! As receive(), for what the users hear.
    std::optional<capture> receive_air(size_t n_samples, deadline until);
    void set_faded_channel(const cmatrix& channel);

private:
    using lock = std::unique_lock<std::mutex>;

    lock catch_up();
    void follow_wall();
    void follow_control_file(bool is_opening);
    void record_truth();
    void align_cores(lock& held);

    //! Whether a USRP is not streaming yet, so that time passes as the host sets it up.
    bool is_quiet() const;
    bool awaits_bursts() const;
    ticks end_of_bursts() const;
    //! Moves a waiting clock towards \p goal. True if only pacing held it back.
    bool demand(ticks goal, bool at_wall_pace);
    //! One step of waiting for the clock to reach \p goal. False on a time-out.
    bool approach(lock& held, ticks goal, deadline until);
    void enqueue(tx_packet packet, const std::optional<uhd::time_spec_t>& time);
    //! The host has read from \p queue, which may let the clock go on.
    void note_read(const receive_queue& queue);
    //! Waits until \p queue has \p n_samples, or all that it will get for now.
    bool fill(lock& held, const receive_queue& queue, size_t n_samples, deadline until);
    void nap(lock& held, std::condition_variable& wakeup, ticks goal, deadline until);

    const settings d_options;
    const device_settings d_device;
    const bool d_is_ideal;
    const double d_speed; //!< over real time, whenever the clock is paced
    const std::shared_ptr<sample_ring> d_air;
    std::optional<control_file> d_control;

    std::mutex d_mutex;
    std::condition_variable d_progress;
    std::condition_variable d_event_posted;
    radio_logic d_logic;
    uint64_t d_recorded_changes = UINT64_MAX;

    deadline d_wall_seen = deadline_in(0.0);
    deadline d_paced_at = d_wall_seen; //!< the real time that the clock has used up
    deadline d_polled_at = d_wall_seen;
    int d_polls_in_a_row = 0;
    bool d_has_read_pulse = false;
    ticks d_awaited = 0; //!< a pulse or a command time, for which the host may sleep
    bool d_has_sent = false;
    bool d_transmitter_rests = false;
    double d_patience_s; //!< for the next burst
    std::optional<deadline> d_starved_since;
    std::optional<deadline> d_unread_since;
};

} // namespace gr::drip::sim
