// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radar/stream_detector.h"

#include "radar/wideband/wideband_radar.h"

#include <mutex>
#include <utility>

namespace gr::drip {
namespace {

class wideband_detector final : public stream_detector
{
public:
    wideband_detector(listener& block,
                      const cube_options& options,
                      const frame_layout& layout,
                      bool use_data,
                      bool measure_papr)
        : d_block(block),
          d_layout(layout),
          d_duration_s(options.interval_bursts * layout.frame_s()),
          d_radar(layout,
                  options,
                  use_data,
                  { [this](const detection_report& report, double time_s) {
                       on_report(report, time_s);
                   },
                    [&block](int64_t count, double time_s) {
                        block.on_missed(count, time_s);
                    } }),
          d_measures_papr(measure_papr),
          d_papr(layout.n_tx, layout.block_len, layout.block_prefix().prefix_len()),
          d_received(options.n_rx, layout.sent_len()),
          d_sent(options.n_tx, layout.sent_len())
    {
    }

    void start() override
    {
        d_frame.reset();
        reset();
    }

    void begin_frame(const std::optional<frame_info>& frame) override
    {
        d_frame = frame;
        d_filled = 0;
    }

    buffer next_buffer() override
    {
        return { row_pointers(d_received, d_filled), row_pointers(d_sent, d_filled),
                 d_frame ? d_layout.sent_len() - d_filled : 0 };
    }

    void commit(int count) override
    {
        d_filled += count;
        if (d_frame && d_filled == d_layout.sent_len()) {
            const frame_info frame = *d_frame;
            d_frame.reset();
            finish_burst(frame);
        }
    }

    void pass_to(int64_t frame) override
    {
        const std::lock_guard lock(d_mutex);
        d_radar.pass_to(frame);
    }

    void excuse_gap() override
    {
        const std::lock_guard lock(d_mutex);
        d_radar.excuse_gap();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_radar.restart();
    }

    void set_false_alarm_probability(double probability) override
    {
        const std::lock_guard lock(d_mutex);
        d_radar.detector().set_false_alarm_probability(probability);
    }

    const detector_coverage& coverage() const override
    {
        return d_radar.detector().coverage();
    }

private:
    void finish_burst(const frame_info& frame)
    {
        const std::lock_guard lock(d_mutex);
        if (d_measures_papr && frame.kind == frame_kind::data)
            d_papr.add(row_pointers(d_sent, d_layout.body_start).data(),
                       d_layout.body_len);
        if (d_radar.add(frame, d_received, d_sent))
            d_block.on_estimate(d_radar.channel(), d_layout, frame.number);
    }

    void on_report(const detection_report& report, double time_s)
    {
        const auto speeds_to_a_side = static_cast<int>(
            std::lround(coverage().max_speed_mps / coverage().speed_cell_mps));
        d_block.on_result({ report, coverage(), time_s, d_duration_s,
                            !d_radar.has_drip_blocks(), 2 * speeds_to_a_side + 1,
                            [this] { return draw(); } });
    }

    //! The PAPR is of the bursts since the last picture.
    std::pair<radar_picture, papr_reading> draw()
    {
        std::pair drawn(d_radar.picture(), d_papr.reading());
        d_papr.reset();
        return drawn;
    }

    listener& d_block;
    const frame_layout d_layout;
    const double d_duration_s;
    std::mutex d_mutex; //!< guards d_radar
    wideband_radar d_radar;
    const bool d_measures_papr;
    papr_statistics d_papr;

    std::optional<frame_info> d_frame; //!< of the burst being read
    stream_matrix d_received;
    stream_matrix d_sent;
    int d_filled = 0;
};

} // namespace

std::unique_ptr<stream_detector> make_wideband_detector(stream_detector::listener& block,
                                                        const cube_options& options,
                                                        const frame_layout& frame,
                                                        bool use_data,
                                                        bool measure_papr)
{
    return std::make_unique<wideband_detector>(block, options, frame, use_data,
                                               measure_papr);
}

} // namespace gr::drip
