// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/block_meter.h"
#include "radar/wideband/mimo_estimator.h"

#include <functional>

namespace gr::drip {

//! \p options with what a wideband frame fixes: n_tx, the offsets and the burst rate.
cube_options cube_options_of(const frame_layout& layout, cube_options options);

//! From wideband bursts to detections: a search each half interval, with measured SINR.
class wideband_radar
{
public:
    //! Times are of an interval's middle, on the clock that numbers the frames.
    struct handlers {
        std::function<void(const detection_report&, double time_s)> on_report;
        //! For intervals that could not be searched, with the time of the last.
        std::function<void(int64_t n_intervals, double time_s)> on_missed;
    };

    //! \param options from cube_options_of()
    wideband_radar(const frame_layout& layout,
                   const cube_options& options,
                   bool use_data,
                   handlers listener);

    //! A number that does not rise is a restarted clock. \return whether it was usable
    bool add(const frame_info& frame,
             const stream_matrix& received,
             const stream_matrix& sent);
    //! No more bursts will come up to this frame.
    void pass_to(int64_t number);
    //! The gap before the next burst misses no report.
    void excuse_gap() { d_next_report.reset(); }
    void restart();

    //! The latest usable burst's.
    const stream_matrix& channel() const { return d_estimator.channel(); }
    bool has_drip_blocks() const { return d_bursts_since_data < d_interval_bursts; }
    radar_picture picture() const;
    cube_detector& detector() { return d_detector; }
    const cube_detector& detector() const { return d_detector; }

private:
    detection_report search();
    double middle_s(int64_t last_frame) const;
    void miss_reports_to(int64_t number);

    const frame_layout d_layout;
    const int d_n_rx;
    const int d_interval_bursts;
    const int d_hop; //!< frames from one report to the next
    const handlers d_listener;
    cube_detector d_detector; //!< first, since it checks the options
    mimo_estimator d_estimator;
    block_meter d_meter;
    std::optional<int64_t> d_last_number;
    int64_t d_next_search = 0;            //!< after the frame of this number
    std::optional<int64_t> d_next_report; //!< likewise, searched or not
    int d_bursts_since_data = 0;
    bool d_knows_room = false;
};

} // namespace gr::drip
