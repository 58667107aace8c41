// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/virtual_radio.h"

#include <atomic>
#include <thread>

namespace gr::drip::sim {

//! A thread that puts what the device sends on the air, while any user listens.
class air_feed
{
public:
    air_feed(std::shared_ptr<virtual_radio> radio, std::shared_ptr<sample_ring> air);
    ~air_feed();

private:
    void run();

    const std::shared_ptr<virtual_radio> d_radio;
    const std::shared_ptr<sample_ring> d_air;
    std::atomic<bool> d_closing{ false };
    std::thread d_thread;
};

} // namespace gr::drip::sim
