// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sinr_estimator.h>

#include "blocks/radar/beamforming_block.h"
#include "blocks/support/meter_block.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

class sinr_estimator_impl : public sinr_estimator,
                            public meter_block,
                            public beamforming_block
{
public:
    sinr_estimator_impl(int n_targets,
                        const radar_options& options,
                        const scene& scene,
                        bool follow_scene_tags,
                        int interval,
                        double false_alarm_probability,
                        bool vector_ports)
        : gr::block("sinr_estimator",
                    radar_inputs(options, vector_ports),
                    gr::io_signature::make(
                        0,
                        3 * check_count("n_targets", n_targets, 1, max_reflectors),
                        sizeof(float))),
          meter_block(interval, 2 * options.stride()),
          beamforming_block(options, scene, follow_scene_tags, vector_ports),
          d_n_targets(n_targets),
          d_latest(false_alarm_probability),
          d_total(false_alarm_probability)
    {
    }

    void set_scene(const scene& scene) override { request_scene(scene); }
    uint64_t bad_messages() const override { return dropped_messages(); }

    sinr_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_total.reading();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_total.reset();
    }

private:
    void measure(const gr_vector_const_void_star& input_items,
                 size_t first,
                 size_t n_samples) override
    {
        beamform(input_items, first, n_samples, [this](const beamformed_block& beams) {
            d_latest.add(beams);
            d_total.add(beams);
        });
    }

    void scene_changed() override
    {
        d_latest.end_interval();
        d_total.end_interval();
    }

    report end_interval() override
    {
        const sinr_reading now = d_latest.reading();
        d_latest.reset();
        d_total.end_interval();
        report result;
        result.message = dict_writer()
                             .count("n_blocks", now.n_blocks)
                             .numbers("measured_db", now.measured_db)
                             .numbers("predicted_db", now.predicted_db)
                             .numbers("detection_probability", now.detection_probability)
                             .dict();
        const auto append = [&](const std::vector<double>& values, double absent) {
            for (size_t q = 0; q < d_n_targets; ++q)
                result.items.push_back({ q < values.size() ? values[q] : absent });
        };
        append(now.measured_db, to_db(0.0));
        append(now.predicted_db, to_db(0.0));
        append(now.detection_probability, 0.0);
        return result;
    }

    const size_t d_n_targets;
    sinr_statistics d_latest;
    sinr_statistics d_total;
};

sinr_estimator::sptr sinr_estimator::make(int n_targets,
                                          const radar_options& options,
                                          const drip::scene& scene,
                                          bool follow_scene_tags,
                                          int interval,
                                          double false_alarm_probability,
                                          bool vector_ports)
{
    return gnuradio::make_block_sptr<sinr_estimator_impl>(
        n_targets, options, scene, follow_scene_tags, interval, false_alarm_probability,
        vector_ports);
}

} // namespace gr::drip
