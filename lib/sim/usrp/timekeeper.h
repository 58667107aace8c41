// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/time_spec.hpp>

#include <cstdint>
#include <optional>

namespace gr::drip::sim {

//! Cycles of the master clock since the device was opened. The host cannot set them.
using ticks = int64_t;
constexpr ticks never = INT64_MAX / 4;

//! The FPGA's time register, which the host sets at once or on a pulse (PPS).
class timekeeper
{
public:
    timekeeper(double tick_rate, double first_pulse_s);

    double tick_rate() const { return d_tick_rate; }
    void set_tick_rate(double tick_rate);
    ticks span(double seconds) const;

    ticks now() const { return d_now; }
    ticks next_pulse() const { return d_next_pulse; }
    void run_until(ticks end, bool pulses_arrive);

    uhd::time_spec_t time_at(ticks instant) const;
    ticks instant_of(const uhd::time_spec_t& time) const;
    uhd::time_spec_t time_of_last_pulse() const { return d_last_pulse; }
    void set_time(const uhd::time_spec_t& time);
    void set_time_on_next_pulse(const uhd::time_spec_t& time) { d_armed = time; }

private:
    double d_tick_rate;
    ticks d_now = 0;
    ticks d_offset = 0; //!< the register less d_now
    ticks d_next_pulse;
    uhd::time_spec_t d_last_pulse{ 0.0 };
    std::optional<uhd::time_spec_t> d_armed;
};

} // namespace gr::drip::sim
