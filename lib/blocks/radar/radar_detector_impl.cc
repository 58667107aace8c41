// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radar_detector.h>

#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "blocks/support/picture_clock.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"
#include "core/row_pointers.h"

#include <boost/thread/thread_only.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::drip {

class radar_detector_impl : public radar_detector
{
public:
    radar_detector_impl(const detector_options& options,
                        const std::optional<frame_layout>& frame,
                        bool drop_intervals,
                        double picture_rate_hz,
                        bool vector_ports)
        : sync_block("radar_detector",
                     array_signature({ options.n_rx, options.n_tx }, vector_ports),
                     io_signature::make(0, 0, 0)),
          d_received(options.n_rx, vector_ports),
          d_sent(d_received.next(options.n_tx)),
          d_options(options),
          d_frame(frame),
          d_drops(drop_intervals),
          d_pictures(picture_rate_hz),
          d_history(options.max_delay_samples + 16),
          d_detector(options),
          d_false_alarm_probability(options.false_alarm_probability)
    {
        d_filling.received = matrix<gr_complex>(options.n_rx, options.interval_len);
        d_filling.sent =
            matrix<gr_complex>(options.n_tx, d_history + options.interval_len);
        message_port_register_out(ports::detections());
    }

    ~radar_detector_impl() override { end_worker(); }

    bool start() override
    {
        end_worker();
        begin_afresh();
        d_busy = d_closing = false;
        if (d_drops)
            d_worker = std::thread([this] { serve(); });
        return sync_block::start();
    }

    bool stop() override
    {
        end_worker();
        return sync_block::stop();
    }

    void reset() override { d_must_forget = true; }

    void set_false_alarm_probability(double probability) override
    {
        detector_options changed = d_options;
        changed.false_alarm_probability = probability;
        changed.validate();
        d_false_alarm_probability = probability;
    }

    detector_coverage coverage() const override { return d_detector.coverage(); }

    detector_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        // One search at most per call, so that a stop is heard.
        const int count = std::min(noutput_items, d_options.interval_len - d_filled);
        std::vector<tag_t> tags;
        if (d_frame)
            get_tags_in_window(tags, 0, 0, count, tag_keys::frame());
        split_at_tags(
            tags, nitems_read(0), count, [this](const pmt::pmt_t& tag) { on_frame(tag); },
            [&](size_t first, size_t len) {
                take(d_received.read(input_items, first, len),
                     d_sent.read(input_items, first, len), len);
            });
        if (d_filled == d_options.interval_len)
            finish_interval();
        return count;
    }

