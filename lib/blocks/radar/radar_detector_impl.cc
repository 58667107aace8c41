// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radar_detector.h>

#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "blocks/radar/stream_detector.h"
#include "blocks/support/message_guard.h"
#include "blocks/support/picture_clock.h"
#include "blocks/support/stream_ports.h"
#include "radar/wideband/wideband_radar.h"

#include <mutex>
#include <utility>

namespace gr::drip {

class radar_detector_impl : public radar_detector, private stream_detector::listener
{
public:
    radar_detector_impl(
        int n_rx,
        int n_tx,
        double picture_rate_hz,
        bool vector_ports,
        const std::function<std::unique_ptr<stream_detector>(listener&)>& make_detector)
        : sync_block("radar_detector",
                     array_signature({ n_rx, n_tx }, vector_ports),
                     io_signature::make(0, 0, 0)),
          d_received(n_rx, vector_ports),
          d_sent(d_received.next(n_tx)),
          d_pictures(picture_rate_hz),
          d_detector(make_detector(*this)),
          d_coverage(d_detector->coverage())
    {
        d_reading.least_unambiguous_speed_mps = d_coverage.unambiguous_speed_mps;
        message_port_register_out(ports::detections());
        d_guard.listen(*this, d_logger, ports::skipped(),
                       [this](const pmt::pmt_t& message) {
                           d_skipped = skipped_message::parse(message);
                           pass_skipped_frames(nitems_read(0));
                       });
    }

    ~radar_detector_impl() override { d_detector->stop(); }

    bool start() override
    {
        d_guard.start(*this);
        d_skipped.reset();
        d_detector->start();
        return sync_block::start();
    }

    bool stop() override
    {
        d_detector->stop();
        return sync_block::stop();
    }

    void reset() override { d_detector->reset(); }

    void set_false_alarm_probability(double probability) override
    {
        d_detector->set_false_alarm_probability(probability);
    }

    detector_coverage coverage() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_coverage;
    }

    detector_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

    uint64_t bad_messages() const override { return d_guard.dropped(); }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        const int count = std::min(noutput_items, d_detector->most_samples());
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count, tag_keys::frame());
        split_at_tags(
            tags, nitems_read(0), count,
            [this](const pmt::pmt_t& tag) { begin_frame(tag); },
            [&](size_t first, size_t len) {
                const stream_detector::buffer next = d_detector->next_buffer();
                const int taken = std::min(static_cast<int>(len), next.len);
                d_received.read_rows(input_items, first, taken, next.received.data());
                d_sent.read_rows(input_items, first, taken, next.sent.data());
                d_detector->commit(taken);
            });
        pass_skipped_frames(nitems_read(0) + count);
        return count;
    }

