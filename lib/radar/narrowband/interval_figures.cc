// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/interval_figures.h"

#include "core/units.h"
#include "dsp/stream_math.h"
#include "radar/wideband/cube_picture.h"

namespace gr::drip {
namespace {

constexpr size_t most_blocks = 256;

double sine_of_column(int column)
{
    return std::sin(pi * (column / (picture_angles - 1.0) - 0.5));
}

//! A Gaussian as wide as the main lobe.
double main_lobe(double cells) { return std::exp(-3.5 * cells * cells); }

//! Adds to each cell \p peak times the lobes' values in its row and its column.
template <typename ColumnLobe>
void add_peak(matrix<float>& image, double peak, double delay, ColumnLobe column_lobe)
{
    for (int row = 0; row < image.rows(); ++row) {
        const double height = peak * main_lobe(search_grid::delay(row) - delay);
        for (int column = 0; height > 1e-3 && column < image.cols(); ++column)
            image(row, column) += static_cast<float>(height * column_lobe(column));
    }
}

void draw_residual(const search_map& map, double noise_power, radar_picture& picture)
{
    const search_grid& grid = map.grid();
    matrix<double> by_beam(grid.n_delays, grid.n_beams);
    for (int beam = 0; beam < grid.n_beams; ++beam) {
        for (int row = 0; row < grid.n_delays; ++row) {
            for (int column = 0; column < grid.n_dopplers; ++column) {
                const double snr = map.cells(beam)(row, column) / noise_power;
                float& cell = picture.range_doppler_db(row, column);
                cell = std::max(cell, static_cast<float>(snr));
                by_beam(row, beam) = std::max(by_beam(row, beam), snr);
            }
        }
    }
    for (int column = 0; column < picture_angles; ++column) {
        const double place =
            std::clamp(((sine_of_column(column) + 1) * grid.n_beams - 1) / 2, 0.0,
                       grid.n_beams - 1.0);
        const int left = static_cast<int>(place);
        const int right = std::min(left + 1, grid.n_beams - 1);
        for (int row = 0; row < grid.n_delays; ++row)
            picture.range_angle_db(row, column) = static_cast<float>(
                by_beam(row, left) +
                (place - left) * (by_beam(row, right) - by_beam(row, left)));
    }
}

std::vector<float> pattern_of(const cmatrix& covariance, double spacing)
{
    std::vector<float> pattern;
    for (int column = 0; column < picture_angles; ++column) {
        const auto a =
            centred_steering(covariance.rows(), spacing, sine_of_column(column));
        double power = 0.0;
        double total = 1e-30;
        for (int n = 0; n < covariance.rows(); ++n) {
            total += covariance(n, n).real();
            for (int m = 0; m < covariance.rows(); ++m)
                power += (a[n] * covariance(n, m) * std::conj(a[m])).real();
        }
        pattern.push_back(static_cast<float>(to_db(power / total)));
    }
    return pattern;
}

} // namespace

std::vector<int> sample_blocks(const coherent_interval& interval,
                               const std::vector<sample_span>& designed)
{
    const int block_len = interval.options().block_len;
    std::vector<int> all;
    const auto add = [&](sample_span span) {
        const int end = std::min(span.first + span.len, interval.len());
        for (int first = span.first; first + block_len <= end; first += block_len)
            all.push_back(first);
    };
    std::for_each(designed.begin(), designed.end(), add);
    if (all.empty())
        add({ 0, interval.len() });
    std::vector<int> chosen(std::min(all.size(), most_blocks));
    for (size_t i = 0; i < chosen.size(); ++i)
        chosen[i] = all[i * all.size() / chosen.size()];
    return chosen;
}

cmatrix sent_covariance(const coherent_interval& interval, const std::vector<int>& blocks)
{
    const detector_options& options = interval.options();
    const double n_samples = static_cast<double>(blocks.size()) * options.block_len;
    cmatrix covariance(options.n_tx, options.n_tx);
    for (int n = 0; n < options.n_tx; ++n) {
        for (int m = 0; m <= n; ++m) {
            for (const int first : blocks)
                covariance(n, m) +=
                    inner_product(interval.sent(m) + first, interval.sent(n) + first,
                                  options.block_len);
            covariance(n, m) /= n_samples;
            covariance(m, n) = std::conj(covariance(n, m));
        }
    }
    return covariance;
}

std::vector<double> block_sinr(const coherent_interval& interval,
                               const echo_fit& fit,
                               const std::vector<int>& blocks)
{
    const detector_options& options = interval.options();
    const std::vector<fitted_echo>& echoes = fit.echoes();
    const int count = static_cast<int>(echoes.size());
    cmatrix spatial(count, count);
    for (int k = 0; k < count; ++k)
        for (int j = 0; j <= k; ++j)
            for (const cdouble phase : centred_steering(options.n_rx, options.rx_spacing,
                                                        echoes[j].sine - echoes[k].sine))
                spatial(k, j) += phase *
                                 std::abs(echoes[k].amplitude * echoes[j].amplitude) /
                                 fit.noise_power();

    std::vector<double> sinr(count);
    cmatrix gram(count, count);
    for (size_t b = 0; count > 0 && b < blocks.size(); ++b) {
        for (int k = 0; k < count; ++k) {
            for (int j = 0; j <= k; ++j) {
                gram(k, j) = spatial(k, j) * inner_product(fit.waveform(k) + blocks[b],
                                                           fit.waveform(j) + blocks[b],
                                                           options.block_len);
                gram(j, k) = std::conj(gram(k, j));
            }
        }
        const cmatrix combiner = echo_combiner(gram);
        for (int k = 0; k < count; ++k)
            sinr[k] += (1.0 / std::max(combiner(k, k).real(), 1e-20) - 1.0) /
                       static_cast<double>(blocks.size());
    }
    return sinr;
}

radar_picture draw_picture(const coherent_interval& interval,
                           const search_map& map,
                           const echo_fit& fit,
                           const cmatrix& covariance)
{
    const detector_options& options = interval.options();
    const search_grid& grid = map.grid();
    radar_picture picture{ matrix<float>(grid.n_delays, grid.n_dopplers),
                           matrix<float>(grid.n_delays, picture_angles),
                           pattern_of(covariance, options.tx_spacing) };
    draw_residual(map, fit.noise_power(), picture);
    for (const fitted_echo& echo : fit.echoes()) {
        const double snr = echo.energy / fit.noise_power();
        add_peak(picture.range_doppler_db, snr, echo.delay, [&](int column) {
            return main_lobe((grid.doppler(column) - echo.doppler) * interval.len());
        });
        add_peak(picture.range_angle_db, snr, echo.delay, [&](int column) {
            return main_lobe((sine_of_column(column) - echo.sine) * grid.n_beams / 4);
        });
    }
    // Speed runs against Doppler.
    for (int row = 0; row < grid.n_delays; ++row)
        std::reverse(picture.range_doppler_db.row(row),
                     picture.range_doppler_db.row(row + 1));
    for (matrix<float>* image : { &picture.range_doppler_db, &picture.range_angle_db })
        for (float& cell : *image)
            cell = static_cast<float>(to_db(cell));
    return picture;
}

} // namespace gr::drip
