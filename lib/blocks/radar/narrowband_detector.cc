// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radar/stream_detector.h"

#include "core/row_pointers.h"

#include <boost/thread/thread_only.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::drip {
namespace {

// One gap is a fault. After this many without a whole interval, single frames are
// searched.
constexpr int gaps_before_single_frames = 2;

//! Empty if an interval is one frame anyway, or if a frame is too short to be one.
std::optional<reflector_detector> make_frame_detector(detector_options options)
{
    if (options.frame_len >= options.interval_len ||
        options.frame_len < std::max(256, 2 * options.block_len))
        return std::nullopt;
    options.interval_len = options.frame_len;
    return reflector_detector(options);
}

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
          d_frame_detector(frame ? make_frame_detector(options) : std::nullopt),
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
        d_reported_to.reset();
        d_gaps = 0;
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
        if (start > d_frame_start)
            d_frame_step = static_cast<int>(std::min<double>(
                (start - d_frame_start) / d_frame->frame_len, INT32_MAX));
        d_frame_start = start;
        if (!d_reported_to || start != d_next_sample)
            jump_to(start);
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
        else if (searches_frames() && d_filled == d_options.frame_len && d_reported_to &&
                 d_frame_start >= *d_reported_to) {
            *d_reported_to += d_options.interval_len;
            submit(first_frame());
        }
    }

    void pass_to(int64_t frame) override
    {
        const double end = (static_cast<double>(frame) + 1) * d_options.frame_len;
        if (d_frame && d_reported_to && end > d_next_sample)
            jump_to(end);
    }

    void excuse_gap() override { d_reported_to.reset(); }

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
        int frame_step = 1; //!< above 1, the samples are of a single frame
    };

    bool searches_frames() const
    {
        return d_frame_detector && d_gaps >= gaps_before_single_frames;
    }

    //! Over a gap, or back to a restarted clock. The intervals on the way are missed.
    void jump_to(double sample)
    {
        const double len = d_options.interval_len;
        if (!d_reported_to || sample < d_next_sample)
            d_reported_to = sample;
        double& reported_to = *d_reported_to;
        double missed = std::max(std::floor((sample - reported_to) / len), 0.0);
        reported_to += missed * len;
        if (d_filled > 0 && !searches_frames()) {
            missed = std::max(missed, 1.0);
            reported_to = sample;
            ++d_gaps;
        }
        if (missed > 0.0)
            report_missed(static_cast<int64_t>(std::min<double>(missed, INT32_MAX)),
                          (reported_to - len / 2) / d_options.samp_rate);
        discard_interval();
        d_next_sample = sample;
    }

    //! After the search that is under way, if there is one.
    void report_missed(int64_t count, double time_s)
    {
        const std::lock_guard lock(d_mutex);
        d_missed += count;
        d_missed_time_s = time_s;
        if (!d_busy)
            d_block.on_missed(std::exchange(d_missed, 0), time_s);
    }

    //! It has just come, after a gap, so silence lies before it.
    interval_samples first_frame() const
    {
        interval_samples frame{ matrix<gr_complex>(d_options.n_rx, d_filled),
                                matrix<gr_complex>(d_options.n_tx, d_history + d_filled),
                                d_filling.designed,
                                (d_next_sample - d_filled / 2.0) / d_options.samp_rate,
                                std::max(d_frame_step, 2) };
        for (int m = 0; m < d_options.n_rx; ++m)
            std::copy_n(d_filling.received.row(m), d_filled, frame.received.row(m));
        for (int n = 0; n < d_options.n_tx; ++n)
            std::copy_n(d_filling.sent.row(n), frame.sent.cols(), frame.sent.row(n));
        return frame;
    }

    void discard_interval()
    {
        d_filled = 0;
        d_filling.designed.clear();
        std::fill(d_filling.sent.begin(), d_filling.sent.end(), 0.0F);
    }

    void finish_interval()
    {
        d_filling.time_s = (d_next_sample - d_filled / 2.0) / d_options.samp_rate;
        d_reported_to = d_next_sample;
        d_gaps = 0;
        submit(d_filling);
        for (int n = 0; n < d_options.n_tx; ++n)
            std::copy(d_filling.sent.row(n) + d_filled, d_filling.sent.row(n + 1),
                      d_filling.sent.row(n));
        d_filling.designed.clear();
        d_filled = 0;
    }

    void submit(const interval_samples& samples)
    {
        if (!d_drops) {
            search(samples);
            return;
        }
        const std::lock_guard lock(d_mutex);
        if (d_busy) {
            d_block.count(&detector_reading::dropped_intervals);
            return;
        }
        d_searched = samples;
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
            if (d_missed > 0)
                d_block.on_missed(std::exchange(d_missed, 0), d_missed_time_s);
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
                     std::min(span.len, samples.received.cols() - span.first));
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
        const bool is_frame = samples.frame_step > 1 && d_frame_detector;
        reflector_detector& detector = is_frame ? *d_frame_detector : d_detector;
        // The other detector's echoes are those of some time ago.
        const bool has_changed = std::exchange(d_searched_frame, is_frame) != is_frame;
        if (d_must_forget.exchange(false) || has_changed)
            detector.forget();
        detector.set_false_alarm_probability(d_false_alarm_probability);
        detector_coverage covered = detector.coverage();
        covered.frame_step = samples.frame_step;
        d_block.on_result(
            { detector.detect(samples.received, samples.sent, samples.designed,
                              stop_test()),
              covered, samples.time_s, d_options.interval_len / d_options.samp_rate,
              d_frame && samples.designed.empty(), 0,
              [&] { return std::pair(detector.picture(), papr_of(samples)); } });
    }

    listener& d_block;
    const detector_options d_options;
    const std::optional<frame_layout> d_frame;
    const bool d_drops;
    const int d_history;
    reflector_detector d_detector;
    //! Searches one frame in each interval's time, while gaps leave no interval whole.
    std::optional<reflector_detector> d_frame_detector;
    bool d_searched_frame = false; //!< in the latest search
    std::atomic<double> d_false_alarm_probability;
    std::atomic<bool> d_must_forget{ false };

    interval_samples d_filling;
    int d_filled = 0;
    double d_next_sample = 0.0;          //!< on the clock that numbers the frames
    double d_frame_start = 0.0;          //!< likewise
    std::optional<double> d_reported_to; //!< likewise: the end of the latest interval
    int d_frame_step = 1;
    int d_gaps = 0; //!< since the latest whole interval

    mutable std::mutex d_mutex;
    std::condition_variable d_wake;
    interval_samples d_searched; //!< the worker's while d_busy
    int64_t d_missed = 0;        //!< intervals to report after it
    double d_missed_time_s = 0.0;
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
