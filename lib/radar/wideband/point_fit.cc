// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/point_fit.h"

#include "core/units.h"
#include "radar/wideband/row_products.h"

namespace gr::drip {
namespace {

// Mutual coupling, a calibration's errors and the body's width leave about this share of
// an echo at other angles of its range.
constexpr double array_error_share = 0.015;
// An echo is a bounce if that explains this much more than one angle does: of its energy,
// of the CFAR threshold, and of what one angle leaves.
constexpr double bounce_gain_over_energy = 0.006;
constexpr double bounce_gain_over_threshold = 0.3;
constexpr double bounce_gain_over_rest = 0.45;
constexpr int most_paired_beams = 64;
constexpr float most_twin_overlap = 0.995F;
constexpr int most_relax_rounds = 6;
constexpr int rounds_per_choice = 3; // between a direct echo and a bounce
constexpr int most_climbing_steps = 40;

//! The local maximum of \p height that is reached by climbing from \p start.
template <typename Inside, typename Height>
int climb(int start, int stride, const Inside& inside, const Height& height)
{
    int best = start;
    double highest = height(best);
    for (int step = 0; stride > 0 && step < most_climbing_steps; ++step) {
        const int from = best;
        for (const int tried : { inside(from - stride), inside(from + stride) }) {
            if (const double value = height(tried); value > highest) {
                highest = value;
                best = tried;
            }
        }
        if (best == from)
            stride /= 2;
    }
    return best;
}

gr_complex twin_overlap(const angle_axis& angles, int one, int other)
{
    return row_match(angles.rx(one), angles.rx(other), angles.n_rx()) *
           row_match(angles.tx(other), angles.tx(one), angles.n_tx());
}

struct twin_fit {
    gr_complex amplitude;
    gr_complex twin_amplitude;
    double energy;
};

//! Least squares for two waves. If they are all but the same, the first takes everything.
twin_fit fit_twins(gr_complex match, gr_complex twin_match, gr_complex overlap)
{
    if (std::norm(overlap) > most_twin_overlap)
        return { match, 0.0F, std::norm(match) };
    const float scale = 1.0F / (1.0F - std::norm(overlap));
    const gr_complex first = scale * (match - overlap * twin_match);
    const gr_complex second = scale * (twin_match - std::conj(overlap) * match);
    return { first, second,
             (std::conj(first) * match + std::conj(second) * twin_match).real() };
}

//! What two direct echoes at the angles of \p bounce explain. If one array is much the
//! wider, they look nearly like it.
double two_direct_energy(const angle_axis& angles,
                         const gr_complex* paths,
                         const fitted_point& bounce)
{
    const int one = bounce.angle;
    const int other = bounce.other_angle.value_or(one);
    return fit_twins(angles.match(paths, one, one), angles.match(paths, other, other),
                     row_match(angles.rx(one), angles.rx(other), angles.n_rx()) *
                         row_match(angles.tx(one), angles.tx(other), angles.n_tx()))
        .energy;
}

} // namespace

point_fit::point_fit(const range_axis& ranges,
                     const angle_axis& angles,
                     double dynamic_range_db,
                     bool finds_bounces)
    : d_ranges(ranges),
      d_angles(angles),
      d_least_error(from_db(-dynamic_range_db)),
      d_finds_bounces(finds_bounces),
      d_pair_step(angles.steps_per_beam() *
                  ((angles.n_beams() - 1) / most_paired_beams + 1))
{
    const int count = (angles.size() - 1) / d_pair_step + 1;
    d_twin_overlaps = matrix<gr_complex>(count, count);
    for (int i = 0; i < count; ++i)
        for (int j = 0; j < i; ++j)
            d_twin_overlaps(i, j) =
                twin_overlap(angles, i * d_pair_step, j * d_pair_step);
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

std::vector<gr_complex> point_fit::paths_of(const fitted_point& point) const
{
    std::vector<gr_complex> paths(d_angles.n_paths());
    const int other = point.other_angle.value_or(point.angle);
    d_angles.add_wave(paths.data(), point.amplitude, point.angle, other);
    if (point.is_bounce())
        d_angles.add_wave(paths.data(), point.twin_amplitude, other, point.angle);
    return paths;
}

gr_complex point_fit::amplitude_from(const fitted_point& from,
                                     const fitted_point& where) const
{
    return row_match(d_ranges.response(where.range), d_ranges.response(from.range),
                     d_ranges.n_modes()) *
           d_angles.match(paths_of(from).data(), where.angle, where.angle);
}

double point_fit::overlap(const fitted_point& from, const fitted_point& where) const
{
    return std::norm(amplitude_from(from, where)) / (from.energy + 1e-60);
}

void point_fit::add(snapshot& values, const fitted_point& point, float sign) const
{
    const std::vector<gr_complex> paths = paths_of(point);
    for (int mode = 0; mode < values.rows(); ++mode)
        add_row(values.row(mode), sign * d_ranges.response(point.range)[mode],
                paths.data(), values.cols());
}

double point_fit::error_share(const fitted_point& point, int range) const
{
    return array_error_share * d_ranges.overlap(point.range, range) + d_least_error;
}

//! \p point with the amplitudes and the energy that fit \p paths best at its angles.
fitted_point point_fit::fit_angles(const gr_complex* paths, fitted_point point) const
{
    const int one = point.angle;
    const int other = point.other_angle.value_or(one);
    const gr_complex match = d_angles.match(paths, one, other);
    const twin_fit fitted = point.is_bounce()
                                ? fit_twins(match, d_angles.match(paths, other, one),
                                            twin_overlap(d_angles, one, other))
                                : twin_fit{ match, 0.0F, std::norm(match) };
    point.amplitude = fitted.amplitude;
    point.twin_amplitude = fitted.twin_amplitude;
    point.energy = fitted.energy;
    return point;
}

fitted_point point_fit::climb_angles(const gr_complex* paths, fitted_point point) const
{
    const int stride = std::max(d_angles.steps_per_beam() / 2, 1);
    const auto inside = [this](int angle) { return d_angles.inside(angle); };
    // A bounce's angles move together, and then apart: those two hardly interact.
    for (const int sign : { 1, -1 }) {
        const auto moved = [&](int angle) {
            fitted_point tried = point;
            tried.angle = angle;
            if (point.other_angle)
                tried.other_angle =
                    inside(*point.other_angle + sign * (angle - point.angle));
            return fit_angles(paths, tried);
        };
        point = moved(climb(point.angle, stride, inside,
                            [&](int angle) { return moved(angle).energy; }));
        if (!point.is_bounce())
            break;
    }
    return point;
}

fitted_point point_fit::best_direct(const gr_complex* paths, fitted_point point) const
{
    std::vector<gr_complex> beams(d_angles.n_beams());
    d_angles.match_beams(paths, beams.data());
    const auto highest =
        std::max_element(beams.begin(), beams.end(), [](gr_complex a, gr_complex b) {
            return std::norm(a) < std::norm(b);
        });
    point.angle = static_cast<int>(highest - beams.begin()) * d_angles.steps_per_beam();
    point.other_angle.reset();
    return climb_angles(paths, point);
}

fitted_point point_fit::best_bounce(const gr_complex* paths, fitted_point point) const
{
    const int count = d_twin_overlaps.rows();
    const int n_tx = d_angles.n_tx();
    matrix<gr_complex> matches(count, count); // by arrival and departure
    std::vector<gr_complex> arrived(n_tx);
    for (int i = 0; i < count; ++i) {
        std::fill(arrived.begin(), arrived.end(), 0.0F);
        for (int m = 0; m < d_angles.n_rx(); ++m)
            add_row(arrived.data(), std::conj(d_angles.rx(i * d_pair_step)[m]),
                    paths + m * n_tx, n_tx);
        for (int j = 0; j < count; ++j)
            matches(i, j) = row_match(d_angles.tx(j * d_pair_step), arrived.data(), n_tx);
    }
    double highest = -1.0;
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < i; ++j) {
            const double energy =
                fit_twins(matches(i, j), matches(j, i), d_twin_overlaps(i, j)).energy;
            if (energy > highest) {
                highest = energy;
                point.angle = i * d_pair_step;
                point.other_angle = j * d_pair_step;
            }
        }
    }
    return climb_angles(paths, point);
}

