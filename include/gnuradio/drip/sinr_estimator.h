// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/sinr_statistics.h>

namespace gr::drip {

/*!
 * \brief SINR per target, measured from the received samples, beside the prediction.
 *
 * Inputs are the n_rx received, then the n_tx transmitted streams. Each interval gives a
 * `metrics` message and one item on each optional float output: n_targets measured SINRs
 * in dB, n_targets predicted, then n_targets probabilities of detection.
 */
class DRIP_API sinr_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sinr_estimator>;

    /*!
     * \param scene, follow_scene_tags as for receive_beamformer
     * \param interval samples per reading, over which echoes must keep their phase
     * \param vector_ports two inputs of vectors, received and transmitted
     */
    static sptr make(int n_targets,
                     const radar_options& options,
                     const drip::scene& scene = {},
                     bool follow_scene_tags = false,
                     int interval = 70000,
                     double false_alarm_probability = 1e-6,
                     bool vector_ports = false);

    virtual void set_scene(const drip::scene& scene) = 0;
    //! Everything since the start or reset().
    virtual sinr_reading reading() const = 0;
    virtual void reset() = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
