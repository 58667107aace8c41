// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/cube_axes.h"

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "radar/wideband/row_products.h"

#include <gnuradio/drip/limits.h>

#include <array>
#include <numeric>

namespace gr::drip {
namespace {

constexpr double room_range_m = 25.0;
constexpr double fewest_range_cells = 4.0;
constexpr double most_range_cells = 256.0;
constexpr double weakest_mode = 3e-3; // of the strongest, in amplitude
constexpr double coarsest_angle_step_deg = 0.2;
constexpr int least_steps_per_angle_cell = 64;
constexpr int beams_per_angle_cell = 3;

cdouble phase_of_range(double offset_hz, double range_m)
{
    return std::polar(1.0, -4 * pi * offset_hz * range_m / speed_of_light_mps);
}

double smallest_gap(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    std::adjacent_difference(values.begin(), values.end(), values.begin());
    return *std::min_element(values.begin() + 1, values.end());
}

//! Scales \p row to unit norm. \return the norm that it had
double normalise_row(gr_complex* row, int len)
{
    const double norm = std::sqrt(row_match(row, row, len).real());
    for (int i = 0; i < len; ++i)
        row[i] /= static_cast<float>(norm + 1e-15);
    return norm;
}

} // namespace

range_axis::range_axis(const cube_options& options)
{
    const std::vector<double>& offsets = options.offsets_hz;
    const int count = static_cast<int>(offsets.size());
    const auto [lowest, highest] = std::minmax_element(offsets.begin(), offsets.end());
    const double gap_hz =
        check_range("the least distance between two offsets_hz", smallest_gap(offsets),
                    1e-6 * (*highest - *lowest) + 1e-3, INFINITY);
    d_cell_m = speed_of_light_mps / 2 / (*highest - *lowest + gap_hz);
    d_unambiguous_m = speed_of_light_mps / 2 / gap_hz;
    const double farthest_m =
        std::min(d_unambiguous_m - d_cell_m, most_range_cells * d_cell_m);
    d_max_range_m =
        options.max_range_m > 0.0
            ? check_range("max_range_m", options.max_range_m, 0.0, farthest_m)
            : std::min(std::max(room_range_m, fewest_range_cells * d_cell_m), farthest_m);
    check_range("min_range_m", options.min_range_m, 0.0, d_max_range_m);

    const int n_half_cells =
        static_cast<int>(std::ceil(2 * d_max_range_m / d_cell_m)) + 4;
    cmatrix points(count, n_half_cells + 1);
    for (int k = 0; k < count; ++k)
        for (int i = 0; i < points.cols(); ++i)
            points(k, i) = phase_of_range(offsets[k], (i / 2.0 - 1.0) * d_cell_m);
    const thin_svd svd = significant_svd(points);
    const auto n_kept =
        std::count_if(svd.values.begin(), svd.values.end(),
                      [&](double each) { return each > weakest_mode * svd.values[0]; });
    d_modes = matrix<gr_complex>(static_cast<int>(n_kept), count);
    for (int mode = 0; mode < n_modes(); ++mode)
        for (int k = 0; k < count; ++k)
            d_modes(mode, k) = gr_complex(svd.u(k, mode));

    d_responses = matrix<gr_complex>(n_half_cells * steps_per_cell / 2 + 1, n_modes());
    std::vector<gr_complex> point(count);
    for (int index = 0; index < size(); ++index) {
        for (int k = 0; k < count; ++k)
            point[k] = gr_complex(phase_of_range(offsets[k], range_m(index)));
        for (int mode = 0; mode < n_modes(); ++mode)
            d_responses(index, mode) =
                gr_complex(inner_product(d_modes.row(mode), point.data(), count));
    }
    d_gains.assign(size(), 1.0);
    normalise_responses();
    constexpr int near_steps = steps_per_cell / 8;
    d_sharpness = (1.0 - overlap(steps_per_cell, steps_per_cell + near_steps)) /
                  std::pow(range_m(steps_per_cell + near_steps), 2);
}

void range_axis::normalise_responses()
{
    for (int index = 0; index < size(); ++index)
        d_gains[index] *= normalise_row(d_responses.row(index), n_modes());
}

double range_axis::range_m(int index) const
{
    return (1.0 * index / steps_per_cell - 1.0) * d_cell_m;
}

int range_axis::index_of(double range_m) const
{
    return static_cast<int>(std::clamp(
        std::round((range_m / d_cell_m + 1.0) * steps_per_cell), 0.0, size() - 1.0));
}

double range_axis::overlap(int one, int other) const
{
    return std::norm(row_match(response(one), response(other), n_modes()));
}

snapshot range_axis::to_modes(const matrix<gr_complex>& channel) const
{
    snapshot modes(n_modes(), channel.rows());
    for (int path = 0; path < channel.rows(); ++path)
        for (int mode = 0; mode < n_modes(); ++mode)
            modes(mode, path) = gr_complex(
                inner_product(d_modes.row(mode), channel.row(path), n_offsets()));
    return modes;
}

void range_axis::add_to_channel(const snapshot& modes, matrix<gr_complex>& channel) const
{
    // The channel itself takes one of weighted_sum's terms.
    std::array<cdouble, max_antennas> weights = { 1.0 };
    std::array<const gr_complex*, max_antennas> rows{};
    for (int path = 0; path < channel.rows(); ++path) {
        rows[0] = channel.row(path);
        for (int first = 0; first < n_modes(); first += max_antennas - 1) {
            const int count = std::min(n_modes() - first, max_antennas - 1);
            for (int i = 0; i < count; ++i) {
                weights[i + 1] = modes(first + i, path);
                rows[i + 1] = d_modes.row(first + i);
            }
            weighted_sum(weights.data(), rows.data(), count + 1, channel.row(path),
                         n_offsets());
        }
    }
}

// (I + R / depth)^-1, with R the covariance of one point per cell in those ranges.
matrix<gr_complex> range_axis::notch(double near_m, double far_m, double depth) const
{
    constexpr int points_per_cell = 4;
    cmatrix identity(n_modes(), n_modes());
    for (int mode = 0; mode < n_modes(); ++mode)
        identity(mode, mode) = 1.0;
    cmatrix load = identity;
    for (int index = index_of(near_m); index <= index_of(far_m);
         index += steps_per_cell / points_per_cell)
        for (int a = 0; a < n_modes(); ++a)
            for (int b = 0; b < n_modes(); ++b)
                load(a, b) +=
                    cdouble(response(index)[a] * std::conj(response(index)[b])) /
                    (depth * points_per_cell);
    return matrix<gr_complex>::from(n_modes(), n_modes(),
                                    solve_hermitian(load, identity).data());
}

range_axis range_axis::filtered(const matrix<gr_complex>& filter) const
{
    range_axis result = *this;
    for (int index = 0; index < size(); ++index)
        for (int a = 0; a < n_modes(); ++a)
            result.d_responses(index, a) = std::inner_product(
                filter.row(a), filter.row(a + 1), response(index), gr_complex());
    result.normalise_responses();
    return result;
}

snapshot apply_filter(const matrix<gr_complex>& filter, const snapshot& modes)
{
    snapshot result(modes.rows(), modes.cols());
    for (int a = 0; a < modes.rows(); ++a)
        for (int b = 0; b < modes.rows(); ++b)
            add_row(result.row(a), filter(a, b), modes.row(b), modes.cols());
    return result;
}

angle_axis::angle_axis(const array_geometry& arrays)
{
    const antenna_array tx_array = arrays.tx();
    const antenna_array rx_array = arrays.rx();
    d_first_deg = std::max(tx_array.min_angle_deg(), rx_array.min_angle_deg());
    d_last_deg = std::min(tx_array.max_angle_deg(), rx_array.max_angle_deg());
    check_range("the width in degrees of the sector that both arrays cover",
                d_last_deg - d_first_deg, 0.0, 360.0);
    int n_steps = 0;
    if (arrays.n_tx * arrays.n_rx == 1) { // one path tells no angle
        d_first_deg = d_last_deg = std::clamp(0.0, d_first_deg, d_last_deg);
    } else {
        constexpr double widest_aperture = 200.0; // in wavelengths; it bounds the tables
        const double aperture = std::hypot(tx_array.aperture(), rx_array.aperture());
        d_cell_deg = to_degrees(1.0 / std::clamp(aperture, 1.0, widest_aperture));
        d_step_deg =
            std::min(coarsest_angle_step_deg, d_cell_deg / least_steps_per_angle_cell);
        n_steps = static_cast<int>(std::ceil((d_last_deg - d_first_deg) / d_step_deg));
        d_step_deg = (d_last_deg - d_first_deg) / std::max(n_steps, 1);
        d_steps_per_beam = static_cast<int>(std::clamp(
            d_cell_deg / beams_per_angle_cell / d_step_deg, 1.0, n_steps + 1.0));
    }
    d_is_circle = d_last_deg - d_first_deg >= 360.0;

    d_tx = matrix<gr_complex>(n_steps + (d_is_circle ? 0 : 1), arrays.n_tx);
    d_rx = matrix<gr_complex>(size(), arrays.n_rx);
    for (int index = 0; index < size(); ++index) {
        const double angle = std::min(angle_deg(index), d_last_deg);
        std::copy_n(tx_array.steering(angle).begin(), n_tx(), d_tx.row(index));
        std::copy_n(rx_array.steering(angle).begin(), n_rx(), d_rx.row(index));
        d_gains.push_back(normalise_row(d_tx.row(index), n_tx()) *
                          normalise_row(d_rx.row(index), n_rx()));
    }
    d_beams = matrix<gr_complex>(n_paths(), (size() - 1) / d_steps_per_beam + 1);
    for (int path = 0; path < n_paths(); ++path)
        for (int beam = 0; beam < n_beams(); ++beam)
            d_beams(path, beam) = std::conj(rx(beam * d_steps_per_beam)[path / n_tx()] *
                                            tx(beam * d_steps_per_beam)[path % n_tx()]);
}

int angle_axis::inside(int index) const
{
    return d_is_circle ? (index % size() + size()) % size()
                       : std::clamp(index, 0, size() - 1);
}

gr_complex angle_axis::match(const gr_complex* paths, int arrival, int departure) const
{
    gr_complex sum = 0.0F;
    for (int m = 0; m < n_rx(); ++m)
        sum += std::conj(rx(arrival)[m]) *
               row_match(tx(departure), paths + m * n_tx(), n_tx());
    return sum;
}

void angle_axis::add_wave(gr_complex* paths,
                          gr_complex amplitude,
                          int arrival,
                          int departure) const
{
    for (int m = 0; m < n_rx(); ++m)
        add_row(paths + m * n_tx(), amplitude * rx(arrival)[m], tx(departure), n_tx());
}

void angle_axis::match_beams(const gr_complex* paths, gr_complex* beams) const
{
    std::fill_n(beams, n_beams(), 0.0F);
    for (int path = 0; path < n_paths(); ++path)
        add_row(beams, paths[path], d_beams.row(path), n_beams());
}

double angle_axis::overlap(int one, int other) const
{
    return std::norm(row_match(tx(one), tx(other), n_tx()) *
                     row_match(rx(one), rx(other), n_rx()));
}

} // namespace gr::drip
