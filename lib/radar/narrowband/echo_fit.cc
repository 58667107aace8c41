// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/echo_fit.h"

#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <volk/volk.h>

namespace gr::drip {
namespace {

constexpr int most_steps = 25;
// Passes over the interval, for each echo, as measured with 4 by 4 antennas.
constexpr double passes_to_render = 32.0;
constexpr double passes_to_differentiate = 56.0;
constexpr int unknowns_per_echo = 5; // sine, delay, Doppler, and a complex amplitude

cdouble antenna_product(const std::vector<cdouble>& a, const std::vector<cdouble>& b)
{
    return inner_product(a.data(), b.data(), a.size());
}

//! Inverts at a unit diagonal, with a ridge for unknowns that the samples cannot tell.
cmatrix balanced_inverse(cmatrix normal)
{
    const int size = normal.rows();
    std::vector<double> scale(size);
    for (int i = 0; i < size; ++i)
        scale[i] = 1.0 / std::sqrt(normal(i, i).real() + 1e-30);
    const auto balance = [&](cmatrix& values) {
        for (int i = 0; i < size; ++i)
            for (int j = 0; j < size; ++j)
                values(i, j) *= scale[i] * scale[j];
    };
    balance(normal);
    cmatrix identity(size, size);
    for (int i = 0; i < size; ++i) {
        identity(i, i) = 1.0;
        normal(i, i) = 1.0 + 2e-6;
    }
    cmatrix inverse = solve_hermitian(normal, identity);
    balance(inverse);
    return inverse;
}

//! Part of the model's derivative by one unknown: a signal in time times one in space.
struct slope_term {
    int unknown;
    int signal;
    std::vector<cdouble> antennas;
};

} // namespace

echo_fit::echo_fit(coherent_interval& interval, work_budget& budget)
    : d_interval(interval),
      d_budget(budget),
      d_options(interval.options()),
      d_whitened(d_options.n_rx, interval.len()),
      d_residual(d_whitened)
{
    // Claimed now, so that a rare crowded interval does not make a long run grow.
    constexpr size_t most_reserved_bytes = 32 << 20;
    const size_t echo_bytes = n_rows * sizeof(gr_complex) * interval.len();
    d_rows.assign(
        std::min<size_t>(d_options.max_detections + 1, most_reserved_bytes / echo_bytes),
        matrix<gr_complex>(n_rows, interval.len()));
}

void echo_fit::set_noise_power(double noise_power)
{
    d_interval.set_noise_power(noise_power);
    for (int m = 0; m < d_whitened.rows(); ++m) {
        std::copy_n(d_interval.received().row(m), d_whitened.cols(), d_whitened.row(m));
        d_interval.whiten(d_whitened.row(m));
    }
}

double echo_fit::noise_power() const
{
    return std::max(d_cost / static_cast<double>(d_residual.size()), 1e-25);
}

void echo_fit::render(int k)
{
    d_budget.spend(passes_to_render);
    const int len = d_interval.len();
    const fitted_echo& echo = d_echoes[k];
    matrix<gr_complex>& rows = d_rows[k];
    d_interval.doppler_ramp(echo.doppler, rows.row(ramp));
    d_interval.delayed_beam(
        centred_steering(d_options.n_tx, d_options.tx_spacing, echo.sine), echo.delay,
        { 0, len }, rows.row(plain));
    d_interval.delay_slope(rows.row(by_delay));
    volk_32fc_x2_multiply_32fc(rows.row(plain), rows.row(plain), rows.row(ramp), len);
    std::copy_n(rows.row(plain), len, rows.row(value));
    d_interval.whiten(rows.row(value));
}

void echo_fit::render_slopes(int k)
{
    d_budget.spend(passes_to_differentiate);
    const int len = d_interval.len();
    matrix<gr_complex>& rows = d_rows[k];
    d_interval.delayed_beam(
        steering_slope(d_options.n_tx, d_options.tx_spacing, d_echoes[k].sine),
        d_echoes[k].delay, { 0, len }, rows.row(by_sine));
    for (const row each : { by_sine, by_delay })
        volk_32fc_x2_multiply_32fc(rows.row(each), rows.row(each), rows.row(ramp), len);
    const gr_complex* in = rows.row(plain);
    gr_complex* out = rows.row(by_doppler);
    const float middle = static_cast<float>(len) / 2;
    for (int i = 0; i < len; ++i)
        out[i] = in[i] * (static_cast<float>(i) - middle);
    for (const row each : { by_sine, by_delay, by_doppler })
        d_interval.whiten(rows.row(each));
}

cmatrix echo_fit::gram_of(int rows_per_echo) const
{
    constexpr int tile_len = 1024; // all rows' tiles fit in the cache
    const int size = rows_per_echo * static_cast<int>(d_echoes.size());
    const auto signal = [&](int i) {
        return d_rows[i / rows_per_echo].row(i % rows_per_echo);
    };
    d_budget.spend(size * size / 2.0);
    cmatrix gram(size, size);
    for (int first = 0; first < d_interval.len(); first += tile_len) {
        const int count = std::min(tile_len, d_interval.len() - first);
        for (int i = 0; i < size; ++i)
            for (int j = 0; j <= i; ++j)
                gram(i, j) += inner_product(signal(i) + first, signal(j) + first, count);
    }
    for (int i = 0; i < size; ++i)
        for (int j = 0; j < i; ++j)
            gram(j, i) = std::conj(gram(i, j));
    return gram;
}

// The cost comes from the residual itself: as a difference of energies it would drown in
// rounding, 70 dB under the clutter.
void echo_fit::fit_amplitudes()
{
    const int count = static_cast<int>(d_echoes.size());
    const int len = d_interval.len();
    std::vector<std::vector<cdouble>> steering;
    cmatrix matched(count, 1);
    for (int k = 0; k < count; ++k) {
        render(k);
        steering.push_back(
            centred_steering(d_options.n_rx, d_options.rx_spacing, d_echoes[k].sine));
        for (int m = 0; m < d_options.n_rx; ++m)
            matched(k, 0) += std::conj(steering[k][m]) *
                             inner_product(d_rows[k].row(value), d_whitened.row(m), len);
    }
    if (count > 0) {
        cmatrix gram = gram_of(1);
        for (int k = 0; k < count; ++k)
            for (int j = 0; j < count; ++j)
                gram(k, j) *= antenna_product(steering[k], steering[j]);
        const cmatrix inverse = balanced_inverse(gram);
        const cmatrix amplitudes = multiply(inverse, matched);
        for (int k = 0; k < count; ++k) {
            fitted_echo& echo = d_echoes[k];
            echo.amplitude = amplitudes(k, 0);
            echo.own_energy = std::norm(echo.amplitude) / inverse(k, k).real();
            echo.energy = std::norm(echo.amplitude) * d_options.n_rx *
                          stream_energy(waveform(k), len);
        }
    }

    d_cost = 0.0;
    for (int m = 0; m < d_options.n_rx; ++m) {
        std::vector<cdouble> weights = { 1.0 };
        std::vector<const gr_complex*> signals = { d_whitened.row(m) };
        for (int k = 0; k < count; ++k) {
            weights.push_back(-d_echoes[k].amplitude * steering[k][m]);
            signals.push_back(d_rows[k].row(value));
        }
        weighted_sum(weights.data(), signals.data(), count + 1, d_residual.row(m), len);
        d_cost += stream_energy(d_residual.row(m), len);
    }
}

echo_fit::step echo_fit::plan_step()
{
    const int count = static_cast<int>(d_echoes.size());
    const int n_rx = d_options.n_rx;
    std::vector<slope_term> terms;
    std::vector<std::vector<cdouble>> matched; // per signal, with each antenna's residual
    for (int k = 0; k < count; ++k) {
        render_slopes(k);
        for (int r = 0; r < plain; ++r) {
            matched.emplace_back(n_rx);
            for (int m = 0; m < n_rx; ++m)
                matched.back()[m] =
                    inner_product(d_rows[k].row(r), d_residual.row(m), d_interval.len());
        }
        const auto add = [&](int unknown, row signal, auto antennas, cdouble factor) {
            for (cdouble& antenna : antennas)
                antenna *= factor;
            terms.push_back(
                { unknowns_per_echo * k + unknown, plain * k + signal, antennas });
        };
        const fitted_echo& echo = d_echoes[k];
        const auto steering = centred_steering(n_rx, d_options.rx_spacing, echo.sine);
        add(0, value, steering_slope(n_rx, d_options.rx_spacing, echo.sine),
            echo.amplitude);
        add(0, by_sine, steering, echo.amplitude);
        add(1, by_delay, steering, echo.amplitude);
        add(2, by_doppler, steering, echo.amplitude * cdouble(0.0, 2 * pi));
        add(3, value, steering, 1.0);
        add(4, value, steering, cdouble(0.0, 1.0));
    }

    const cmatrix gram = gram_of(plain);
    cmatrix normal(unknowns_per_echo * count, unknowns_per_echo * count);
    cmatrix gradient(normal.rows(), 1);
    for (const slope_term& a : terms) {
        gradient(a.unknown, 0) += antenna_product(a.antennas, matched[a.signal]).real();
        for (const slope_term& b : terms)
            normal(a.unknown, b.unknown) +=
                (antenna_product(a.antennas, b.antennas) * gram(a.signal, b.signal))
                    .real();
    }
    const cmatrix inverse = balanced_inverse(normal);
    const cmatrix change = multiply(inverse, gradient);
    step planned{ {}, real_inner_product(change, gradient) };
    for (int k = 0; k < count; ++k) {
        const int at = unknowns_per_echo * k;
        const auto variance = [&](int i) {
            return std::abs(inverse(at + i, at + i)) / 2;
        };
        d_echoes[k].variance = { variance(0), variance(1), variance(2) };
        planned.change.push_back(
            { change(at, 0).real(), change(at + 1, 0).real(), change(at + 2, 0).real() });
    }
    return planned;
}

void echo_fit::move(const std::vector<fitted_echo>& from,
                    const step& planned,
                    double share)
{
    // The linear model holds for a fraction of a cell.
    const auto limited = [share](double change, double cell) {
        return share * std::clamp(change, -0.4 * cell, 0.4 * cell);
    };
    const double aperture = std::hypot(d_options.n_rx * d_options.rx_spacing,
                                       d_options.n_tx * d_options.tx_spacing);
    // Past endfire an array of equal spacings sees the other end.
    const double period = 1.0 / d_options.rx_spacing;
    const bool wraps = d_options.tx_spacing == d_options.rx_spacing && period <= 2.0;
    for (size_t k = 0; k < from.size(); ++k) {
        const echo_position& change = planned.change[k];
        fitted_echo& echo = d_echoes[k];
        echo.sine = from[k].sine + limited(change.sine, std::min(1.0, 1.0 / aperture));
        if (wraps && std::abs(echo.sine) > 1.0)
            echo.sine -= std::copysign(period, echo.sine);
        echo.sine = std::clamp(echo.sine, -1.0, 1.0);
        echo.delay = std::clamp(from[k].delay + limited(change.delay, 1.0), -1.0,
                                d_interval.max_delay());
        echo.doppler = from[k].doppler + limited(change.doppler, 1.0 / d_interval.len());
    }
    fit_amplitudes();
}

void echo_fit::refine(std::vector<fitted_echo> start)
{
    d_echoes = std::move(start);
    while (d_rows.size() < d_echoes.size())
        d_rows.emplace_back(n_rows, d_interval.len());
    fit_amplitudes();
    for (int i = 0; i < most_steps && !d_echoes.empty(); ++i) {
        const step planned = plan_step();
        const double enough = 0.05 * noise_power();
        if (!std::isfinite(planned.gain) || planned.gain < enough)
            return;
        const std::vector<fitted_echo> from = d_echoes;
        const double cost = d_cost;
        for (const double share : { 1.0, 0.3, 0.05, 0.0 }) {
            move(from, planned, share);
            if (d_cost < cost)
                break;
        }
        // If the cost fell as the linear model predicted, the next step would be tiny.
        const double fall = cost - d_cost;
        if (d_budget.is_spent() || fall < enough ||
            std::abs(fall - planned.gain) < enough)
            return;
    }
}

} // namespace gr::drip
