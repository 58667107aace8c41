// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/coherent_interval.h"

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/fractional_delay.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>
#include <volk/volk.h>

#include <array>

namespace gr::drip {

std::vector<cdouble> centred_steering(int n_antennas, double spacing, double sine)
{
    std::vector<cdouble> steering(n_antennas);
    for (int n = 0; n < n_antennas; ++n)
        steering[n] = std::polar(1.0, pi * spacing * (2 * n + 1 - n_antennas) * sine);
    return steering;
}

std::vector<cdouble> steering_slope(int n_antennas, double spacing, double sine)
{
    std::vector<cdouble> slope = centred_steering(n_antennas, spacing, sine);
    for (int n = 0; n < n_antennas; ++n)
        slope[n] *= cdouble(0.0, pi * spacing * (2 * n + 1 - n_antennas));
    return slope;
}

coherent_interval::coherent_interval(const detector_options& options)
    : d_options(options),
      d_half_taps(options.rolloff > 0.0 ? 8 : 16),
      d_len(options.interval_len - d_half_taps),
      d_history(options.max_delay_samples + d_half_taps + 2 * margin),
      d_sent(options.n_tx, d_history + options.interval_len + 2 * margin),
      d_beam(d_sent.cols()),
      d_direct(options.n_tx, d_len),
      d_basis(options.n_tx, d_len)
{
}

double coherent_interval::max_delay() const
{
    return d_options.max_delay_samples - d_options.delay_samples;
}

bool coherent_interval::load(const matrix<gr_complex>& received,
                             const matrix<gr_complex>& sent)
{
    const int len = d_options.interval_len;
    check_count("the rows of received", received.rows(), d_options.n_rx, d_options.n_rx);
    check_count("the columns of received", received.cols(), len, len);
    check_count("the rows of sent", sent.rows(), d_options.n_tx, d_options.n_tx);
    check_count("the columns of sent", sent.cols(), len, INT32_MAX);
    d_received = &received;

    const int kept = std::min(sent.cols(), d_history + len);
    double total = 0.0;
    for (int n = 0; n < sent.rows(); ++n) {
        gr_complex* start = std::fill_n(d_sent.row(n), d_history + len - kept, 0.0F);
        std::copy_n(sent.row(n + 1) - kept, kept, start);
        total += stream_energy(start, kept);
    }
    for (int m = 0; m < received.rows(); ++m)
        total += stream_energy(received.row(m), len);
    // Products of two energies must still fit in single precision.
    if (!(total < 1e17))
        return false;
    find_leakage_basis();
    return !d_basis_energy.empty();
}

std::vector<double> coherent_interval::sent_basis(double delay, matrix<gr_complex>& basis)
{
    const int n_tx = d_options.n_tx;
    cmatrix gram(n_tx, n_tx);
    for (int n = 0; n < n_tx; ++n) {
        std::vector<cdouble> antenna(n_tx);
        antenna[n] = 1.0;
        delayed_beam(antenna, delay, { 0, d_len }, d_direct.row(n));
        for (int k = 0; k <= n; ++k) {
            gram(k, n) = inner_product(d_direct.row(k), d_direct.row(n), d_len);
            gram(n, k) = std::conj(gram(k, n));
        }
    }
    const eigensystem modes = hermitian_eigensystem(gram);
    const auto direct = row_pointers(d_direct);
    std::vector<double> energies;
    for (int i = 0; i < n_tx; ++i) {
        const double energy = modes.values[i];
        if (energy <= 1e-5 * modes.values.back() + 1e-12)
            continue;
        std::vector<cdouble> weights(n_tx);
        for (int n = 0; n < n_tx; ++n)
            weights[n] = modes.vectors(n, i) / std::sqrt(energy);
        weighted_sum(weights.data(), direct.data(), n_tx,
                     basis.row(static_cast<int>(energies.size())), d_len);
        energies.push_back(energy);
    }
    return energies;
}

double coherent_interval::remove_cell(double delay,
                                      double doppler,
                                      bool image,
                                      matrix<gr_complex>& signal)
{
    constexpr double least_whitened_share = 1e-3;
    matrix<gr_complex> basis(d_options.n_tx, d_len);
    const auto rank = static_cast<int>(sent_basis(delay, basis).size());
    std::vector<gr_complex> ramp(d_len);
    doppler_ramp(doppler, ramp.data());
    const auto project_out = [this](const gr_complex* unit, gr_complex* from) {
        const std::array<const gr_complex*, 2> rows = { from, unit };
        const std::array<cdouble, 2> weights = { 1.0, -inner_product(unit, from, d_len) };
        weighted_sum(weights.data(), rows.data(), 2, from, d_len);
        return std::norm(weights[1]);
    };
    double removed = 0.0;
    for (int i = 0; i < rank; ++i) {
        gr_complex* unit = basis.row(i);
        if (image)
            volk_32fc_conjugate_32fc(unit, unit, d_len);
        volk_32fc_x2_multiply_32fc(unit, unit, ramp.data(), d_len);
        // The signal is whitened, and so the rows must be, and orthonormal once more.
        whiten(unit);
        for (int earlier = 0; earlier < i; ++earlier)
            project_out(basis.row(earlier), unit);
        const double left = stream_energy(unit, d_len);
        const cdouble scale = left > least_whitened_share ? 1.0 / std::sqrt(left) : 0.0;
        weighted_sum(&scale, &unit, 1, unit, d_len);
        for (int m = 0; m < signal.rows(); ++m)
            removed += project_out(unit, signal.row(m));
    }
    return removed;
}

void coherent_interval::find_leakage_basis()
{
    d_basis_energy = sent_basis(0.0, d_basis);
    double found = 0.0;
    double allowed = 0.0;
    for (size_t i = 0; i < d_basis_energy.size(); ++i) {
        allowed += d_basis_energy[i] * d_options.n_rx * from_db(d_options.leakage_db);
        for (int m = 0; m < d_options.n_rx; ++m)
            found += std::norm(inner_product(d_basis.row(static_cast<int>(i)),
                                             d_received->row(m), d_len));
    }
    d_leakage_energy = std::min(found, allowed);
}

void coherent_interval::set_noise_power(double noise_power)
{
    d_basis_gain.clear();
    for (const double energy : d_basis_energy) {
        const double leakage = energy * from_db(d_options.leakage_db);
        d_basis_gain.push_back(
            std::max(std::sqrt(noise_power / (noise_power + leakage)), 1e-4));
    }
}

void coherent_interval::whiten(gr_complex* signal) const
{
    std::array<cdouble, max_antennas> weights;
    std::array<const gr_complex*, max_antennas> rows{};
    const int rank = static_cast<int>(d_basis_gain.size());
    // The signal itself takes one of weighted_sum's terms.
    for (int first = 0; first < rank; first += max_antennas - 1) {
        const int count = std::min(rank - first, max_antennas - 1);
        weights[0] = 1.0;
        rows[0] = signal;
        for (int i = 0; i < count; ++i) {
            rows[i + 1] = d_basis.row(first + i);
            weights[i + 1] = (d_basis_gain[first + i] - 1.0) *
                             inner_product(rows[i + 1], signal, d_len);
        }
        weighted_sum(weights.data(), rows.data(), count + 1, signal, d_len);
    }
}

double coherent_interval::whitened_share(const gr_complex* signal) const
{
    std::vector<gr_complex> whitened(signal, signal + d_len);
    whiten(whitened.data());
    return stream_energy(whitened.data(), d_len) / (stream_energy(signal, d_len) + 1e-30);
}

std::vector<float> coherent_interval::pulse_taps(double fraction) const
{
    if (d_options.rolloff == 0.0)
        return interpolator_taps(d_half_taps, std::clamp(fraction, 1e-7, 1.0 - 1e-7));
    return matched_pulse_taps(d_half_taps, fraction, d_options.rolloff);
}

void coherent_interval::delayed_beam(const std::vector<cdouble>& weights,
                                     double delay,
                                     sample_span window,
                                     gr_complex* out)
{
    const double total = d_options.delay_samples + delay;
    const int whole = static_cast<int>(std::floor(total));
    d_beam_fraction = total - whole;
    d_beam_len = window.len;
    const auto rows =
        row_pointers(d_sent, d_history + window.first - whole - d_half_taps);
    weighted_sum(weights.data(), rows.data(), d_options.n_tx, d_beam.data(),
                 window.len + 2 * d_half_taps - 1);
    if (d_beam_fraction == 0.0)
        std::copy_n(d_beam.data() + d_half_taps, window.len, out);
    else
        correlate_taps(pulse_taps(d_beam_fraction), d_beam.data(), out, window.len);
}

void coherent_interval::delay_slope(gr_complex* out) const
{
    constexpr double step = 2e-3;
    const double low = std::clamp(d_beam_fraction - step / 2, 0.0, 1.0 - step);
    const std::vector<float> before = pulse_taps(low);
    std::vector<float> taps = pulse_taps(low + step);
    for (size_t k = 0; k < taps.size(); ++k)
        taps[k] = static_cast<float>((taps[k] - before[k]) / step);
    correlate_taps(taps, d_beam.data(), out, d_beam_len);
}

void coherent_interval::doppler_ramp(double doppler, gr_complex* out) const
{
    // A running product in single precision would drift; each tile starts afresh.
    constexpr int tile_len = 256;
    std::array<gr_complex, tile_len> tile;
    for (int i = 0; i < tile_len; ++i)
        tile[i] = gr_complex(std::polar(1.0, 2 * pi * doppler * i));
    const gr_complex* in = tile.data();
    for (int first = 0; first < d_len; first += tile_len) {
        const cdouble start = std::polar(1.0, 2 * pi * doppler * (first - d_len / 2.0));
        weighted_sum(&start, &in, 1, out + first, std::min(tile_len, d_len - first));
    }
}

} // namespace gr::drip
