// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/exception.hpp>
#include <uhd/stream.hpp>
#include <uhd/version.hpp>

// The releases of UHD that added pure virtual methods to the streamers.
#define DRIP_UHD_HAS_ACTIONS (UHD_VERSION >= 4080000)
#define DRIP_UHD_HAS_STREAM_INFO (UHD_VERSION >= 4110000)

// UHD's streamers, with the methods filled in that only some of its releases have.
namespace gr::drip::sim {

template <typename Streamer>
class described_streamer : public Streamer
{
#if DRIP_UHD_HAS_STREAM_INFO
public:
    uhd::device_addr_t get_stream_info(const size_t /*channel*/) const override
    {
        return { "max_num_samps=" + std::to_string(this->get_max_num_samps()) };
    }
#endif
};

class receiving_streamer : public described_streamer<uhd::rx_streamer>
{
#if DRIP_UHD_HAS_ACTIONS
public:
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           const size_t /*port*/) override
    {
        throw uhd::not_implemented_error("drip_sim has no RFNoC blocks to take actions");
    }
#endif
};

class sending_streamer : public described_streamer<uhd::tx_streamer>
{
#if DRIP_UHD_HAS_ACTIONS
public:
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            const size_t /*port*/) override
    {
        throw uhd::not_implemented_error("drip_sim has no RFNoC blocks to take actions");
    }
#endif
};

} // namespace gr::drip::sim
