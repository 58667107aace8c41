// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/calibration_follower.h"

#include "calibration/follow/echo_comparison.h"
#include "calibration/measure/calibration_estimator.h"
#include "phy/burst_shaper.h"

namespace gr::drip {
namespace {

constexpr int sudden_frames_before_check = 3;
constexpr double silence_before_check_s = 0.3; // late bursts are silent too
//! More than the transmitter can be ahead, in seconds and in frames.
constexpr double check_timeout_s = 1.0;
constexpr int least_timeout_frames = 64;
// Each check pauses the link. One that finds the chains unchanged makes the next less
// likely for a while.
constexpr double most_threshold_scale = 16.0;
constexpr double threshold_half_life_s = 8.0;

} // namespace

calibration_follower::calibration_follower(const frame_layout& layout,
                                           const echo_options& radio)
    : d_layout(layout), d_sounder(channel_sounder::make(layout)), d_radio(radio)
{
}

void calibration_follower::load(const calibration& saved)
{
    d_current = saved;
    d_are_chains_known = false;
    const bool is_same_carrier = std::abs(saved.freq_hz / d_radio.freq_hz - 1.0) <= 1e-7;
    d_state = is_same_carrier && d_sounder->suits(saved.echoes)
                  ? state::loaded
                  : state::loaded_without_echoes;
}

void calibration_follower::take_measured(const calibration& measured,
                                         const calibration_reference& reference)
{
    d_current = measured;
    d_reference = reference;
    d_are_chains_known = true;
    d_status.warning.clear();
    d_status.error.clear();
    d_state = state::measured;
}

void calibration_follower::watch(const static_echoes& room)
{
    d_watch.emplace(*d_sounder, room);
    d_outlier_frames = d_frames_waited = 0;
    d_state = state::watching;
}

void calibration_follower::on_survey(const stream_matrix& sent,
                                     const stream_matrix& received)
{
    if (d_state == state::idle || d_state == state::loaded_without_echoes)
        return;
    const static_echoes room = measure_room(*d_sounder, d_current, sent, received);
    if (d_state != state::measured) {
        check(room);
    } else if (is_still_cabled(room, d_reference)) {
        d_state = state::idle;
    } else {
        d_current.echoes = room;
        watch(room);
    }
}

void calibration_follower::check(const static_echoes& room)
{
    echo_finding finding =
        compare_echoes(d_current.echoes, room, d_layout.n_tx, d_are_chains_known);
    const chain_change unchanged(d_radio.n_rx, d_radio.n_tx);
    if (finding.change) {
        try {
            const calibration found = finding.change->applied_to(d_current, d_layout.sps);
            found.validate();
            burst_shaper::check_chains(d_layout, found.tx);
            d_current = found;
        } catch (const std::invalid_argument& fault) {
            finding = { {},
                        false,
                        "",
                        std::string("the chains have changed too much to undo: ") +
                            fault.what() };
        }
    }
    const calibration step =
        finding.change.value_or(unchanged).as_calibration(d_layout.sps);
    const static_echoes corrected = without_chains(room, step, d_layout.sps);
    if (finding.is_new_room)
        d_current.echoes = corrected;

    ++d_status.checks;
    d_status.corrections += finding.change.has_value();
    d_status.error = finding.error;
    if (!finding.warning.empty())
        d_status.warning = finding.warning;
    const bool was_false_alarm = d_are_chains_known && !finding.change;
    d_threshold_scale =
        was_false_alarm ? std::min(2 * d_threshold_scale, most_threshold_scale) : 1.0;
    d_are_chains_known = d_are_chains_known || finding.error.empty();
    watch(corrected);
}

frame_advice calibration_follower::check_first_frame(const aligned_frame& frame)
{
    d_state = state::idle;
    std::string doubt = "the frame is too short to check the phases";
    if (d_sounder->survey().n_frames > 0)
        doubt =
            plane_wave_fault(d_sounder->measure_echoes(frame.sent, frame.received,
                                                       std::vector<int>(d_radio.n_rx)),
                             d_radio);
    if (doubt.empty())
        return {};
    d_status.warning = std::string("the file has no static echoes") +
                       (d_current.echoes.empty() ? "" : " for this frequency and frame") +
                       " to follow a restart by, and " + doubt + "; calibrate again";
    return { false, false, true };
}

frame_advice calibration_follower::wait_for_check()
{
    if (++d_frames_waited <
        std::max<double>(least_timeout_frames, check_timeout_s / d_layout.frame_s()))
        return { d_outlier_frames > 0 };
    d_state = state::idle;
    d_status.warning = "the echoes cannot be checked, since no calibration frames come; "
                       "connect the calibration port to the transmitter";
    return { false, false, true };
}

frame_advice calibration_follower::on_frame(const aligned_frame& frame)
{
    if (d_state == state::loaded_without_echoes)
        return check_first_frame(frame);
    if (d_state == state::loaded || d_state == state::awaiting_check)
        return wait_for_check();
    if (d_state != state::watching || !d_watch)
        return {};

    using sign = chain_watch::sign;
    d_threshold_scale = std::max(
        1.0, d_threshold_scale * std::exp2(-d_layout.frame_s() / threshold_half_life_s));
    const sign seen = d_watch->observe(frame.sent, frame.received, d_threshold_scale);
    const bool is_outlier = seen == sign::sudden || seen == sign::silent;
    d_outlier_frames = is_outlier ? d_outlier_frames + 1 : 0;
    const double needed = seen == sign::silent
                              ? silence_before_check_s / d_layout.frame_s()
                              : sudden_frames_before_check;
    const bool wants_check =
        seen == sign::drifted ||
        (is_outlier && static_cast<double>(d_outlier_frames) >= needed);
    if (wants_check)
        d_state = state::awaiting_check;
    return { is_outlier, wants_check };
}

} // namespace gr::drip
