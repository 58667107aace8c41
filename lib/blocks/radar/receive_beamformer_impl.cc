// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/receive_beamformer.h>

#include "blocks/radar/beamforming_block.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

class receive_beamformer_impl : public receive_beamformer, public beamforming_block
{
public:
    receive_beamformer_impl(int n_targets,
                            const radar_options& options,
                            const scene& scene,
                            bool follow_scene_tags,
                            bool vector_ports)
        : gr::block(
              "receive_beamformer",
              radar_inputs(options, vector_ports),
              complex_ports(check_count("n_targets", n_targets, 1, max_reflectors))),
          beamforming_block(options, scene, follow_scene_tags, vector_ports),
          d_stride(options.stride())
    {
        set_relative_rate(1, d_stride);
    }

    void set_scene(const scene& scene) override { request_scene(scene); }
    uint64_t bad_messages() const override { return dropped_messages(); }

    // Sums are kept across calls, so a block may be longer than any buffer.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto count = static_cast<int>(
            std::min<int64_t>(*std::min_element(ninput_items.begin(), ninput_items.end()),
                              int64_t{ noutput_items } * d_stride));
        int produced = 0;
        beamform(input_items, 0, count, [&](const beamformed_block& beams) {
            for (size_t q = 0; q < output_items.size(); ++q)
                static_cast<gr_complex*>(output_items[q])[produced] =
                    q < beams.outputs.size()
                        ? gr_complex(d_amplitudes[q] * beams.outputs[q])
                        : gr_complex();
            ++produced;
        });
        consume_each(count);
        return produced;
    }

private:
    void scene_changed() override
    {
        d_amplitudes.clear();
        for (const target& each : scene_in_force().targets)
            d_amplitudes.push_back(std::sqrt(from_db(each.power_db)));
    }

    const int d_stride;
    std::vector<double> d_amplitudes;
};

receive_beamformer::sptr receive_beamformer::make(int n_targets,
                                                  const radar_options& options,
                                                  const drip::scene& scene,
                                                  bool follow_scene_tags,
                                                  bool vector_ports)
{
    return gnuradio::make_block_sptr<receive_beamformer_impl>(
        n_targets, options, scene, follow_scene_tags, vector_ports);
}

} // namespace gr::drip
