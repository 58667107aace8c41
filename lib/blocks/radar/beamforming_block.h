// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/array_ports.h"
#include "blocks/support/message_guard.h"

#include <gnuradio/block.h>
#include <gnuradio/drip/mvdr_beamformer.h>

#include <mutex>
#include <optional>

namespace gr::drip {

//! A block that beamforms its inputs for a scene given by setter, message or tag.
class beamforming_block : virtual public gr::block
{
public:
    bool start() override
    {
        d_guard.start(*this);
        return block::start();
    }

protected:
    //! The received streams, then the transmitted ones.
    static gr::io_signature::sptr radar_inputs(const radar_options& options,
                                               bool vector_ports);

    beamforming_block(const radar_options& options,
                      const scene& scene,
                      bool follow_scene_tags,
                      bool vector_ports);

    //! From any thread. It holds from the next sample.
    void request_scene(const scene& scene);
    //! Takes in items [first, first + n_samples) of this call to work.
    void beamform(const gr_vector_const_void_star& input_items,
                  size_t first,
                  size_t n_samples,
                  const mvdr_beamformer::block_handler& on_block);
    //! Called between the last block of one scene and the first of the next.
    virtual void scene_changed() {}

    const scene& scene_in_force() const { return d_beamformer.scene(); }
    uint64_t dropped_messages() const { return d_guard.dropped(); }

private:
    void apply_requested_scene();
    void coast_to(const pmt::pmt_t& frame_tag);

    const radar_options d_options;
    const bool d_follow_scene_tags;
    array_ports d_received;
    array_ports d_sent;
    mvdr_beamformer d_beamformer;
    message_guard d_guard;
    message_guard::handler d_take_scene;
    std::mutex d_request_mutex;
    scene d_requested;
    bool d_request_is_new = false;
    scene d_coasting_from;
    std::optional<double> d_coasting_since_s;
};

} // namespace gr::drip
