// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radar/beamforming_block.h"

#include "blocks/messages/link_messages.h"
#include "blocks/support/stream_ports.h"

#include <utility>

namespace gr::drip {

gr::io_signature::sptr beamforming_block::radar_inputs(const radar_options& options,
                                                       bool vector_ports)
{
    options.validate();
    return array_signature({ options.n_rx, options.n_tx }, vector_ports);
}

beamforming_block::beamforming_block(const radar_options& options,
                                     const scene& scene,
                                     bool follow_scene_tags,
                                     bool vector_ports)
    : d_options(options),
      d_follow_scene_tags(follow_scene_tags),
      d_received(options.n_rx, vector_ports),
      d_sent(d_received.next(options.n_tx)),
      d_beamformer(options)
{
    request_scene(scene);
    const auto take_scene = [this](const auto& message) {
        std::unique_lock lock(d_request_mutex);
        const drip::scene next = parse_scene_message(message, d_requested);
        lock.unlock();
        request_scene(next);
    };
    d_guard.listen(*this, d_logger, ports::scene(), take_scene);
    d_take_scene = d_guard.wrap(d_logger, ports::scene(), take_scene);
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
    d_coasting_from = d_requested;
    d_coasting_since_s.reset();
    scene_changed();
}

// At 20 m/s a target crosses a tenth of a range cell in under a second, and that is
// enough to cap the SINR near 30 dB.
void beamforming_block::coast_to(const pmt::pmt_t& frame_tag)
{
    apply_requested_scene();
    try {
        const double time_s = dict_reader(frame_tag).required_number("time_s");
        const double elapsed_s = time_s - d_coasting_since_s.value_or(time_s);
        scene now = d_coasting_from;
        const auto advance = [elapsed_s](reflector& each) {
            each.range_m = std::max(0.0, each.range_m + each.velocity_mps * elapsed_s);
        };
        std::for_each(now.targets.begin(), now.targets.end(), advance);
        std::for_each(now.interferers.begin(), now.interferers.end(), advance);
        d_beamformer.set_scene(now);
        d_coasting_since_s = time_s - elapsed_s;
    } catch (const std::invalid_argument&) {
        // A foreign tag, or a reflector past the longest delay: the ranges stay.
    }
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
        std::vector<gr::tag_t> frames;
        get_tags_in_range(frames, 0, start + offset, start + offset + count,
                          tag_keys::frame());
        const auto on_frame = [this](const pmt::pmt_t& tag) { coast_to(tag); };
        split_at_tags(
            frames, start + offset, count, on_frame, [&](size_t skip, size_t run) {
                apply_requested_scene();
                const size_t item = first + offset + skip;
                d_beamformer.process(d_received.read(input_items, item, run),
                                     d_sent.read(input_items, item, run), run, on_block);
            });
    });
}

} // namespace gr::drip
