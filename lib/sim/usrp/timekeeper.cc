// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/timekeeper.h"

#include <algorithm>
#include <cmath>

namespace gr::drip::sim {

timekeeper::timekeeper(double tick_rate, double first_pulse_s)
    : d_tick_rate(tick_rate), d_next_pulse(span(first_pulse_s))
{
}

void timekeeper::set_tick_rate(double tick_rate)
{
    for (ticks* count : { &d_now, &d_offset, &d_next_pulse })
        *count = std::llround(static_cast<double>(*count) / d_tick_rate * tick_rate);
    d_tick_rate = tick_rate;
}

ticks timekeeper::span(double seconds) const
{
    return std::llround(seconds * d_tick_rate);
}

void timekeeper::run_until(ticks end, bool pulses_arrive)
{
    const ticks second = span(1.0);
    if (d_next_pulse <= end) {
        if (pulses_arrive && d_armed) {
            d_offset = d_armed->to_ticks(d_tick_rate) - d_next_pulse;
            d_armed.reset();
        }
        const ticks last = end - (end - d_next_pulse) % second;
        if (pulses_arrive)
            d_last_pulse = time_at(last);
        d_next_pulse = last + second;
    }
    d_now = end;
}

uhd::time_spec_t timekeeper::time_at(ticks instant) const
{
    return uhd::time_spec_t::from_ticks(instant + d_offset, d_tick_rate);
}

ticks timekeeper::instant_of(const uhd::time_spec_t& time) const
{
    return std::clamp<ticks>(time.to_ticks(d_tick_rate), -never, never) - d_offset;
}

void timekeeper::set_time(const uhd::time_spec_t& time)
{
    d_offset += instant_of(time) - d_now;
    d_armed.reset();
}

} // namespace gr::drip::sim
