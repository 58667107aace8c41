// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radar_detector.h>

#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "blocks/support/picture_clock.h"
#include "blocks/support/stream_ports.h"
#include "radar/wideband/wideband_radar.h"

#include <mutex>

namespace gr::drip {

class radar_wideband_detector_impl : public radar_detector
{
public:
    radar_wideband_detector_impl(const cube_options& options,
                                 const frame_layout& layout,
                                 bool use_data,
                                 double picture_rate_hz,
                                 bool vector_ports)
        : sync_block("radar_detector",
                     array_signature({ options.n_rx, options.n_tx }, vector_ports),
                     io_signature::make(0, 0, 0)),
          d_received_ports(options.n_rx, vector_ports),
          d_sent_ports(d_received_ports.next(options.n_tx)),
          d_layout(layout),
          d_duration_s(options.interval_bursts * layout.frame_s()),
          d_radar(layout, options, use_data),
          d_pictures(picture_rate_hz),
          d_measures_papr(picture_rate_hz > 0.0),
          d_papr(layout.n_tx, layout.block_len, layout.block_prefix().prefix_len()),
          d_received(options.n_rx, layout.sent_len()),
          d_sent(options.n_tx, layout.sent_len())
    {
        message_port_register_out(ports::detections());
        message_port_register_out(ports::estimates());
    }

    bool start() override
    {
        d_frame.reset();
        reset();
        return sync_block::start();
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

    detector_coverage coverage() const override { return d_radar.detector().coverage(); }

    detector_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, noutput_items, tag_keys::frame());
        split_at_tags(
            tags, nitems_read(0), noutput_items,
            [this](const pmt::pmt_t& tag) { on_frame(tag); },
            [&](size_t first, size_t len) { take(input_items, first, len); });
        return noutput_items;
    }

private:
    void on_frame(const pmt::pmt_t& tag)
    {
        d_filled = 0;
        try {
            d_frame = parse_frame_tag(tag);
        } catch (const std::invalid_argument&) {
            d_frame.reset(); // its samples are skipped
        }
    }

    void take(const gr_vector_const_void_star& input_items, size_t first, size_t len)
    {
        if (!d_frame)
            return;
        const int count = std::min(static_cast<int>(len), d_layout.sent_len() - d_filled);
        d_received_ports.read_rows(input_items, first, count,
                                   row_pointers(d_received, d_filled).data());
        d_sent_ports.read_rows(input_items, first, count,
                               row_pointers(d_sent, d_filled).data());
        d_filled += count;
        if (d_filled < d_layout.sent_len())
            return;
        const frame_info frame = *d_frame;
        d_frame.reset();
        finish_burst(frame);
    }

    void finish_burst(const frame_info& frame)
    {
        const std::lock_guard lock(d_mutex);
        if (d_measures_papr && frame.kind == frame_kind::data)
            d_papr.add(row_pointers(d_sent, d_layout.body_start).data(),
                       d_layout.body_len);
        const bool is_usable =
            d_radar.add(frame, d_received, d_sent,
                        [this](const detection_report& report, double time_s) {
                            publish(report, time_s);
                        });
        if (is_usable && !pmt::is_null(message_subscribers(ports::estimates())))
            message_port_pub(
                ports::estimates(),
                make_estimate_message(d_radar.channel(), d_layout, frame.number));
    }

    void publish(const detection_report& report, double time_s)
    {
        ++(report.valid ? d_reading.intervals : d_reading.broken_intervals);
        d_reading.detections += report.detections.size();
        if (!report.valid)
            return;
        const detector_coverage& covered = d_radar.detector().coverage();
        detections_message found;
        found.interval = interval_of(covered, time_s, d_duration_s);
        found.detections = report.detections;
        found.noise_db = report.noise_db;
        found.sounding = !d_radar.has_drip_blocks();
        found.n_speeds = n_speeds_of(covered);
        if (d_pictures.is_due()) {
            found.picture =
                make_picture_message(d_radar.picture(), covered, d_papr.reading());
            d_papr.reset();
        }
        message_port_pub(ports::detections(), found.message());
    }

    static int n_speeds_of(const detector_coverage& covered)
    {
        return 2 * static_cast<int>(
                       std::lround(covered.max_speed_mps / covered.speed_cell_mps)) +
               1;
    }

    array_ports d_received_ports;
    array_ports d_sent_ports;
    const frame_layout d_layout;
    const double d_duration_s;
    wideband_radar d_radar;
    picture_clock d_pictures;
    const bool d_measures_papr;
    papr_statistics d_papr;

    std::optional<frame_info> d_frame; //!< of the burst being read
    stream_matrix d_received;
    stream_matrix d_sent;
    int d_filled = 0;

    mutable std::mutex d_mutex;
    detector_reading d_reading;
};

radar_detector::sptr radar_detector::make_wideband(const cube_options& options,
                                                   const frame_options& frame,
                                                   bool use_data,
                                                   double picture_rate_hz,
                                                   bool vector_ports)
{
    if (!frame.is_wideband())
        throw std::invalid_argument("make_wideband needs a frame with subcarriers");
    const frame_layout layout(frame);
    const cube_options framed = cube_options_of(layout, options);
    framed.validate();
    return gnuradio::make_block_sptr<radar_wideband_detector_impl>(
        framed, layout, use_data, picture_rate_hz, vector_ports);
}

} // namespace gr::drip
