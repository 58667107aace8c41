// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/scene_source.h>

#include "blocks/message_guard.h"
#include "blocks/stream_ports.h"
#include "common/checks.h"

#include <gnuradio/drip/limits.h>

#include <climits>
#include <mutex>

namespace gr::drip {

class channel_source_impl : public channel_source
{
public:
    explicit channel_source_impl(bool repeat)
        : gr::block("channel_source", complex_ports(0), complex_ports(0)),
          d_repeat(repeat)
    {
        message_port_register_out(ports::channel());
        d_guard.listen(*this, d_logger, pmt::intern("next"),
                       [this](const pmt::pmt_t&) { step(); });
    }

    void set_channels(const std::vector<cmatrix>& channels) override
    {
        check_count("the number of channels", channels.size(), 1, INT_MAX);
        const int n_tx = check_count("n_tx (the channel's columns)", channels[0].cols(),
                                     1, max_antennas);
        std::vector<pmt::pmt_t> messages;
        for (const cmatrix& channel : channels) {
            check_shape("a channel in the stack", channel, channels[0].rows(), n_tx);
            check_channel(channel, n_tx);
            messages.push_back(make_channel_message(channel));
        }
        const std::lock_guard lock(d_mutex);
        d_messages = std::move(messages);
        publish(0);
    }

    size_t index() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_index;
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        publish(d_index);
        return true;
    }

private:
    void step()
    {
        const std::lock_guard lock(d_mutex);
        if (d_repeat || d_index + 1 < d_messages.size())
            publish((d_index + 1) % d_messages.size());
    }

    void publish(size_t index)
    {
        d_index = index;
        message_port_pub(ports::channel(), d_messages[index]);
    }

    const bool d_repeat;
    message_guard d_guard;
    mutable std::mutex d_mutex;
    std::vector<pmt::pmt_t> d_messages;
    size_t d_index = 0;
};

channel_source::sptr channel_source::make(const std::vector<cmatrix>& channels,
                                          bool repeat)
{
    auto made = gnuradio::make_block_sptr<channel_source_impl>(repeat);
    made->set_channels(channels);
    return made;
}

class scene_source_impl : public scene_source
{
public:
    scene_source_impl() : gr::block("scene_source", complex_ports(0), complex_ports(0))
    {
        message_port_register_out(ports::scene());
    }

    void set_scene(const scene& scene) override
    {
        scene.validate();
        const std::lock_guard lock(d_mutex);
        d_message = make_scene_message(scene);
        message_port_pub(ports::scene(), d_message);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        message_port_pub(ports::scene(), d_message);
        return true;
    }

private:
    std::mutex d_mutex;
    pmt::pmt_t d_message;
};

scene_source::sptr scene_source::make(const drip::scene& scene)
{
    auto made = gnuradio::make_block_sptr<scene_source_impl>();
    made->set_scene(scene);
    return made;
}

} // namespace gr::drip
