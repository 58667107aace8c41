// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/slow_time_window.h"

#include "core/units.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::drip {
namespace {

constexpr int fewest_window_bursts = 8;
constexpr float least_window_share = 0.51F;

//! \param bursts their frames. A gap that would leave too few of them is no step.
int median_step(const std::vector<int>& bursts, const std::vector<float>& hann)
{
    std::vector<float> time_at_step(hann.size() / fewest_window_bursts + 1);
    for (size_t k = 1; k < bursts.size(); ++k)
        if (const size_t step = bursts[k] - bursts[k - 1]; step < time_at_step.size())
            time_at_step[step] += static_cast<float>(step) * hann[bursts[k]];
    std::partial_sum(time_at_step.begin(), time_at_step.end(), time_at_step.begin());
    return static_cast<int>(std::lower_bound(time_at_step.begin() + 1, time_at_step.end(),
                                             time_at_step.back() / 2) -
                            time_at_step.begin());
}

} // namespace

std::optional<slow_time_window> slow_time_window::over(const std::vector<bool>& has_burst)
{
    const int count = static_cast<int>(has_burst.size());
    std::vector<float> hann(count);
    std::vector<int> bursts;
    for (int i = 0; i < count; ++i) {
        hann[i] = static_cast<float>(std::pow(std::sin(pi * (i + 0.5) / count), 2));
        if (has_burst[i])
            bursts.push_back(i);
    }
    slow_time_window window{ std::vector<float>(count), median_step(bursts, hann) };

    // A burst stands for half of the gap on each side, unless another is missing there.
    const auto gap_before = [&](size_t k) {
        return k == 0 || k == bursts.size()
                   ? window.frame_step
                   : std::min(bursts[k] - bursts[k - 1], 2 * window.frame_step - 1);
    };
    float sum = 0.0F;
    float sum_of_squares = 0.0F;
    for (size_t k = 0; k < bursts.size(); ++k) {
        float& weight = window.weights[bursts[k]];
        weight =
            hann[bursts[k]] * static_cast<float>(gap_before(k) + gap_before(k + 1)) / 2;
        sum += weight;
        sum_of_squares += weight * weight;
    }
    if (sum < least_window_share * static_cast<float>(count) / 2)
        return std::nullopt;
    for (float& weight : window.weights)
        weight /= sum;
    window.noise_gain = sum_of_squares / (sum * sum);
    return window;
}

} // namespace gr::drip
