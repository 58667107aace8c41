// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/wideband_radar.h"

#include "core/units.h"

namespace gr::drip {

cube_options cube_options_of(const frame_layout& layout, cube_options options)
{
    options.n_tx = layout.n_tx;
    options.burst_rate_hz = 1.0 / layout.frame_s();
    options.offsets_hz.clear();
    for (const int k : layout.subcarriers)
        options.offsets_hz.push_back(k * layout.samp_rate / layout.block_len);
    return options;
}

wideband_radar::wideband_radar(const frame_layout& layout,
                               const cube_options& options,
                               bool use_data,
                               handlers listener)
    : d_layout(layout),
      d_n_rx(options.n_rx),
      d_interval_bursts(options.interval_bursts),
      d_hop(options.interval_bursts / 2),
      d_listener(std::move(listener)),
      d_detector(options),
      d_estimator(layout, options.n_rx, use_data),
      d_meter(layout, options)
{
}

void wideband_radar::restart()
{
    d_estimator.relearn();
    d_detector.forget();
    d_meter.forget();
    d_last_number.reset();
    d_next_report.reset();
    d_knows_room = false;
}

detection_report wideband_radar::search()
{
    detection_report report = d_detector.search();
    d_knows_room = d_knows_room || report.valid;
    const double noise = d_estimator.noise_power();
    report.noise_db = std::clamp(to_db(noise / d_meter.block_energy()), -200.0, 100.0);
    for (detection& found : report.detections) {
        const auto beam = found.is_static ? std::nullopt : d_meter.measure(found);
        if (!beam) {
            // As if the blocks were sent alike in all directions.
            found.sinr_db = found.power_db + to_db(d_n_rx) - report.noise_db;
            continue;
        }
        found.sinr_db = found.power_db + to_db(beam->gain / beam->noise);
        found.scene_offset_db = to_db(noise / beam->noise);
    }
    return report;
}

double wideband_radar::middle_s(int64_t last_frame) const
{
    return (static_cast<double>(last_frame) - (d_interval_bursts - 1) / 2.0) *
           d_layout.frame_s();
}

void wideband_radar::miss_reports_to(int64_t number)
{
    if (!d_next_report || number < *d_next_report)
        return;
    const int64_t count = (number - *d_next_report) / d_hop + 1;
    *d_next_report += count * d_hop;
    d_listener.on_missed(count, middle_s(*d_next_report - d_hop));
}

void wideband_radar::pass_to(int64_t number)
{
    // After a shorter gap, the next burst still brings the search that is due.
    if (d_last_number && number - *d_last_number >= d_hop)
        miss_reports_to(number);
}

bool wideband_radar::add(const frame_info& frame,
                         const stream_matrix& received,
                         const stream_matrix& sent)
{
    if (d_last_number && frame.number <= *d_last_number)
        restart();
    const int64_t missing = d_last_number ? frame.number - *d_last_number - 1 : 0;
    if (!d_last_number || missing >= d_hop) {
        d_next_search = frame.number + d_interval_bursts - 1;
        d_estimator.interrupt();
    }
    if (!d_next_report)
        d_next_report = d_next_search;
    d_detector.skip(missing);
    d_last_number = frame.number;

    const bool is_usable = d_estimator.estimate(received, sent, missing > 0);
    if (is_usable) {
        d_detector.add(d_estimator.channel());
        // Before the first search, one burst stands for the room, with all its noise.
        if (d_knows_room && d_meter.wants_next())
            d_meter.add(d_estimator.received_spectra(), d_estimator.sent_spectra(),
                        d_detector.smoothed_channel());
    } else {
        d_detector.skip(1);
    }
    d_bursts_since_data = frame.kind == frame_kind::data
                              ? 0
                              : std::min(d_bursts_since_data + 1, d_interval_bursts);
    if (frame.number >= d_next_search) {
        d_next_search = frame.number + d_hop;
        if (const detection_report report = search(); report.valid) {
            d_next_report = d_next_search;
            d_listener.on_report(report, middle_s(frame.number));
        }
    }
    miss_reports_to(frame.number);
    return is_usable;
}

radar_picture wideband_radar::picture() const
{
    radar_picture picture = d_detector.picture();
    picture.beampattern_db = d_meter.beampattern_db();
    return picture;
}

} // namespace gr::drip
