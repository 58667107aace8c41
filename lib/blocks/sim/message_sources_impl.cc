// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/scene_source.h>

#include "blocks/support/message_guard.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <climits>
#include <mutex>

namespace gr::drip {

/*!
 * A block that publishes its value at each start, and whenever a setter changes it.
 * While the flowgraph is down, GNU Radio rewrites subscriptions with no lock, so then a
 * change waits for the start.
 */
template <typename Interface>
class value_source : public Interface
{
public:
    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_is_live = true;
        publish();
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_is_live = this->finished(); // then the rest of the flowgraph may go on
        return true;
    }

protected:
    explicit value_source(pmt::pmt_t port) : d_port(std::move(port))
    {
        this->message_port_register_out(d_port);
    }

    std::mutex& value_mutex() const { return d_mutex; }

    //! Call it with value_mutex() locked.
    void set_value(pmt::pmt_t message)
    {
        d_message = std::move(message);
        if (d_is_live)
            publish();
    }

private:
    void publish() { this->message_port_pub(d_port, d_message); }

    const pmt::pmt_t d_port;
    mutable std::mutex d_mutex;
    pmt::pmt_t d_message;
    bool d_is_live = false;
};

class channel_source_impl : public value_source<channel_source>
{
public:
    explicit channel_source_impl(bool repeat)
        : gr::block("channel_source", complex_ports(0), complex_ports(0)),
          value_source(ports::channel()),
          d_repeat(repeat)
    {
        d_guard.listen(*this, d_logger, pmt::intern("next"),
                       [this](const pmt::pmt_t&) { step(); });
    }

    void set_channels(const std::vector<cmatrix>& channels) override
    {
        std::vector<channel_response> responses;
        responses.reserve(channels.size());
        for (const cmatrix& channel : channels)
            responses.push_back({ channel });
        set_responses(responses);
    }

    void set_responses(const std::vector<channel_response>& responses) override
    {
        check_count("the number of channels", responses.size(), 1, INT_MAX);
        const int n_subcarriers = check_count("the number of subcarriers",
                                              responses[0].size(), 1, max_block_len);
        const cmatrix& first = responses[0][0];
        const int n_tx =
            check_count("n_tx (the channel's columns)", first.cols(), 1, max_antennas);
        std::vector<pmt::pmt_t> messages;
        for (const channel_response& response : responses) {
            for (const cmatrix& channel : response)
                check_shape("a channel in the stack", channel, first.rows(), n_tx);
            check_channel_response(response, n_subcarriers, n_tx);
            messages.push_back(make_response_message(response));
        }
        const std::lock_guard lock(value_mutex());
        d_messages = std::move(messages);
        select(0);
    }

    size_t index() const override
    {
        const std::lock_guard lock(value_mutex());
        return d_index;
    }

    bool start() override
    {
        d_guard.start(*this);
        return value_source::start();
    }

private:
    void step()
    {
        const std::lock_guard lock(value_mutex());
        if (d_repeat || d_index + 1 < d_messages.size())
            select((d_index + 1) % d_messages.size());
    }

    void select(size_t index)
    {
        d_index = index;
        set_value(d_messages[index]);
    }

    const bool d_repeat;
    message_guard d_guard;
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

channel_source::sptr
channel_source::make_wideband(const std::vector<channel_response>& responses, bool repeat)
{
    auto made = gnuradio::make_block_sptr<channel_source_impl>(repeat);
    made->set_responses(responses);
    return made;
}

class scene_source_impl : public value_source<scene_source>
{
public:
    scene_source_impl()
        : gr::block("scene_source", complex_ports(0), complex_ports(0)),
          value_source(ports::scene())
    {
    }

    void set_scene(const scene& scene) override
    {
        scene.validate();
        const std::lock_guard lock(value_mutex());
        set_value(make_scene_message(scene));
    }
};

scene_source::sptr scene_source::make(const drip::scene& scene)
{
    auto made = gnuradio::make_block_sptr<scene_source_impl>();
    made->set_scene(scene);
    return made;
}

} // namespace gr::drip
