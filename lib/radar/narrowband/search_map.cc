// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/search_map.h"

#include "core/checks.h"
#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <volk/volk.h>

#include <array>

namespace gr::drip {
namespace {

constexpr int usual_range_cells = 32;
constexpr int lag_reach = 4; // whole delays to each side that make a half one

int power_of_two_from(int least)
{
    int size = 1;
    while (size < least)
        size *= 2;
    return size;
}

} // namespace

search_grid::search_grid(const detector_options& options)
{
    const double aperture =
        std::hypot(options.n_rx * options.rx_spacing, options.n_tx * options.tx_spacing);
    n_beams = static_cast<int>(std::ceil(4 * aperture));

    const double kept = options.max_delay_samples - options.delay_samples;
    const double cell_m = speed_of_light_mps / 2 / options.samp_rate;
    const double cells =
        options.max_range_m == 0.0
            ? std::min<double>(usual_range_cells, kept)
            : check_range("max_range_m", options.max_range_m, 0, kept * cell_m) / cell_m;
    n_delays = 2 * std::max(1, static_cast<int>(std::ceil(cells))) + 1;

    // An eighth of a turn within a segment costs 0.2 dB.
    const double fastest =
        std::min(0.125, -options.doppler_hz({ 0, 0, 0, options.max_speed_mps }) /
                            options.samp_rate);
    const int longest = std::min(1024, options.interval_len / 16);
    segment_len = 1;
    while (2 * segment_len <= longest && 2 * segment_len * fastest <= 0.125)
        segment_len *= 2;
    n_segments = (options.interval_len + segment_len - 1) / segment_len;
    n_dopplers = 1 + 2 * std::max(2, static_cast<int>(std::ceil(
                                         2 * fastest * segment_len * n_segments)));
    check_range(
        "the number of cells that max_range_m, max_speed_mps and the interval give",
        static_cast<double>(n_cells()), 1.0, 3e7);
}

double search_grid::doppler(int column) const
{
    return (2 * column + 1 - n_dopplers) / (4.0 * n_segments * segment_len);
}

size_t search_grid::n_cells() const
{
    return static_cast<size_t>(n_beams) * n_delays * n_dopplers;
}

search_map::search_map(coherent_interval& interval, const search_grid& grid)
    : d_interval(interval),
      d_options(interval.options()),
      d_grid(grid),
      d_n_lags(grid.n_delays / 2 + 1 + 2 * lag_reach),
      d_forward(power_of_two_from(grid.segment_len + d_n_lags - 1)),
      d_backward(d_forward.inbuf_length()),
      d_across(2 * grid.n_segments),
      d_weighted(d_options.n_rx, interval.len()),
      d_heard(interval.len()),
      d_beam(interval.len() + d_options.max_delay_samples + d_n_lags),
      d_scratch(std::max({ interval.len(), d_forward.inbuf_length(), grid.n_dopplers })),
      d_segments(d_n_lags, grid.n_segments),
      d_spectra(d_n_lags, grid.n_dopplers),
      d_cells(grid.n_beams, matrix<float>(grid.n_delays, grid.n_dopplers)),
      d_noise(grid.n_beams),
      d_leakage_share(grid.n_beams)
{
    const std::vector<float> taps = interval.pulse_taps(0.5);
    const auto middle = taps.begin() + static_cast<long>(taps.size() / 2);
    d_half_taps.assign(middle - lag_reach, middle + lag_reach);
}

void search_map::steer_residual(double sine)
{
    const auto weights = centred_steering(d_options.n_rx, d_options.rx_spacing, -sine);
    weighted_sum(weights.data(), row_pointers(d_weighted).data(), d_options.n_rx,
                 d_heard.data(), d_heard.size());
}

// Row r is the delay r - lag_reach. d_beam starts as early as the longest delay needs.
void search_map::correlate_segments()
{
    const int size = d_forward.inbuf_length();
    const auto transform = [&](const gr_complex* samples, int count) {
        std::fill(std::copy_n(samples, count, d_forward.get_inbuf()),
                  d_forward.get_inbuf() + size, 0.0F);
        d_forward.execute();
        return d_forward.get_outbuf();
    };
    for (int segment = 0; segment * d_grid.segment_len < d_interval.len(); ++segment) {
        const int first = segment * d_grid.segment_len;
        const int count = std::min(d_grid.segment_len, d_interval.len() - first);
        std::copy_n(transform(&d_heard[first], count), size, d_scratch.data());
        volk_32fc_x2_multiply_conjugate_32fc(
            d_backward.get_inbuf(), transform(&d_beam[first], count + d_n_lags - 1),
            d_scratch.data(), size);
        d_backward.execute();
        const gr_complex* lags = d_backward.get_outbuf();
        for (int row = 0; row < d_n_lags; ++row)
            d_segments(row, segment) = std::conj(lags[d_n_lags - 1 - row]);
    }
}

void search_map::transform_lags()
{
    const int size = d_across.inbuf_length();
    const int half = d_grid.n_dopplers / 2;
    std::fill_n(d_across.get_inbuf(), size, 0.0F);
    for (int row = 0; row < d_n_lags; ++row) {
        std::copy_n(d_segments.row(row), d_grid.n_segments, d_across.get_inbuf());
        d_across.execute();
        const gr_complex* bins = d_across.get_outbuf();
        std::copy_n(bins, half + 1,
                    std::copy_n(bins + size - half, half, d_spectra.row(row)));
    }
}

void search_map::fill_cells(int beam)
{
    const int len = d_interval.len();
    const gr_complex* direct = d_beam.data() + d_n_lags - 1 - lag_reach;
    correlate_taps(d_half_taps, direct - lag_reach, d_scratch.data(), len);
    const double transform_gain = std::pow(d_forward.inbuf_length(), 2);
    const auto scale_for = [&](const gr_complex* signal) {
        const double energy = stream_energy(signal, len) * d_options.n_rx;
        return energy > 1e-12 ? static_cast<float>(1 / (energy * transform_gain)) : 0.0F;
    };
    const std::array<float, 2> scales = { scale_for(direct),
                                          scale_for(d_scratch.data()) };
    const std::vector<cdouble> weights(d_half_taps.begin(), d_half_taps.end());
    const auto lags = row_pointers(d_spectra);

    matrix<float>& cells = d_cells[beam];
    for (int row = 0; row < d_grid.n_delays; ++row) {
        const gr_complex* spectrum = lags[row / 2 + lag_reach];
        if (row % 2 == 1) {
            weighted_sum(weights.data(), &lags[row / 2 + 1], 2 * lag_reach,
                         d_scratch.data(), cells.cols());
            spectrum = d_scratch.data();
        }
        for (int column = 0; column < cells.cols(); ++column)
            cells(row, column) = std::norm(spectrum[column]) * scales[row % 2];
    }
    d_leakage_share[beam] = std::max(d_interval.whitened_share(direct), 1e-8);
    cells(0, cells.cols() / 2) /= static_cast<float>(d_leakage_share[beam]);
}

void search_map::compute(const matrix<gr_complex>& residual)
{
    const int len = d_interval.len();
    // Whitening the residual once more stands for whitening every cell's echo.
    d_weighted = residual;
    for (int m = 0; m < d_weighted.rows(); ++m)
        d_interval.whiten(d_weighted.row(m));
    for (int beam = 0; beam < d_grid.n_beams; ++beam) {
        const double sine = d_grid.sine(beam);
        steer_residual(sine);
        d_noise[beam] =
            std::max(stream_energy(d_heard.data(), len) / len / d_options.n_rx, 1e-25);
        d_interval.delayed_beam(
            centred_steering(d_options.n_tx, d_options.tx_spacing, sine), 0.0,
            { lag_reach + 1 - d_n_lags, len + d_n_lags - 1 }, d_beam.data());
        correlate_segments();
        transform_lags();
        fill_cells(beam);
    }
}

double search_map::unfolded_delay(const echo_position& found, double margin)
{
    const int len = d_interval.len();
    const int reach = std::max(0, static_cast<int>(d_interval.max_delay() - found.delay));
    steer_residual(found.sine);
    d_interval.doppler_ramp(-found.doppler, d_scratch.data());
    volk_32fc_x2_multiply_32fc(d_heard.data(), d_heard.data(), d_scratch.data(), len);
    d_interval.delayed_beam(
        centred_steering(d_options.n_tx, d_options.tx_spacing, found.sine), found.delay,
        { -reach, len + reach }, d_beam.data());

    const double energy = stream_energy(&d_beam[reach], len) * d_options.n_rx + 1e-30;
    const auto fit_at = [&](int extra) {
        return std::norm(inner_product(&d_beam[reach - extra], d_heard.data(), len)) /
               energy;
    };
    int best = 0;
    double best_fit = fit_at(0) + margin;
    for (int extra = d_options.block_len; extra <= reach; extra += d_options.block_len) {
        if (const double fit = fit_at(extra); fit > best_fit) {
            best = extra;
            best_fit = fit;
        }
    }
    return found.delay + best;
}

} // namespace gr::drip
