// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/mvdr_beamformer.h>

namespace gr::drip {

/*!
 * \brief The space-time MVDR beamformer. Inputs are the n_rx received, then the n_tx
 * transmitted streams. Output q is target q's complex amplitude, one item per block.
 */
class DRIP_API receive_beamformer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<receive_beamformer>;

    /*!
     * \param n_targets number of outputs; one that the scene has no target for gives 0
     * \param scene where to look, until the `scene` port says otherwise
     * \param follow_scene_tags also take the scene from `drip_scene` tags on input 0: the
     *        paper's perfectly known angles, exact to the sample
     * \param vector_ports two inputs of vectors, received and transmitted
     */
    static sptr make(int n_targets,
                     const radar_options& options,
                     const drip::scene& scene = {},
                     bool follow_scene_tags = false,
                     bool vector_ports = false);

    virtual void set_scene(const drip::scene& scene) = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
