// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/mvdr_beamformer.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

/*!
 * \brief Echoes of targets and clutter, plus noise: n_tx streams in, n_rx out.
 *
 * The `scene` input changes the scene. At the start and at each change the block
 * publishes it on `scene` and marks its first sample with a `drip_scene` tag.
 */
class DRIP_API radar_scene : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radar_scene>;

    //! \param vector_ports one port of vectors on each side in place of the streams
    static sptr make(const radar_options& options,
                     const drip::scene& scene,
                     uint64_t seed = 1,
                     bool vector_ports = false);

    virtual void set_scene(const drip::scene& scene) = 0;
    virtual drip::scene scene() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
