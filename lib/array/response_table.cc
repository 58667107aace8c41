// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/response_table.h"

#include "array/phase_centres.h"
#include "array/plane_wave.h"
#include "core/checks.h"
#include "core/linear_algebra.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>

#include <stdexcept>

namespace gr::drip {
namespace {

constexpr double same_angle_deg = 1e-6;
//! In a table that reaches round the circle, a wider gap is where it was not measured.
constexpr double widest_joined_gap_deg = 45.0;
//! Under this, the rows were measured without a common reference of phase.
constexpr double least_coherence = 0.9;
constexpr size_t interpolation_rows = 6;

struct table_row {
    double angle_deg = 0.0;
    const cdouble* values = nullptr;
};

std::vector<double> steps_between(const std::vector<table_row>& rows)
{
    std::vector<double> steps;
    for (size_t i = 1; i < rows.size(); ++i)
        steps.push_back(rows[i].angle_deg - rows[i - 1].angle_deg);
    return steps;
}

double median_step(const std::vector<table_row>& rows)
{
    std::vector<double> steps = steps_between(rows);
    std::sort(steps.begin(), steps.end());
    return steps[(steps.size() - 1) / 2];
}

//! The rows that have an angle, by rising angle.
std::vector<table_row> sorted_rows(const std::vector<double>& angles_deg,
                                   const cmatrix& response)
{
    std::vector<table_row> rows;
    for (int i = 0; i < response.rows(); ++i)
        if (std::isfinite(angles_deg[i]))
            rows.push_back({ check_range("angles_deg", angles_deg[i], -360.0, 360.0),
                             response.row(i) });
    std::sort(rows.begin(), rows.end(),
              [](const auto& a, const auto& b) { return a.angle_deg < b.angle_deg; });
    return rows;
}

std::vector<table_row> without_gaps(const std::vector<table_row>& rows, int n_elements)
{
    const auto is_finite = [](cdouble value) {
        return std::isfinite(value.real()) && std::isfinite(value.imag());
    };
    std::vector<table_row> whole;
    for (const table_row& row : rows) {
        if (!std::all_of(row.values, row.values + n_elements, is_finite))
            continue;
        if (!whole.empty() && row.angle_deg - whole.back().angle_deg < same_angle_deg)
            throw std::invalid_argument("angles_deg holds " + number_text(row.angle_deg) +
                                        " twice; each angle must have one row");
        whole.push_back(row);
    }
    return whole;
}

//! By how much \p row as a whole leads \p reference.
double phase_between(const cdouble* row, const cdouble* reference, int n_elements)
{
    return std::arg(inner_product(reference, row, n_elements));
}

//! Turns each row so that its strongest element has no phase.
cmatrix relative_to_strongest(cmatrix response)
{
    std::vector<double> sums(response.cols());
    for (int i = 0; i < response.rows(); ++i)
        for (int n = 0; n < response.cols(); ++n)
            sums[n] += std::abs(response(i, n));
    const auto strongest = std::max_element(sums.begin(), sums.end()) - sums.begin();
    for (int i = 0; i < response.rows(); ++i) {
        const cdouble phasor = std::polar(1.0, -std::arg(response.row(i)[strongest]));
        for (int n = 0; n < response.cols(); ++n)
            response(i, n) *= phasor;
    }
    return response;
}

} // namespace

response_table::response_table(const std::vector<double>& angles_deg,
                               const cmatrix& response)
{
    check_count("the number of angles", angles_deg.size(), 2, max_table_rows);
    check_shape("response (a row per angle)", response,
                static_cast<int>(angles_deg.size()), response.cols());
    check_count("the number of elements (the response's columns)", response.cols(), 1,
                max_antennas);
    take_rows(angles_deg, response);
    check_range("the response's mean power", energy(d_response) / d_response.size(),
                1e-20, 1e20);
    separate_phases();
}

void response_table::take_rows(const std::vector<double>& angles_deg,
                               const cmatrix& response)
{
    const std::vector<table_row> listed = sorted_rows(angles_deg, response);
    std::vector<table_row> rows = without_gaps(listed, response.cols());
    d_skipped_rows = response.rows() - static_cast<int>(rows.size());
    // A turntable's last row is often its first one again.
    if (rows.size() > 1 &&
        std::abs(rows.back().angle_deg - rows.front().angle_deg - 360.0) < same_angle_deg)
        rows.pop_back();
    check_count("the number of rows without gaps", rows.size(), 2, max_table_rows);
    const double span_deg = check_range(
        "the span of angles_deg", listed.back().angle_deg - listed.front().angle_deg, 0.0,
        360.0 + same_angle_deg);

    const double usual_step_deg = median_step(rows);
    const double widest_deg = std::max(widest_joined_gap_deg, 1.5 * usual_step_deg);
    const double seam_deg = 360.0 + rows.front().angle_deg - rows.back().angle_deg;
    d_is_closed = 360.0 - span_deg < 1.5 * usual_step_deg && seam_deg <= widest_deg &&
                  rows.size() > 2;
    const std::vector<double> steps = steps_between(rows);
    const auto widest = std::max_element(steps.begin(), steps.end());
    if (d_is_closed && *widest > widest_deg) {
        // As in 0 to 60 and 300 to 355 degrees: one sector, listed in two parts.
        const auto opening = rows.begin() + (widest - steps.begin()) + 1;
        std::for_each(opening, rows.end(), [](auto& row) { row.angle_deg -= 360.0; });
        std::rotate(rows.begin(), opening, rows.end());
        d_is_closed = false;
    }

    const double middle_deg = (rows.front().angle_deg + rows.back().angle_deg) / 2.0;
    const double shift_deg =
        std::abs(middle_deg) > 180.0 ? -std::copysign(360.0, middle_deg) : 0.0;
    d_response = cmatrix(static_cast<int>(rows.size()), response.cols());
    for (int i = 0; i < d_response.rows(); ++i) {
        d_angles_deg.push_back(rows[i].angle_deg + shift_deg);
        std::copy_n(rows[i].values, response.cols(), d_response.row(i));
    }
}

void response_table::separate_phases()
{
    const phase_centres fit = fit_phase_centres(d_angles_deg, d_response);
    d_is_coherent = fit.coherence >= least_coherence;
    d_centres = d_is_coherent
                    ? fit.positions
                    : fit_phase_centres(d_angles_deg, relative_to_strongest(d_response))
                          .positions;

    d_smooth = d_response;
    for (int i = 0; i < d_smooth.rows(); ++i) {
        const std::vector<cdouble> wave = plane_wave(d_centres, d_angles_deg[i]);
        for (int n = 0; n < d_smooth.cols(); ++n)
            d_smooth(i, n) *= std::conj(wave[n]);
    }
}

int response_table::index_of(int row) const
{
    const int count = d_response.rows();
    return (row % count + count) % count;
}

double response_table::angle_of(int row) const
{
    const int circles = (row - index_of(row)) / d_response.rows();
    return d_angles_deg[index_of(row)] + 360.0 * circles;
}

// Rows that lie much closer together than the interval is wide are passed over: across a
// gap, a polynomial through them would magnify their noise.
std::vector<int> response_table::rows_around(int below) const
{
    const double least_step_deg = 0.7 * (angle_of(below + 1) - angle_of(below));
    const auto next_row = [&](int from, int direction) {
        for (int row = from + direction; d_is_closed || row == index_of(row);
             row += direction)
            if (std::abs(angle_of(row) - angle_of(from)) >= least_step_deg)
                return row;
        return from;
    };
    std::vector<int> rows = { below, below + 1 };
    int ends[] = { below, below + 1 };
    for (size_t pass = 0; pass < interpolation_rows; ++pass)
        for (const int side : { 0, 1 }) {
            const int row = next_row(ends[side], 2 * side - 1);
            if (row != ends[side] && rows.size() < interpolation_rows)
                rows.push_back(ends[side] = row);
        }
    return rows;
}

std::vector<cdouble> response_table::at(double angle_deg) const
{
    const auto above =
        std::upper_bound(d_angles_deg.begin(), d_angles_deg.end(), angle_deg);
    const int below = std::clamp(static_cast<int>(above - d_angles_deg.begin()) - 1, 0,
                                 d_response.rows() - (d_is_closed ? 1 : 2));
    const int n_elements = d_response.cols();
    const cdouble* start = d_smooth.row(below);

    // Lagrange's polynomial. Where rows have no common phase, each is turned to the
    // first.
    const std::vector<int> rows = rows_around(below);
    std::vector<cdouble> sum(n_elements);
    for (const int row : rows) {
        cdouble weight = 1.0;
        for (const int other : rows)
            if (other != row)
                weight *=
                    (angle_deg - angle_of(other)) / (angle_of(row) - angle_of(other));
        const cdouble* values = d_smooth.row(index_of(row));
        if (!d_is_coherent)
            weight *= std::polar(1.0, -phase_between(values, start, n_elements));
        for (int n = 0; n < n_elements; ++n)
            sum[n] += weight * values[n];
    }

    const double share =
        (angle_deg - angle_of(below)) / (angle_of(below + 1) - angle_of(below));
    const double common_phase =
        d_is_coherent
            ? 0.0
            : share * phase_between(d_smooth.row(index_of(below + 1)), start, n_elements);
    const std::vector<cdouble> wave = plane_wave(d_centres, angle_deg);
    for (int n = 0; n < n_elements; ++n)
        sum[n] *= wave[n] * std::polar(1.0, common_phase);
    return sum;
}

} // namespace gr::drip
