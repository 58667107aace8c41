// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/calibration_sequence.h"

#include "core/checks.h"

#include <utility>

namespace gr::drip {
namespace {

constexpr double least_settle_samples = 32768; // the buffers from the radio to here
constexpr int partial_frames = 2; // a switch begins and ends in the middle of one

int frames_to_settle(const frame_layout& layout, double settle_s)
{
    const double frames = check_range("settle_s", settle_s, 0.0, 60.0) *
                          layout.samp_rate / layout.frame_samples();
    // Of a wideband frame, the buffers may hold the burst alone.
    const double buffered_frames =
        least_settle_samples / (layout.sent_len() * layout.sps);
    return partial_frames + static_cast<int>(std::max(frames, buffered_frames));
}

} // namespace

calibration_sequence::calibration_sequence(const frame_layout& layout,
                                           double settle_s,
                                           const echo_survey& survey)
    : d_settle_frames(frames_to_settle(layout, settle_s)), d_survey(survey)
{
}

void calibration_sequence::forget_frames()
{
    d_frames_in_a_row = 0;
    d_measured.clear();
}

bool calibration_sequence::begin_check()
{
    if (d_is_ordered)
        return false;
    d_is_ordered = d_is_check = true;
    return true;
}

bool calibration_sequence::restart()
{
    forget_frames();
    if (d_requested.exchange(false)) {
        d_is_ordered = true;
        d_is_check = false;
    }
    return d_is_ordered;
}

bool calibration_sequence::on_other_frame()
{
    forget_frames();
    if (d_is_ordered)
        return false;
    d_is_check = false;
    d_is_ordered = d_requested.exchange(false);
    return d_is_ordered;
}

calibration_sequence::steps
calibration_sequence::on_calibration_frame(stream_matrix received)
{
    const int64_t frame = d_frames_in_a_row++;
    const int64_t measured_until = d_settle_frames + int64_t{ measured_frames };
    // The first frame still holds the echoes of the one before it.
    const int64_t survey_from = d_is_check ? 1 : measured_until + d_settle_frames;
    const int64_t last =
        survey_from + int64_t{ std::max(d_survey.n_frames - 1, 0) } * d_survey.stride;
    const bool is_reference =
        !d_is_check && frame >= d_settle_frames && frame < measured_until;
    const bool is_room = d_survey.n_frames > 0 && frame >= survey_from && frame <= last &&
                         (frame - survey_from) % d_survey.stride == 0;
    if (is_reference || is_room)
        d_measured.push_back(std::move(received));

    steps due;
    due.select_reference = frame == 0 && !d_is_check;
    if (is_reference && frame + 1 == measured_until)
        due.measured = std::exchange(d_measured, {});
    due.release_transmitter = frame == last;
    if (due.release_transmitter) {
        due.room = std::exchange(d_measured, {});
        d_is_ordered = false;
    }
    return due;
}

} // namespace gr::drip
