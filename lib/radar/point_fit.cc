// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/point_fit.h"

#include "common/units.h"
#include "radar/row_products.h"

namespace gr::drip {
namespace {

// Mutual coupling, a calibration's errors and the body's width leave about this share of
// an echo at other angles of its range.
constexpr double array_error_share = 0.015;
constexpr int most_relax_rounds = 8;
constexpr int most_climbing_steps = 40;

//! The top of the hill of \p height on which \p start lies.
template <typename Inside, typename Height>
int climb(int start, int stride, const Inside& inside, const Height& height)
{
    int best = start;
    float highest = height(best);
    for (int step = 0; stride > 0 && step < most_climbing_steps; ++step) {
        const int from = best;
        for (const int tried : { inside(from - stride), inside(from + stride) }) {
            if (const float value = height(tried); value > highest) {
                highest = value;
                best = tried;
            }
        }
        if (best == from)
            stride /= 2;
    }
    return best;
}

} // namespace

point_fit::point_fit(const range_axis& ranges,
                     const angle_axis& angles,
                     double dynamic_range_db)
    : d_ranges(ranges), d_angles(angles), d_least_error(from_db(-dynamic_range_db))
{
}

std::vector<gr_complex> point_fit::paths_at(const snapshot& values, int range) const
{
    std::vector<gr_complex> paths(values.cols());
    for (int mode = 0; mode < values.rows(); ++mode)
        add_row(paths.data(), std::conj(d_ranges.response(range)[mode]), values.row(mode),
                values.cols());
    return paths;
}

matrix<float> point_fit::map(const snapshot& values) const
{
    matrix<float> cells(n_rows(), d_angles.n_beams());
    std::vector<gr_complex> beams(cells.cols());
    for (int row = 0; row < cells.rows(); ++row) {
        d_angles.match_beams(paths_at(values, row * steps_per_row).data(), beams.data());
        for (int beam = 0; beam < cells.cols(); ++beam)
            cells(row, beam) = std::norm(beams[beam]);
    }
    return cells;
}

std::pair<int, int> point_fit::cell_of(const fitted_point& point) const
{
    const auto nearest = [](int index, int steps, int count) {
        return std::min((index + steps / 2) / steps, count - 1);
    };
    return { nearest(point.range, steps_per_row, n_rows()),
             nearest(point.angle, d_angles.steps_per_beam(), d_angles.n_beams()) };
}

gr_complex point_fit::amplitude_at(const snapshot& values,
                                   const fitted_point& where) const
{
    return d_angles.match(paths_at(values, where.range).data(), where.angle, where.angle);
}

gr_complex point_fit::response_at(const fitted_point& where,
                                  const fitted_point& from) const
{
    return row_match(d_ranges.response(where.range), d_ranges.response(from.range),
                     d_ranges.n_modes()) *
           row_match(d_angles.tx(where.angle), d_angles.tx(from.angle), d_angles.n_tx()) *
           row_match(d_angles.rx(where.angle), d_angles.rx(from.angle), d_angles.n_rx());
}

void point_fit::add(snapshot& values, const fitted_point& point, float sign) const
{
    std::vector<gr_complex> paths(values.cols());
    d_angles.add_wave(paths.data(), sign * point.amplitude, point.angle, point.angle);
    for (int mode = 0; mode < values.rows(); ++mode)
        add_row(values.row(mode), d_ranges.response(point.range)[mode], paths.data(),
                values.cols());
}

double point_fit::error_share(const fitted_point& point, int range) const
{
    return array_error_share * d_ranges.overlap(point.range, range) + d_least_error;
}

//! The angle at the point's range, then the range at that angle. \return whether it moved
bool point_fit::refine(const snapshot& values, fitted_point& point) const
{
    const fitted_point before = point;
    const std::vector<gr_complex> paths = paths_at(values, point.range);
    point.angle = climb(
        point.angle, std::max(d_angles.steps_per_beam() / 2, 1),
        [this](int angle) { return d_angles.inside(angle); },
        [&](int angle) { return std::norm(d_angles.match(paths.data(), angle, angle)); });

    std::vector<gr_complex> modes(values.rows());
    for (int mode = 0; mode < values.rows(); ++mode)
        modes[mode] = d_angles.match(values.row(mode), point.angle, point.angle);
    const auto amplitude = [&](int range) {
        return row_match(d_ranges.response(range), modes.data(), values.rows());
    };
    point.range = climb(
        point.range, steps_per_row / 2,
        [this](int range) { return std::clamp(range, 0, d_ranges.size() - 1); },
        [&](int range) { return std::norm(amplitude(range)); });
    point.amplitude = amplitude(point.range);
    return point.range != before.range || point.angle != before.angle;
}

std::optional<fitted_point>
point_fit::highest_cell(const matrix<float>& cells,
                        const matrix<float>& thresholds,
                        const std::vector<fitted_point>& known) const
{
    std::optional<fitted_point> best;
    double highest = 0.0;
    for (int row = 0; row < cells.rows(); ++row) {
        double errors = 0.0;
        for (const fitted_point& point : known)
            errors += point.energy() * error_share(point, row * steps_per_row);
        for (int beam = 0; beam < cells.cols(); ++beam) {
            const double energy = cells(row, beam);
            if (energy > highest && energy > thresholds(row, beam) + errors) {
                highest = energy;
                best =
                    fitted_point{ row * steps_per_row, beam * d_angles.steps_per_beam() };
            }
        }
    }
    return best;
}

std::vector<fitted_point> point_fit::fit(snapshot& left,
                                         matrix<float> first_map,
                                         const matrix<float>& thresholds,
                                         int most_points) const
{
    std::vector<fitted_point> points;
    matrix<float> cells = std::move(first_map);
    while (static_cast<int>(points.size()) < most_points) {
        if (!points.empty())
            cells = map(left);
        const auto next = highest_cell(cells, thresholds, points);
        if (!next)
            break;
        points.insert(points.begin(), *next);
        bool has_moved = true;
        for (int round = 0; has_moved && round < most_relax_rounds; ++round) {
            has_moved = false;
            for (fitted_point& point : points) {
                add(left, point, 1.0F);
                has_moved |= refine(left, point);
                add(left, point, -1.0F);
            }
        }
    }
    return points;
}

} // namespace gr::drip
