// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radar_scene.h>

#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "blocks/support/stream_ports.h"

#include <gnuradio/drip/echo_model.h>
#include <gnuradio/drip/gaussian_noise.h>

#include <mutex>
#include <utility>

namespace gr::drip {

class radar_scene_impl : public reserving_block<radar_scene>
{
public:
    radar_scene_impl(const radar_options& options,
                     drip::scene scene,
                     uint64_t seed,
                     bool vector_ports)
        : gr::sync_block("radar_scene",
                         array_signature({ options.n_tx }, vector_ports),
                         array_signature({ options.n_rx }, vector_ports)),
          d_sent(options.n_tx, vector_ports),
          d_received(options.n_rx, vector_ports),
          d_options(options),
          d_echoes(options, seed),
          d_scene(std::move(scene))
    {
        // Numbered above the users' noise, which may have the same seed.
        for (int m = 0; m < options.n_rx; ++m)
            d_noise.emplace_back(seed, 1000 + m);
        d_received.reserve(*this);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(ports::scene());
        d_guard.listen(*this, d_logger, ports::scene(), [this](const auto& message) {
            set_scene(parse_scene_message(message, this->scene()));
        });
    }

    void set_scene(const drip::scene& scene) override
    {
        d_options.check_scene(scene);
        const std::lock_guard lock(d_mutex);
        d_scene = scene;
        d_scene_is_new = true;
    }

    drip::scene scene() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_scene;
    }

    uint64_t bad_messages() const override { return d_guard.dropped(); }

    bool start() override
    {
        d_guard.start(*this);
        const std::lock_guard lock(d_mutex);
        d_published = make_scene_message(d_scene);
        message_port_pub(ports::scene(), d_published);
        d_scene_is_new = true;
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        apply_new_scene();
        d_received.write(output_items, 0, noutput_items, [&](gr_complex* const* out) {
            d_echoes.process(d_sent.read(input_items, 0, noutput_items), out,
                             noutput_items);
            for (size_t m = 0; m < d_noise.size(); ++m)
                d_noise[m].add(out[m], noutput_items, d_noise_power);
        });
        return noutput_items;
    }

private:
    void apply_new_scene()
    {
        const std::lock_guard lock(d_mutex);
        if (!std::exchange(d_scene_is_new, false))
            return;
        d_echoes.set_reflectors(d_scene.reflectors());
        d_noise_power = d_options.stream_noise_power(d_scene);
        const pmt::pmt_t message = make_scene_message(d_scene);
        for (int port = 0; port < d_received.n_ports(); ++port)
            add_item_tag(port, nitems_written(port), scene_tag_key(), message,
                         alias_pmt());
        if (!pmt::equal(message, std::exchange(d_published, message)))
            message_port_pub(ports::scene(), message);
    }

    array_ports d_sent;
    array_ports d_received;
    const radar_options d_options;
    echo_model d_echoes;
    std::vector<gaussian_noise> d_noise;
    double d_noise_power = 0.0;
    message_guard d_guard;

    mutable std::mutex d_mutex;
    drip::scene d_scene;
    bool d_scene_is_new = true;
    pmt::pmt_t d_published = pmt::PMT_NIL;
};

radar_scene::sptr radar_scene::make(const radar_options& options,
                                    const drip::scene& scene,
                                    uint64_t seed,
                                    bool vector_ports)
{
    options.validate();
    options.check_scene(scene);
    return gnuradio::make_block_sptr<radar_scene_impl>(options, scene, seed,
                                                       vector_ports);
}

} // namespace gr::drip
