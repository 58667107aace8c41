// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/channel_predictor.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr size_t most_kept_channels = 32;
constexpr double newest_share_of_mean = 0.125;
constexpr double sudden_change = 4.0; // times the usual error
constexpr int learning_memory = 32;   // reports
// Beyond this, a frame's number is that of another run.
constexpr int64_t most_age_frames = 1 << 16;

} // namespace

double channel_predictor::trust(int64_t age) const
{
    // At the lower bound it takes the mean of two successive reports.
    return d_slope_power > 0.0 ? std::clamp(d_agreement / d_slope_power, -0.5 / age, 1.0)
                               : 0.0;
}

// Tries the prediction that could have been made for this report.
void channel_predictor::learn(const row& channel, int64_t frame)
{
    size_t from = d_past.size() - 1;
    while (from > 1 && frame - d_past[from].frame.value_or(0) < d_usual_age)
        --from;
    if (from == 0)
        return;
    const measurement& base = d_past[from];
    const measurement& earlier = d_past[from - 1];
    const int64_t age = frame - base.frame.value_or(0);
    const double reach =
        static_cast<double>(age) / (base.frame.value_or(0) - earlier.frame.value_or(0));
    const double step = trust(age);
    double agreement = 0.0;
    double slope_power = 0.0;
    double error = 0.0;
    double mean_error = 0.0;
    double power = 1e-300;
    for (size_t i = 0; i < channel.size(); ++i) {
        const cdouble slope = reach * (base.channel[i] - earlier.channel[i]);
        const cdouble change = channel[i] - base.channel[i];
        agreement += (change * std::conj(slope)).real();
        slope_power += std::norm(slope);
        error += std::norm(change - step * slope);
        power += std::norm(channel[i]);
        mean_error += std::norm(channel[i] - base.mean[i]);
    }
    d_n_learnt = std::min(d_n_learnt + 1, learning_memory);
    d_agreement += (agreement / power - d_agreement) / d_n_learnt;
    d_slope_power += (slope_power / power - d_slope_power) / d_n_learnt;
    d_error_share += (std::min(error / power, 1.0) - d_error_share) / d_n_learnt;
    // Averaging stops at once when the channel changes, and resumes once it is steady.
    const double mean_share = std::min(mean_error / power, 1.0);
    d_mean_error_share +=
        (mean_share - d_mean_error_share) /
        (mean_share > sudden_change * d_mean_error_share ? 1 : d_n_learnt);
}

void channel_predictor::add(row channel, std::optional<int64_t> frame)
{
    const std::optional<int64_t> last = d_past.back().frame;
    if (!frame || !last || *frame < *last || *frame - *last > most_age_frames ||
        channel.size() != latest().size())
        d_past.clear();
    else if (*frame == *last)
        d_past.pop_back();
    else
        learn(channel, *frame);
    row mean = d_past.empty() ? channel : d_past.back().mean;
    for (size_t i = 0; i < mean.size(); ++i)
        mean[i] += newest_share_of_mean * (channel[i] - mean[i]);
    d_past.push_back({ std::move(channel), frame, std::move(mean) });
    if (d_past.size() > most_kept_channels)
        d_past.pop_front();
}

std::optional<int64_t> channel_predictor::age_at(int64_t frame) const
{
    const std::optional<int64_t> measured = d_past.back().frame;
    if (!measured || frame <= *measured || frame - *measured > most_age_frames)
        return std::nullopt;
    return frame - *measured;
}

channel_predictor::row channel_predictor::predict(int64_t frame)
{
    row channel = latest();
    const std::optional<int64_t> age = age_at(frame);
    if (!age || d_past.size() < 2)
        return channel;
    const measurement& earlier = d_past[d_past.size() - 2];
    // A late report is extrapolated at most a frame beyond the usual age.
    const int64_t span = std::min(*age, d_usual_age + 1);
    d_usual_age += (*age > d_usual_age) - (*age < d_usual_age);
    if (d_mean_error_share < d_error_share)
        return d_past.back().mean;
    const double step = trust(span) * span / (frame - *age - earlier.frame.value_or(0));
    for (size_t i = 0; i < channel.size(); ++i)
        channel[i] += step * (channel[i] - earlier.channel[i]);
    return channel;
}

} // namespace gr::drip