void point_fit::choose_kind(const snapshot& values,
                            double threshold,
                            fitted_point& point) const
{
    const std::vector<gr_complex> paths = paths_at(values, point.range);
    const fitted_point direct = point.is_bounce() ? best_direct(paths.data(), point)
                                                  : fit_angles(paths.data(), point);
    const double rest =
        row_match(paths.data(), paths.data(), values.cols()).real() - direct.energy;
    const double least_gain = std::max({ bounce_gain_over_energy * direct.energy,
                                         bounce_gain_over_threshold * threshold,
                                         bounce_gain_over_rest * rest });
    point = direct;
    if (rest <= least_gain || !d_finds_bounces)
        return;
    const fitted_point bounce = best_bounce(paths.data(), point);
    if (bounce.energy - direct.energy > least_gain &&
        bounce.energy > two_direct_energy(d_angles, paths.data(), bounce))
        point = bounce;
}

//! The angles at the point's range, then the range at those. \return whether it moved
bool point_fit::refine(const snapshot& values, fitted_point& point) const
{
    const fitted_point before = point;
    point = climb_angles(paths_at(values, point.range).data(), point);

    const std::vector<gr_complex> shape = paths_of(point);
    std::vector<gr_complex> modes(values.rows());
    for (int mode = 0; mode < values.rows(); ++mode)
        modes[mode] = row_match(shape.data(), values.row(mode), values.cols());
    point.range = climb(
        point.range, steps_per_row / 2,
        [this](int range) { return std::clamp(range, 0, d_ranges.size() - 1); },
        [&](int range) {
            return std::norm(cdouble(
                row_match(d_ranges.response(range), modes.data(), values.rows())));
        });
    point = fit_angles(paths_at(values, point.range).data(), point);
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
            errors += point.energy * error_share(point, row * steps_per_row);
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
                if (round % rounds_per_choice == 0) {
                    const auto [row, beam] = cell_of(point);
                    choose_kind(left, thresholds(row, beam), point);
                }
                add(left, point, -1.0F);
            }
        }
    }
    return points;
}

} // namespace gr::drip
