// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "core/checks.h"

#include <gnuradio/drip/user_equalizer.h>

#include <atomic>

namespace gr::drip {

//! The settings that the narrowband and the wideband equaliser share.
class equalizing_block : public reserving_block<user_equalizer>
{
public:
    void set_method(const std::string& method) override
    {
        d_mmse = check_choice("method", method, { "zf", "mmse" }) == 1;
    }

    void set_noise_power(double noise_power) override
    {
        d_noise_power = check_range("noise_power", noise_power, 0.0, 1e30);
    }

    uint64_t bad_tags() const override { return d_guard.dropped(); }

protected:
    static double checked_gain(double stream_gain)
    {
        return check_range("stream_gain", stream_gain, 1e-30, 1e30);
    }

    double weight_for(double stream_gain) const
    {
        const double noise_power = d_mmse ? d_noise_power.load() : 0.0;
        return std::min(stream_gain / (stream_gain * stream_gain + noise_power), 1e30);
    }

    message_guard d_guard;

private:
    std::atomic<bool> d_mmse{ false };
    std::atomic<double> d_noise_power{ 0.0 };
};

} // namespace gr::drip
