// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/sample_ring.h"
#include "sim/usrp/world.h"

#include <uhd/types/metadata.hpp>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace gr::drip::sim {

uhd::time_spec_t to_time_spec(int64_t sample, double samp_rate);
int64_t to_sample(const uhd::time_spec_t& time, double samp_rate);

/*!
 * \brief The transmit side of the virtual radio, and its clock.
 *
 * While a host transmits, time advances only with the samples it sends. Otherwise it
 * runs, at the wall's pace at most, for as long as someone receives.
 */
class base_station
{
public:
    base_station(const settings& options,
                 std::shared_ptr<controls> knobs,
                 std::shared_ptr<sample_ring> radar,
                 std::shared_ptr<sample_ring> air);
    ~base_station();

    //! As uhd::tx_streamer::send, with one pointer per channel, null if unused.
    size_t send(const std::vector<const gr_complex*>& channels,
                size_t n_samples,
                const uhd::tx_metadata_t& metadata,
                double timeout_s);
    bool next_event(uhd::async_metadata_t& event, double timeout_s);

    //! A transmit stream exists: from now on the clock waits for it.
    void expect_bursts();
    //! Someone waits for samples: without a transmit stream, the clock starts to run.
    void expect_silence();
    //! What a receive channel holds in the silent pages of the radar's ring.
    void play_noise(int channel, uint64_t first, gr_complex* out, size_t n_samples);

private:
    enum class pace { held, bursts, free };

    void begin_burst(const uhd::tx_metadata_t& metadata);
    void inject_fault(uint64_t start);
    //! How many of \p n_samples to play at once, and whether they can be skipped.
    std::pair<size_t, bool> next_step(bool is_sending, size_t n_samples) const;
    size_t
    play(std::vector<const gr_complex*> channels, size_t n_samples, deadline until);
    void post(uhd::async_metadata_t::event_code_t code, uint64_t position);
    void run_freely();
    //! Plays the silence before a burst, and its held sample. False if time ran out.
    bool catch_up(deadline until);
    size_t hold_first_sample(const std::vector<const gr_complex*>& channels,
                             size_t n_samples);
    void write_truth() const;

    const settings d_settings;
    const std::shared_ptr<controls> d_knobs;
    const std::shared_ptr<sample_ring> d_radar;
    const std::shared_ptr<sample_ring> d_air;
    const std::vector<const gr_complex*> d_silence;
    std::atomic<pace> d_pace{ pace::held };
    std::atomic<bool> d_closing{ false };

    std::mutex d_play_mutex;
    world d_world;
    gaussian_noise d_fault_random;
    deadline d_due; //!< when the wall has caught up with the samples played
    bool d_in_burst = false;
    bool d_dropping = false;        //!< the rest of this burst
    uint64_t d_silent_until = 0;    //!< ring position
    uint64_t d_underflow_at = 0;    //!< likewise; 0 is never
    std::vector<gr_complex> d_held; //!< a burst's first sample, taken but not yet played
    uint64_t d_burst_len = 0;       //!< so far
    uint64_t d_last_burst_len = 0;
    int64_t d_bursts = 0;
    int64_t d_late_in_a_row = 0;
    std::string d_fault_log;

    std::mutex d_event_mutex;
    std::condition_variable d_event_posted;
    std::deque<uhd::async_metadata_t> d_events;

    std::thread d_free_runner;
};

} // namespace gr::drip::sim
