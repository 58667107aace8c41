// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radar/stream_detector.h"

#include "core/row_pointers.h"

#include <boost/thread/thread_only.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::drip {
namespace {

class narrowband_detector final : public stream_detector
{
public:
    narrowband_detector(listener& block,
                        const detector_options& options,
                        const std::optional<frame_layout>& frame,
                        bool drop_intervals)
        : d_block(block),
          d_options(options),
          d_frame(frame),
          d_drops(drop_intervals),
          d_history(options.max_delay_samples + 16),
          d_detector(options),
          d_false_alarm_probability(options.false_alarm_probability)
    {
        d_filling.received = matrix<gr_complex>(options.n_rx, options.interval_len);
        d_filling.sent =
            matrix<gr_complex>(options.n_tx, d_history + options.interval_len);
    }

    ~narrowband_detector() override { stop(); }

    void start() override
    {
        stop();
        discard_interval();
        d_busy = d_closing = false;
        if (d_drops)
            d_worker = std::thread([this] { serve(); });
    }

    void stop() override
    {
        if (!d_worker.joinable())
            return;
        std::unique_lock lock(d_mutex);
        d_closing = true;
        lock.unlock();
        d_wake.notify_one();
        d_worker.join();
    }

    int most_samples() const override { return d_options.interval_len - d_filled; }

    void begin_frame(const std::optional<frame_info>& frame) override
    {
        if (!d_frame || !frame)
            return; // its samples still count
        const double start = static_cast<double>(frame->number) * d_frame->frame_len;
        if (start != d_next_sample) {
            if (d_filled > 0)
                d_block.count(&detector_reading::broken_intervals);
            discard_interval();
        }
        d_next_sample = start;
        if (frame->kind == frame_kind::data &&
            d_filled + d_frame->body_start < d_options.interval_len)
            d_filling.designed.push_back(
                { d_filled + d_frame->body_start, d_frame->body_len });
    }

    buffer next_buffer() override
    {
        return { row_pointers(d_filling.received, d_filled),
                 row_pointers(d_filling.sent, d_history + d_filled), most_samples() };
    }

    void commit(int count) override
    {
        d_filled += count;
        d_next_sample += count;
        if (d_filled == d_options.interval_len)
            finish_interval();
    }

    void reset() override { d_must_forget = true; }

    void set_false_alarm_probability(double probability) override
    {
        detector_options changed = d_options;
        changed.false_alarm_probability = probability;
        changed.validate();
        d_false_alarm_probability = probability;
    }

    const detector_coverage& coverage() const override { return d_detector.coverage(); }

private:
    struct interval_samples {
        matrix<gr_complex> received;
        matrix<gr_complex> sent; //!< d_history older samples first
        std::vector<sample_span> designed;
        double time_s = 0.0;
    };

    void discard_interval()
    {
        d_filled = 0;
        d_filling.designed.clear();
        std::fill(d_filling.sent.begin(), d_filling.sent.end(), 0.0F);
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
            d_block.count(&detector_reading::dropped_intervals);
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
                d_block.on_fault(fault);
            }
            lock.lock();
            d_busy = false;
        }
    }

    //! Of the DRIP blocks alone: the silence between frames would raise it.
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
    std::function<bool()> stop_test() const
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
        d_block.on_result({ d_detector.detect(samples.received, samples.sent,
                                              samples.designed, stop_test()),
                            samples.time_s, d_options.interval_len / d_options.samp_rate,
                            d_frame && samples.designed.empty(), 0, [&] {
                                return std::pair(d_detector.picture(), papr_of(samples));
                            } });
    }

    listener& d_block;
    const detector_options d_options;
    const std::optional<frame_layout> d_frame;
    const bool d_drops;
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
    std::thread d_worker;
};

} // namespace

std::unique_ptr<stream_detector>
make_narrowband_detector(stream_detector::listener& block,
                         const detector_options& options,
                         const std::optional<frame_layout>& frame,
                         bool drop_intervals)
{
    return std::make_unique<narrowband_detector>(block, options, frame, drop_intervals);
}

} // namespace gr::drip
