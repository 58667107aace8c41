// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radio.h>

#include "blocks/messages/link_messages.h"
#include "blocks/radio/radio_sides.h"
#include "core/checks.h"

#include <gnuradio/io_signature.h>

namespace gr::drip {

class radio_impl : public radio
{
public:
    radio_impl(const radio_device::sptr& device,
               const radio_options& channels,
               const streaming_options& options)
        : hier_block2("radio",
                      channels.n_tx > 0 ? array_signature({ channels.n_tx }, true)
                                        : io_signature::make(0, 0, 0),
                      array_signature({ channels.n_rx }, true)),
          d_device(device),
          d_reading(std::make_shared<shared_radio_reading>()),
          d_receiving(
              gnuradio::make_block_sptr<radio_receiving_side>(device, options, d_reading))
    {
        connect(d_receiving, 0, self(), 0);
        message_port_register_hier_in(ports::command());
        msg_connect(self(), ports::command(), d_receiving, ports::command());
        if (channels.n_tx == 0)
            return;
        const auto sending =
            gnuradio::make_block_sptr<radio_sending_side>(device, options, d_reading);
        connect(self(), 0, sending, 0);
        message_port_register_hier_out(ports::async_msgs());
        msg_connect(sending, ports::async_msgs(), self(), ports::async_msgs());
    }

    radio_device::sptr device() const override { return d_device; }
    radio_reading reading() const override { return d_reading->get(); }
    uint64_t bad_messages() const override { return d_receiving->bad_messages(); }

private:
    const radio_device::sptr d_device;
    const std::shared_ptr<shared_radio_reading> d_reading;
    const std::shared_ptr<radio_receiving_side> d_receiving;
};

radio::sptr radio::make(const radio_device::sptr& device,
                        const streaming_options& options)
{
    if (!device)
        throw std::invalid_argument("the radio needs a device");
    check_count("window_extra_samples", options.window_extra_samples, 0, 1 << 24);
    const radio_options channels = device->options();
    if (options.windows && channels.n_tx == 0)
        throw std::invalid_argument("windows follow bursts, so they need n_tx above 0");
    return gnuradio::make_block_sptr<radio_impl>(device, channels, options);
}

} // namespace gr::drip
