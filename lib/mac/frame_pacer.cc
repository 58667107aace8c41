// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/frame_pacer.h"

#include "core/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::drip {
namespace {

constexpr std::chrono::seconds longest_hold(1);
constexpr double longest_grown_queue_s = 0.064;
constexpr double queue_shrinks_after_s = 2.0;
constexpr int faulty_frames_before_skip = 3; // one late burst can report in two frames
constexpr size_t timed_frames = 5;
constexpr double work_time_margin = 1.25;

} // namespace

frame_pacer::frame_pacer(double frame_s, double queue_s, double lead_s)
    : d_frame_s(frame_s),
      d_policy(std::round(check_range("lead_s", lead_s, 0.0, 60.0) / frame_s),
               faulty_frames_before_skip),
      d_least_ahead(static_cast<size_t>(
          std::ceil(check_range("queue_s", queue_s, 0.0, 10.0) / frame_s * (1 - 1e-9)))),
      d_ahead(d_least_ahead)
{
}

void frame_pacer::start_at(int64_t frame)
{
    d_next = frame;
    d_policy.reset();
    forget();
}

void frame_pacer::skip_to(int64_t frame)
{
    if (frame <= d_next)
        return;
    d_next = frame + d_step - 1; // the frame must also be made before its time
    ++d_totals.skips;
    forget();
}

bool frame_pacer::may_send(clock::time_point now)
{
    if (d_ahead > 0 && !d_is_unanswered && d_in_flight.size() >= d_ahead) {
        if (now - d_waiting_since.value_or(now) < longest_hold) {
            d_waiting_since = d_waiting_since.value_or(now);
            return false;
        }
        d_is_unanswered = !d_has_answered;
        forget();
    }
    d_waiting_since.reset();
    return true;
}

std::optional<int64_t> frame_pacer::on_sent(int64_t frame)
{
    if (d_ahead == 0)
        return std::nullopt;
    if (++d_frames_since_change * d_frame_s > queue_shrinks_after_s) {
        d_ahead = std::max(d_least_ahead, d_ahead * 3 / 4);
        d_frames_since_change = 0;
    }
    d_in_flight.push_back(frame);
    if (d_in_flight.size() > d_ahead)
        d_in_flight.pop_front();
    return d_in_flight.size() < d_ahead ? std::nullopt
                                        : std::optional(d_in_flight.front());
}

void frame_pacer::on_passed(int64_t frame)
{
    d_has_answered = true;
    d_is_unanswered = false;
    while (!d_in_flight.empty() && d_in_flight.front() <= frame)
        d_in_flight.pop_front();
}

void frame_pacer::count_fault(bool late)
{
    if (late)
        on_late();
    ++(late ? d_totals.late_bursts : d_totals.underflows);
}

void frame_pacer::on_sink_fault(bool late, int64_t now)
{
    if (d_policy.add_fault(now))
        count_fault(late);
    if (d_next > now && !d_policy.faults_persist(static_cast<double>(now)))
        return;
    d_policy.skip(static_cast<double>(now + 1), static_cast<double>(d_next));
    skip_to(static_cast<int64_t>(d_policy.resume_time()));
}

void frame_pacer::on_late()
{
    d_is_too_slow = frames_per_work() > 1;
    // All the bursts that were on their way together are one fault.
    if (d_ahead == 0 || d_frames_since_change < static_cast<long>(d_ahead))
        return;
    const auto most = static_cast<size_t>(longest_grown_queue_s / d_frame_s);
    d_ahead = std::max(d_ahead, std::min(2 * d_ahead, std::max<size_t>(most, 2)));
    d_frames_since_change = 0;
}

void frame_pacer::add_work_time(double seconds, bool may_skip)
{
    d_work_times_s.push_back(seconds);
    if (d_work_times_s.size() > timed_frames)
        d_work_times_s.pop_front();
    d_is_too_slow = d_is_too_slow && frames_per_work() > 1;
    d_step = may_skip && d_is_too_slow ? frames_per_work() : 1;
}

double frame_pacer::work_s() const
{
    std::vector<double> times(d_work_times_s.begin(), d_work_times_s.end());
    std::sort(times.begin(), times.end());
    return times.empty() ? 0.0 : times[(times.size() - 1) / 2];
}

int frame_pacer::frames_per_work() const
{
    return static_cast<int>(std::ceil(work_time_margin * work_s() / d_frame_s));
}

} // namespace gr::drip