private:
    struct interval_samples {
        matrix<gr_complex> received;
        matrix<gr_complex> sent; //!< d_history older samples first
        std::vector<sample_span> designed;
        double time_s = 0.0;
    };

    void begin_afresh()
    {
        d_filled = 0;
        d_filling.designed.clear();
        std::fill(d_filling.sent.begin(), d_filling.sent.end(), 0.0F);
    }

    void on_frame(const pmt::pmt_t& tag)
    {
        frame_info frame;
        try {
            frame = parse_frame_tag(tag);
        } catch (const std::invalid_argument&) {
            return; // its samples still count
        }
        const double start = static_cast<double>(frame.number) * d_frame->frame_len;
        if (start != d_next_sample) {
            const std::lock_guard lock(d_mutex);
            d_reading.broken_intervals += d_filled > 0;
            begin_afresh();
        }
        d_next_sample = start;
        if (frame.kind == frame_kind::data &&
            d_filled + d_frame->body_start < d_options.interval_len)
            d_filling.designed.push_back(
                { d_filled + d_frame->body_start, d_frame->body_len });
    }

    void
    take(const gr_complex* const* received, const gr_complex* const* sent, size_t len)
    {
        for (int m = 0; m < d_options.n_rx; ++m)
            std::copy_n(received[m], len, d_filling.received.row(m) + d_filled);
        for (int n = 0; n < d_options.n_tx; ++n)
            std::copy_n(sent[n], len, d_filling.sent.row(n) + d_history + d_filled);
        d_filled += static_cast<int>(len);
        d_next_sample += static_cast<double>(len);
    }

    void finish_interval()
    {
        d_filling.time_s = (d_next_sample - d_filled / 2.0) / d_options.samp_rate;
        if (d_drops)
            hand_over();
        else
            search(d_filling);
        for (int n = 0; n < d_options.n_tx; ++n)
            std::copy(d_filling.sent.row(n) + d_filled, d_filling.sent.row(n + 1),
                      d_filling.sent.row(n));
        d_filling.designed.clear();
        d_filled = 0;
    }

    void hand_over()
    {
        const std::lock_guard lock(d_mutex);
        if (d_busy) {
            ++d_reading.dropped_intervals;
            return;
        }
        d_searched = d_filling;
        d_busy = true;
        d_wake.notify_one();
    }

    void serve()
    {
        std::unique_lock lock(d_mutex);
        while (true) {
            d_wake.wait(lock, [this] { return d_busy || d_closing; });
            if (!d_busy)
                return;
            lock.unlock();
            try {
                search(d_searched);
            } catch (const std::exception& fault) { // such as a lack of memory
                d_logger->error("an interval was lost: {}", fault.what());
            }
            lock.lock();
            d_busy = false;
        }
    }

    void end_worker()
    {
        if (!d_worker.joinable())
            return;
        std::unique_lock lock(d_mutex);
        d_closing = true;
        lock.unlock();
        d_wake.notify_one();
        d_worker.join();
    }

    //! Of the DRIP blocks alone: a block that a frame's silence cuts into would read
    //! high.
    papr_reading papr_of(const interval_samples& samples) const
    {
        papr_statistics papr(d_options.n_tx, d_options.block_len);
        const std::vector<sample_span> whole = { { 0, d_options.interval_len } };
        for (const sample_span& span : d_frame ? samples.designed : whole)
            papr.add(row_pointers(samples.sent, d_history + span.first).data(),
                     std::min(span.len, d_options.interval_len - span.first));
        return papr.reading();
    }

    //! A search under way gets half a second to finish once the flowgraph stops.
    std::function<bool()> patience() const
    {
        using clock = std::chrono::steady_clock;
        return [this, deadline = clock::time_point::max()]() mutable {
            const std::lock_guard lock(d_mutex);
            if (d_closing || boost::this_thread::interruption_requested())
                deadline =
                    std::min(deadline, clock::now() + std::chrono::milliseconds(500));
            return clock::now() > deadline;
        };
    }

    void search(const interval_samples& samples)
    {
        if (d_must_forget.exchange(false))
            d_detector.forget();
        d_detector.set_false_alarm_probability(d_false_alarm_probability);
        const detection_report report = d_detector.detect(samples.received, samples.sent,
                                                          samples.designed, patience());
        if (report.valid) {
            const detector_coverage& covered = d_detector.coverage();
            detections_message found;
            found.interval = { samples.time_s,
                               d_options.interval_len / d_options.samp_rate,
                               covered.range_cell_m, covered.speed_cell_mps };
            found.detections = report.detections;
            found.noise_db = report.noise_db;
            found.sounding = d_frame && samples.designed.empty();
            if (d_pictures.is_due())
                found.picture =
                    make_picture_message(d_detector.picture(), covered, papr_of(samples));
            message_port_pub(ports::detections(), found.message());
        }
        const std::lock_guard lock(d_mutex);
        ++(report.valid ? d_reading.intervals : d_reading.broken_intervals);
        d_reading.detections += report.detections.size();
    }

    array_ports d_received;
    array_ports d_sent;
    const detector_options d_options;
    const std::optional<frame_layout> d_frame;
    const bool d_drops;
    picture_clock d_pictures;
    const int d_history;
    reflector_detector d_detector;
    std::atomic<double> d_false_alarm_probability;
    std::atomic<bool> d_must_forget{ false };

    interval_samples d_filling;
    int d_filled = 0;
    double d_next_sample = 0.0; //!< on the clock that numbers the frames

    mutable std::mutex d_mutex;
    std::condition_variable d_wake;
    interval_samples d_searched; //!< the worker's while d_busy
    bool d_busy = false;
    bool d_closing = false;
    detector_reading d_reading;
    std::thread d_worker;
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
    return gnuradio::make_block_sptr<radar_detector_impl>(framed, layout, drop_intervals,
                                                          picture_rate_hz, vector_ports);
}

} // namespace gr::drip