private:
    void begin_frame(const pmt::pmt_t& tag)
    {
        std::optional<frame_info> frame;
        try {
            frame = parse_frame_tag(tag);
            if (dict_reader(tag).find("after_calibration"))
                d_detector->excuse_gap();
        } catch (const std::invalid_argument&) {
            frame.reset();
        }
        d_detector->begin_frame(frame);
    }

    //! The message may overtake the frames before it, or be overtaken by later ones.
    void pass_skipped_frames(uint64_t items_read)
    {
        if (!d_skipped || d_skipped->items > items_read)
            return;
        if (d_skipped->items == items_read)
            d_detector->pass_to(d_skipped->frame);
        d_skipped.reset();
    }

    void on_result(const stream_detector::result& searched) override
    {
        const detection_report& report = searched.report;
        if (!report.valid) {
            on_missed(1, searched.time_s);
            return;
        }
        const detector_coverage& covered = searched.coverage;
        detections_message found{ interval_of(covered, searched.time_s,
                                              searched.duration_s),
                                  {},
                                  report.noise_db,
                                  searched.sounding,
                                  std::nullopt,
                                  searched.n_speeds };
        d_empty_message = found;
        found.detections = report.detections;
        if (d_pictures.is_due()) {
            const auto [picture, papr] = searched.draw();
            found.picture = make_picture_message(picture, covered, papr);
        }
        message_port_pub(ports::detections(), found.message());

        const std::lock_guard lock(d_mutex);
        ++d_reading.intervals;
        d_reading.detections += report.detections.size();
        d_coverage = covered;
        if (covered.frame_step > 1)
            count_thinned_interval();
    }

    void count_thinned_interval()
    {
        if (d_reading.thinned_intervals++ == 0)
            d_logger->warn("only one frame in {} reaches the radar, so speeds are "
                           "unambiguous to {:.3g} m/s, in cells of {:.3g} m/s",
                           d_coverage.frame_step, d_coverage.unambiguous_speed_mps,
                           d_coverage.speed_cell_mps);
        d_reading.largest_frame_step =
            std::max(d_reading.largest_frame_step, d_coverage.frame_step);
        d_reading.least_unambiguous_speed_mps = std::min(
            d_reading.least_unambiguous_speed_mps, d_coverage.unambiguous_speed_mps);
    }

    void on_missed(int64_t n_intervals, double time_s) override
    {
        // Before the first search there is no track to age.
        if (d_empty_message) {
            d_empty_message->interval.time_s = time_s;
            d_empty_message->missed_intervals =
                static_cast<int>(std::min<int64_t>(n_intervals, INT32_MAX));
            message_port_pub(ports::detections(), d_empty_message->message());
        }
        const std::lock_guard lock(d_mutex);
        d_reading.broken_intervals += n_intervals;
    }

    void count(uint64_t detector_reading::*counter) override
    {
        const std::lock_guard lock(d_mutex);
        ++(d_reading.*counter);
    }

    void on_fault(const std::exception& fault) override
    {
        d_logger->error("an interval was lost: {}", fault.what());
    }

    void on_estimate(const matrix<gr_complex>& channel,
                     const frame_layout& layout,
                     int64_t number) override
    {
        if (!pmt::is_null(message_subscribers(ports::estimates())))
            message_port_pub(ports::estimates(),
                             make_estimate_message(channel, layout, number));
    }

    const array_ports d_received;
    const array_ports d_sent;
    picture_clock d_pictures;
    message_guard d_guard;
    std::optional<skipped_message> d_skipped;
    std::optional<detections_message> d_empty_message; //!< the latest, without its echoes
    const std::unique_ptr<stream_detector> d_detector;
    mutable std::mutex d_mutex;
    detector_reading d_reading;
    detector_coverage d_coverage;
};

radar_detector::sptr radar_detector::make(const detector_options& options,
                                          const std::optional<frame_options>& frame,
                                          bool drop_intervals,
                                          double picture_rate_hz,
                                          bool vector_ports)
{
    detector_options framed = options;
    std::optional<frame_layout> layout;
    if (frame) {
        if (frame->is_wideband())
            throw std::invalid_argument("a wideband frame needs make_wideband");
        layout.emplace(*frame);
        framed.n_tx = layout->n_tx;
        framed.block_len = layout->block_len;
        framed.frame_len = layout->frame_len;
        framed.rolloff = layout->rolloff;
        framed.samp_rate = layout->samp_rate / layout->sps;
        if (options.interval_len % layout->frame_len != 0)
            throw std::invalid_argument("interval_len is " +
                                        std::to_string(options.interval_len) +
                                        "; it must be a whole number of frames of " +
                                        std::to_string(layout->frame_len));
    }
    framed.validate();
    return gnuradio::make_block_sptr<radar_detector_impl>(
        framed.n_rx, framed.n_tx, picture_rate_hz, vector_ports, [&](auto& block) {
            return make_narrowband_detector(block, framed, layout, drop_intervals);
        });
}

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
    sptr made = gnuradio::make_block_sptr<radar_detector_impl>(
        framed.n_rx, framed.n_tx, picture_rate_hz, vector_ports, [&](auto& block) {
            return make_wideband_detector(block, framed, layout, use_data,
                                          picture_rate_hz > 0.0);
        });
    made->message_port_register_out(ports::estimates());
    return made;
}

} // namespace gr::drip
