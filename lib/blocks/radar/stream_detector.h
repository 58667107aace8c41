// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/papr_statistics.h>
#include <gnuradio/drip/radar_detector.h>

#include <climits>

namespace gr::drip {

//! What the radar_detector block asks of a detector: it collects the streams into
//! coherent intervals, and searches each.
class stream_detector
{
public:
    struct result {
        detection_report report;
        detector_coverage coverage;
        double time_s; //!< of the interval's middle
        double duration_s;
        bool sounding; //!< the interval held no DRIP block
        int n_speeds;  //!< of each micro-Doppler spectrum; 0 if there are none
        //! Called only if a picture is due.
        std::function<std::pair<radar_picture, papr_reading>()> draw;
    };

    //! The block. Any of the detector's threads may call it, with results in their order.
    class listener
    {
    public:
        virtual ~listener() = default;
        virtual void on_result(const result& searched) = 0;
        //! Intervals that could not be searched. \param time_s of the last one's middle
        virtual void on_missed(int64_t n_intervals, double time_s) = 0;
        virtual void count(uint64_t detector_reading::*counter) = 0;
        virtual void on_fault(const std::exception& fault) = 0;
        //! \param channel a row per path, and a column per subcarrier
        virtual void on_estimate(const matrix<gr_complex>& channel,
                                 const frame_layout& layout,
                                 int64_t number) = 0;
    };

    //! Where the next samples go. Any beyond \p len are skipped.
    struct buffer {
        std::vector<gr_complex*> received;
        std::vector<gr_complex*> sent;
        int len = 0;
    };

    virtual ~stream_detector() = default;

    // From the block's own thread.
    virtual void start() = 0;
    virtual void stop() {}
    //! The most that one call of work() should take, so that a stop is heard in time.
    virtual int most_samples() const { return INT_MAX; }
    //! A frame begins with the next sample. Empty if its tag is malformed.
    virtual void begin_frame(const std::optional<frame_info>& frame) = 0;
    virtual buffer next_buffer() = 0;
    //! That many samples are now in the buffer.
    virtual void commit(int count) = 0;
    //! No more samples will come up to the end of this frame.
    virtual void pass_to(int64_t frame) = 0;
    //! The gap before the next frame was made on purpose, and is to age no track.
    virtual void excuse_gap() = 0;
    //! Before the start. Later, each result has its own.
    virtual const detector_coverage& coverage() const = 0;

    // From any thread.
    virtual void reset() = 0;
    virtual void set_false_alarm_probability(double probability) = 0;
};

// The arguments are those of radar_detector::make and make_wideband, already validated.
std::unique_ptr<stream_detector>
make_narrowband_detector(stream_detector::listener& block,
                         const detector_options& options,
                         const std::optional<frame_layout>& frame,
                         bool drop_intervals);
std::unique_ptr<stream_detector> make_wideband_detector(stream_detector::listener& block,
                                                        const cube_options& options,
                                                        const frame_layout& frame,
                                                        bool use_data,
                                                        bool measure_papr);

} // namespace gr::drip
