// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/air_feed.h"
#include "sim/usrp/properties.h"
#include "sim/usrp/streamers.h"
#include "sim/usrp/surroundings.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/utils/static.hpp>

namespace gr::drip::sim {
namespace {

//! Radios share the air through a file, or in one process by having the same serial.
std::shared_ptr<sample_ring> open_air(const settings& options)
{
    if (!options.air_path.empty())
        return std::make_shared<sample_ring>(options.air_path, options.max_lead);
    static std::mutex mutex;
    static std::map<std::pair<std::string, size_t>, std::weak_ptr<sample_ring>> airs;
    const std::lock_guard lock(mutex);
    auto& shared = airs[{ options.serial, options.max_lead }];
    auto air = shared.lock();
    if (!air)
        shared = air = std::make_shared<sample_ring>("", options.max_lead);
    return air;
}

class virtual_usrp : public uhd::device
{
public:
    explicit virtual_usrp(const settings& options)
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        const auto air = open_air(options);
        d_radio = std::make_shared<virtual_radio>(options, options.user ? nullptr : air);
        if (options.user) {
            d_user_air = std::make_shared<user_air>();
            d_user_air->ring = air;
            d_user_air->samp_rate = options.world.radio.samp_rate;
        } else {
            warn_of_oddities(options);
            d_feed.emplace(d_radio, air);
        }
        publish_properties(*_tree, d_radio, d_user_air);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        const auto chains = chains_of(*_tree, d_radio->options().device, rx, args);
        if (!d_user_air)
            return make_rx_streamer(d_radio, chains);
        if (chains.size() > 1)
            throw uhd::value_error("a user's drip_sim radio receives one channel");
        return make_user_streamer(d_radio, chains.front(), d_user_air);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        if (d_user_air)
            throw uhd::value_error("a user's drip_sim radio only receives");
        return make_tx_streamer(d_radio,
                                chains_of(*_tree, d_radio->options().device, tx, args));
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout_s) override
    {
        return d_radio->next_event(event, deadline_in(timeout_s));
    }

private:
    std::shared_ptr<virtual_radio> d_radio;
    std::shared_ptr<user_air> d_user_air; //!< null in a base station
    std::optional<air_feed> d_feed;
};

uhd::device::sptr make_virtual_usrp(const uhd::device_addr_t& address)
{
    std::map<std::string, std::string> args;
    for (const std::string& key : address.keys())
        args[key] = address[key];
    return std::make_shared<virtual_usrp>(settings(arguments(args)));
}

//! Sink and source get one device when their arguments are the same.
uhd::device_addrs_t find_virtual_usrp(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "drip_sim")
        return {};
    return { hint };
}

} // namespace

UHD_STATIC_BLOCK(register_drip_sim)
{
    uhd::device::register_device(find_virtual_usrp, make_virtual_usrp, uhd::device::USRP);
}

} // namespace gr::drip::sim
