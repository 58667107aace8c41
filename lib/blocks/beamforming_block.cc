// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/beamforming_block.h"

#include "blocks/stream_ports.h"

#include <utility>

namespace gr::drip {

gr::io_signature::sptr beamforming_block::radar_inputs(const radar_options& options)
{
    options.validate();
    return complex_ports(options.n_rx + options.n_tx);
}

beamforming_block::beamforming_block(const radar_options& options,
                                     const scene& scene,
                                     bool follow_scene_tags)
    : d_options(options), d_follow_scene_tags(follow_scene_tags), d_beamformer(options)
{
    request_scene(scene);
    d_take_scene = d_guard.wrap(d_logger, ports::scene(), [this](const auto& message) {
        std::unique_lock lock(d_request_mutex);
        const drip::scene next = parse_scene_message(message, d_requested);
        lock.unlock();
        request_scene(next);
    });
    message_port_register_in(ports::scene());
    set_msg_handler(ports::scene(), d_take_scene);
    set_tag_propagation_policy(TPP_DONT);
}

void beamforming_block::request_scene(const scene& scene)
{
    d_options.check_scene(scene);
    const std::lock_guard lock(d_request_mutex);
    d_requested = scene;
    d_request_is_new = true;
}

void beamforming_block::apply_requested_scene()
{
    const std::lock_guard lock(d_request_mutex);
    if (!std::exchange(d_request_is_new, false))
        return;
    d_beamformer.set_scene(d_requested);
    scene_changed();
}

void beamforming_block::beamform(const gr_vector_const_void_star& input_items,
                                 size_t first,
                                 size_t n_samples,
                                 const mvdr_beamformer::block_handler& on_block)
{
    const uint64_t start = nitems_read(0) + first;
    if (start == 0) {
        d_beamformer.restart_block();
        scene_changed();
    }
    std::vector<gr::tag_t> tags;
    if (d_follow_scene_tags)
        get_tags_in_range(tags, 0, start, start + n_samples, scene_tag_key());
    split_at_tags(tags, start, n_samples, d_take_scene, [&](size_t offset, size_t count) {
        apply_requested_scene();
        const auto in = samples_from(input_items, first + offset);
        d_beamformer.process(in.data(), in.data() + d_options.n_rx, count, on_block);
    });
}

} // namespace gr::drip
