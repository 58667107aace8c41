// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/doppler_search.h"

#include "core/checks.h"
#include "core/units.h"

#include <utility>

namespace gr::drip {
namespace {

constexpr int most_points_per_bin = 8;
// Fitting n points costs about n^2. Once an interval has spent this, its weaker bins get
// one point each.
constexpr int most_effort = 600;
// Under a Hann window, about every other bin is independent.
constexpr int bins_per_independent_bin = 2;
constexpr double least_alias_share = 0.02;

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
      d_fft(options.interval_bursts),
      d_bins(options.interval_bursts)
{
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

int doppler_search::fastest_searched_bin() const
{
    return std::min(d_fastest_bin, static_cast<int>(std::lround(unambiguous_bins())));
}

// The window's own spectrum, beyond its main lobe.
void doppler_search::find_aliases()
{
    std::copy(d_window.weights.begin(), d_window.weights.end(), d_fft.get_inbuf());
    d_fft.execute();
    d_aliases.clear();
    for (int i = 2; i < n_bins() - 1; ++i)
        if (const double share = std::norm(d_fft.get_outbuf()[i]);
            share > least_alias_share)
            d_aliases.push_back({ i, share });
}

bool doppler_search::transform(const std::deque<snapshot>& bursts)
{
    const int count = n_bins();
    const auto is_present = [](const snapshot& burst) { return !burst.empty(); };
    std::vector<bool> has_burst(count);
    std::transform(bursts.begin(), bursts.end(), has_burst.begin(), is_present);
    std::optional<slow_time_window> window = slow_time_window::over(has_burst);
    if (!window)
        return false;
    d_window = std::move(*window);
    find_aliases();

    const auto present = std::find_if(bursts.begin(), bursts.end(), is_present);
    for (doppler_bin& each : d_bins) {
        each.values = snapshot(present->rows(), present->cols());
        each.points.clear();
    }
    for (size_t entry = 0; entry < present->size(); ++entry) {
        for (int i = 0; i < count; ++i)
            d_fft.get_inbuf()[i] =
                bursts[i].empty() ? 0.0F : d_window.weights[i] * bursts[i].data()[entry];
        d_fft.execute();
        for (int i = 0; i < count; ++i)
            d_bins[i].values.data()[entry] = d_fft.get_outbuf()[i];
    }
    return true;
}

// Noise, and what phase noise leaves of the leakage, differ with range and angle but not
// with speed. People fill few of the bins, so the median over them measures it.
void doppler_search::measure_noise(const std::vector<matrix<float>>& maps, size_t stride)
{
    d_noise = maps[0];
    std::vector<float> values(maps.size() / stride);
    for (size_t cell = 0; cell < d_noise.size(); ++cell) {
        for (size_t i = 0; i < values.size(); ++i)
            values[i] = maps[i * stride].data()[cell];
        d_noise.data()[cell] = median_of(values) / std::log(2.0F) + 1e-30F;
    }
    values.assign(d_noise.begin(), d_noise.end());
    d_usual_noise = median_of(values);
}

// At a frame step, a person's limbs fold into all of the few bins, and would raise their
// median. So the points are fitted first, against the level of the quietest bin.
void doppler_search::guess_noise(const std::vector<matrix<float>>& maps)
{
    float least = INFINITY;
    std::vector<float> values;
    for (const matrix<float>& map : maps) {
        if (map.empty())
            continue;
        values.assign(map.begin(), map.end());
        least = std::min(least, median_of(values));
    }
    d_noise =
        matrix<float>(maps[0].rows(), maps[0].cols(), least / std::log(2.0F) + 1e-30F);
}

// The noise is then what they leave. A median of so few bins may fall far too low, as may
// one where a point was subtracted, so no position gets less than the usual level.
void doppler_search::measure_noise_left()
{
    const auto last = static_cast<int>(unambiguous_bins());
    std::vector<matrix<float>> maps;
    for (int number = 1 - last; number <= last; number += bins_per_independent_bin)
        maps.push_back(d_fit.map(bin(number).left));
    measure_noise(maps, 1);
    for (float& noise : d_noise)
        noise = std::max(noise, static_cast<float>(d_usual_noise));
}

void doppler_search::drop_weak_points(int index, const matrix<float>& least)
{
    doppler_bin& each = d_bins[index];
    for (const fitted_point& point : std::exchange(each.points, {})) {
        const auto [row, beam] = d_fit.cell_of(point);
        if (point.energy > least(row, beam))
            each.points.push_back(point);
        else
            d_fit.add(each.left, point, 1.0F);
    }
}

matrix<float> doppler_search::thresholds(int index, double room_error) const
{
    matrix<float> levels = d_noise;
    for (int row = 0; row < levels.rows(); ++row) {
        const double error = room_error * room_error_shape(point_fit::cells_of_row(row),
                                                           speed_bins(index));
        for (int beam = 0; beam < levels.cols(); ++beam)
            levels(row, beam) =
                static_cast<float>(d_factor * std::log(2.0) * d_noise(row, beam) + error);
    }
    return levels;
}

void doppler_search::fit_bins(double room_error)
{
    const bool is_thinned = frame_step() > 1;
    std::vector<matrix<float>> maps(n_bins());
    std::vector<std::pair<float, int>> by_strength;
    for (int i = 0; i < n_bins(); ++i) {
        d_bins[i].left = d_bins[i].values;
        const bool is_searched = speed_bins(i) <= fastest_searched_bin();
        if (is_searched || (!is_thinned && i % bins_per_independent_bin == 0))
            maps[i] = d_fit.map(d_bins[i].values);
        if (is_searched)
            by_strength.emplace_back(*std::max_element(maps[i].begin(), maps[i].end()),
                                     i);
    }
    if (is_thinned)
        guess_noise(maps);
    else
        measure_noise(maps, bins_per_independent_bin);
    std::sort(by_strength.rbegin(), by_strength.rend());

    int effort_left = most_effort;
    for (const auto& [strength, i] : by_strength) {
        doppler_bin& each = d_bins[i];
        each.points = d_fit.fit(each.left, std::move(maps[i]), thresholds(i, room_error),
                                effort_left > 0 ? d_most_points : 1);
        effort_left -= static_cast<int>(each.points.size() * each.points.size());
    }
    if (!is_thinned)
        return;
    measure_noise_left();
    for (const auto& [strength, i] : by_strength)
        drop_weak_points(i, thresholds(i, room_error));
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
