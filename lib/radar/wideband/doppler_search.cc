// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/doppler_search.h"

#include "core/checks.h"
#include "core/units.h"

namespace gr::drip {
namespace {

constexpr int most_points_per_bin = 8;
// Fitting n points costs about n^2. Once an interval has spent this, its weaker bins get
// one point each.
constexpr int most_effort = 600;
// Under a Hann window, about every other bin is independent.
constexpr int bins_per_independent_bin = 2;

float median_of(std::vector<float>& values)
{
    const auto middle = values.begin() + static_cast<long>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

//! Rohling's formula: how often noise exceeds \p factor times the median of \p count
//! others.
double false_alarms_over_median(double factor, int count)
{
    double probability = 1.0;
    for (int i = 0; i < count / 2; ++i)
        probability *= (count - i) / (count - i + factor);
    return probability;
}

// A new waveform is distorted in a new way, which changes the leakage's estimate by a
// step. That spreads over the lowest speeds, and most along the leakage's range
// sidelobes.
double room_error_shape(double range_cells, int speed_bins)
{
    constexpr double error_at_leakage = 30.0;
    constexpr double half_width_bins = 2.0;
    const double sidelobes = 1.0 / std::max(std::pow(pi * range_cells, 2), 1.0);
    return (1.0 + error_at_leakage * sidelobes) /
           (1.0 + std::pow(speed_bins / half_width_bins, 2));
}

} // namespace

doppler_search::doppler_search(const cube_options& options,
                               const point_fit& fit,
                               int fastest_bin)
    : d_fit(fit),
      d_fastest_bin(fastest_bin),
      d_most_points(std::min(most_points_per_bin, options.max_detections + 1)),
      d_window(options.interval_bursts),
      d_fft(options.interval_bursts),
      d_bins(options.interval_bursts)
{
    for (int i = 0; i < options.interval_bursts; ++i)
        d_window[i] = static_cast<float>(
            std::pow(std::sin(pi * (i + 0.5) / options.interval_bursts), 2));
    set_false_alarm_probability(options.false_alarm_probability);
}

void doppler_search::set_false_alarm_probability(double probability)
{
    check_range("false_alarm_probability", probability, 1e-15, 1e-2);
    const int count = static_cast<int>(d_bins.size()) / bins_per_independent_bin;
    d_factor = 1.0;
    while (false_alarms_over_median(d_factor, count) > probability)
        d_factor *= 1.02;
}

bool doppler_search::transform(const std::deque<snapshot>& bursts)
{
    const int count = static_cast<int>(d_bins.size());
    const snapshot* present = nullptr;
    float sum = 0.0F;
    float sum_of_squares = 0.0F;
    for (int i = 0; i < count; ++i) {
        if (bursts[i].empty())
            continue;
        present = &bursts[i];
        sum += d_window[i];
        sum_of_squares += d_window[i] * d_window[i];
    }
    const float whole_sum = static_cast<float>(count) / 2;
    if (present == nullptr || sum < 0.51F * whole_sum)
        return false;
    d_noise_gain = sum_of_squares / (sum * sum);

    for (doppler_bin& each : d_bins) {
        each.values = snapshot(present->rows(), present->cols());
        each.points.clear();
    }
    for (size_t entry = 0; entry < present->size(); ++entry) {
        for (int i = 0; i < count; ++i)
            d_fft.get_inbuf()[i] =
                bursts[i].empty() ? 0.0F : d_window[i] / sum * bursts[i].data()[entry];
        d_fft.execute();
        for (int i = 0; i < count; ++i)
            d_bins[i].values.data()[entry] = d_fft.get_outbuf()[i];
    }
    return true;
}

// Noise, and what phase noise leaves of the leakage, differ with range and angle but not
// with speed. People fill few of the bins, so the median over them measures it.
void doppler_search::measure_noise(const std::vector<matrix<float>>& maps)
{
    d_noise = maps[0];
    std::vector<float> values(maps.size() / bins_per_independent_bin);
    for (size_t cell = 0; cell < d_noise.size(); ++cell) {
        for (size_t i = 0; i < values.size(); ++i)
            values[i] = maps[i * bins_per_independent_bin].data()[cell];
        d_noise.data()[cell] = median_of(values) / std::log(2.0F) + 1e-30F;
    }
    values.assign(d_noise.begin(), d_noise.end());
    d_usual_noise = median_of(values);
}

void doppler_search::fit_bins(double room_error)
{
    const int count = static_cast<int>(d_bins.size());
    const auto speed_bins = [count](int i) { return std::min(i, count - i); };
    std::vector<matrix<float>> maps(count);
    std::vector<std::pair<float, int>> by_strength;
    for (int i = 0; i < count; ++i) {
        d_bins[i].left = d_bins[i].values;
        const bool is_searched = speed_bins(i) <= d_fastest_bin;
        if (is_searched || i % bins_per_independent_bin == 0)
            maps[i] = d_fit.map(d_bins[i].values);
        if (is_searched)
            by_strength.emplace_back(*std::max_element(maps[i].begin(), maps[i].end()),
                                     i);
    }
    measure_noise(maps);
    std::sort(by_strength.rbegin(), by_strength.rend());

    matrix<float> thresholds = d_noise;
    int effort_left = most_effort;
    for (const auto& [strength, i] : by_strength) {
        for (int row = 0; row < thresholds.rows(); ++row) {
            const double error =
                room_error *
                room_error_shape(point_fit::cells_of_row(row), speed_bins(i));
            for (int beam = 0; beam < thresholds.cols(); ++beam)
                thresholds(row, beam) = static_cast<float>(
                    d_factor * std::log(2.0) * d_noise(row, beam) + error);
        }
        doppler_bin& each = d_bins[i];
        each.points = d_fit.fit(each.left, std::move(maps[i]), thresholds,
                                effort_left > 0 ? d_most_points : 1);
        effort_left -= static_cast<int>(each.points.size() * each.points.size());
    }
}

const doppler_bin& doppler_search::bin(int number) const
{
    const int count = static_cast<int>(d_bins.size());
    return d_bins[(number % count + count) % count];
}

double doppler_search::noise_at(const fitted_point& point) const
{
    const auto [row, beam] = d_fit.cell_of(point);
    return d_noise(row, beam);
}

} // namespace gr::drip
