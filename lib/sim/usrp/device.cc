// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/air_feed.h"
#include "sim/usrp/modelled_properties.h"
#include "sim/usrp/modelled_streamers.h"
#include "sim/usrp/properties.h"

#include <uhd/device.hpp>
#include <uhd/utils/static.hpp>

namespace gr::drip::sim {
namespace {

//! Radios share the air through a file, or in one process by having the same serial.
std::shared_ptr<sample_ring> open_air(const settings& options)
{
    if (!options.air_path.empty())
        return std::make_shared<sample_ring>(options.air_path, options.max_lead());
    static std::mutex mutex;
    static std::map<std::pair<std::string, bool>, std::weak_ptr<sample_ring>> airs;
    const std::lock_guard lock(mutex);
    auto& shared = airs[{ options.serial, options.is_wideband() }];
    auto air = shared.lock();
    if (!air)
        shared = air = std::make_shared<sample_ring>("", options.max_lead());
    return air;
}

device_parts assemble(const settings& options)
{
    if (options.user)
        return { options, std::make_shared<controls>(1, 1), open_air(options), nullptr };
    const array_geometry& array = options.world.designer;
    auto knobs = std::make_shared<controls>(array.n_tx, array.n_rx);
    auto radar = std::make_shared<sample_ring>("", options.max_lead());
    return { options, knobs, radar,
             std::make_shared<base_station>(options, knobs, radar, open_air(options)) };
}

class ideal_usrp : public uhd::device
{
public:
    explicit ideal_usrp(const settings& options) : d_parts(assemble(options))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        publish_properties(*_tree, d_parts);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        return make_rx_streamer(d_parts, args);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return make_tx_streamer(d_parts, args);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout_s) override
    {
        if (d_parts.station)
            return d_parts.station->next_event(event, timeout_s);
        std::this_thread::sleep_until(deadline_in(timeout_s));
        return false;
    }

private:
    const device_parts d_parts;
};

//! A device of one of UHD's models, with that model's habits and flaws.
class modelled_usrp : public uhd::device
{
public:
    explicit modelled_usrp(const settings& options)
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        const auto air = options.user ? nullptr : open_air(options);
        d_radio = std::make_shared<modelled_radio>(options, air);
        publish_properties(*_tree, d_radio);
        if (options.user) {
            publish_ring_time(*_tree, "/mboards/0", d_user.emplace(assemble(options)));
        } else {
            warn_of_oddities(options.world);
            d_feed.emplace(d_radio, air);
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        const auto chains =
            chains_of(*_tree, d_radio->options().device.value(), rx, args);
        return d_user ? make_user_streamer(d_radio, chains.front(), *d_user, args)
                      : make_rx_streamer(d_radio, chains);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        if (d_user)
            return make_tx_streamer(*d_user, args); // which says that it only receives
        return make_tx_streamer(
            d_radio, chains_of(*_tree, d_radio->options().device.value(), tx, args));
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout_s) override
    {
        return d_radio->next_event(event, deadline_in(timeout_s));
    }

private:
    std::shared_ptr<modelled_radio> d_radio;
    std::optional<device_parts> d_user;
    std::optional<air_feed> d_feed;
};

uhd::device::sptr make_virtual_usrp(const uhd::device_addr_t& address)
{
    std::map<std::string, std::string> args;
    for (const std::string& key : address.keys())
        args[key] = address[key];
    const settings options{ arguments(args) };
    if (options.device)
        return std::make_shared<modelled_usrp>(options);
    return std::make_shared<ideal_usrp>(options);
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
