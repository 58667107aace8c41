// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/device_time.h"

#include <gnuradio/drip/radio_device.h>

#include <uhd/usrp/multi_usrp.hpp>

#include <atomic>
#include <deque>
#include <mutex>

// The only header of the library that includes UHD's.
namespace gr::drip {

//! \throws std::invalid_argument
uhd::device_addr_t parse_radio_args(const std::string& args);
bool is_virtual_radio(const uhd::device_addr_t& address);

inline uhd::time_spec_t to_uhd(const device_time& time)
{
    return { static_cast<int64_t>(time.whole_s), time.fraction_s };
}

inline device_time from_uhd(const uhd::time_spec_t& time)
{
    if (time.get_full_secs() < 0)
        return {};
    return { static_cast<uint64_t>(time.get_full_secs()), time.get_frac_secs() };
}

//! An open device. Making one takes the steps of a start in the order that works.
struct radio_parts {
    explicit radio_parts(const radio_options& wanted);

    double now_s() const { return usrp->get_time_now().get_real_secs(); }
    //! The first even sample that is \p lead_s ahead, and after any timed tuning.
    device_time soon(double lead_s) const;

    //! Queues a timed receive command, from any thread.
    void ask_for_window(const device_time& start, int n_samples);
    //! Ticks off the window that has opened at \p time_s. \return how many before it
    //! never did: UHD hides a late command behind later samples, and an overflow drops
    //! the queue.
    size_t retire_windows(double time_s);
    //! \return the start of the last one
    std::optional<double> forget_windows();

    // These take `settings_mutex` themselves.
    void set_gain(bool transmits, double gain_db, std::optional<int> channel);
    void set_antenna(bool transmits, const std::string& antenna);
    void tune(double wanted_hz);
    radio_status status() const;

    const int n_tx;
    const int n_rx;
    const double samp_rate;
    bool is_virtual = false;
    bool clock_runs = true;
    std::atomic<double> freq_hz{ 0.0 };
    std::atomic<double> tuned_at_s{ 0.0 };

    uhd::usrp::multi_usrp::sptr usrp;
    uhd::tx_streamer::sptr tx; //!< null without transmit channels
    uhd::rx_streamer::sptr rx;
    //! A streamer serves one thread at a time.
    std::atomic<bool> tx_in_use{ false };
    std::atomic<bool> rx_in_use{ false };

    std::mutex windows_mutex;
    std::deque<double> windows_s; //!< the starts of those asked for

    mutable std::mutex settings_mutex;
    radio_options options;
    std::vector<double> tx_gains_db; //!< as asked for
    std::vector<double> rx_gains_db;
    bool tuned_late = false;
};

} // namespace gr::drip
