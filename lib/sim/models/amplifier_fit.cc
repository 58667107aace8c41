// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/amplifier_fit.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/metrics.h>

namespace gr::drip {
namespace {

constexpr int fitted_table_points = 32;
// The weight of the table's curvature penalty, relative to a point's mean data weight.
constexpr double table_stiffness = 0.1;
// An oversampled capture says nothing of most frequencies, and plain least squares puts
// gains of thousands there. This pulls the model towards the one without memory, as a
// white signal 50 dB under the capture would.
constexpr double memory_ridge = 1e-5;

//! The fitted half of a capture, as one row, scaled to a peak of 1.
struct scaled_capture {
    scaled_capture(const std::vector<gr_complex>& capture, int length)
        : samples(cmatrix::from(1, length, capture.data()))
    {
        for (const cdouble& each : samples)
            peak = std::max(peak, std::abs(each));
        if (!(peak > 1e-12))
            throw std::invalid_argument("the first half of the captures is silent");
        samples = scaled(samples, 1.0 / peak);
    }

    cmatrix samples;
    double peak = 0.0;
};

void check_envelope_varies(const cmatrix& input)
{
    const auto n_middling = std::count_if(input.begin(), input.end(), [](cdouble each) {
        return std::norm(each) > 0.01 && std::norm(each) < 0.5;
    });
    if (n_middling < 32)
        throw std::invalid_argument("the input's amplitude hardly varies, so it shows no "
                                    "curve; use a modulated signal or two tones");
}

//! A complex gain that is linear in amplitude between the points, by least squares.
amplifier_table fit_table(const scaled_capture& input, const scaled_capture& output)
{
    constexpr int n_points = fitted_table_points;
    cmatrix gram(n_points, n_points);
    cmatrix target(n_points, 1);
    for (int i = 0; i < input.samples.cols(); ++i) {
        const cdouble in = input.samples(0, i);
        const double position = std::max(std::abs(in) * n_points - 1.0, 0.0);
        const int below = std::min(static_cast<int>(position), n_points - 2);
        const double shares[] = { below + 1 - position, position - below };
        for (int a = 0; a < 2; ++a) {
            target(below + a, 0) += shares[a] * std::conj(in) * output.samples(0, i);
            for (int b = 0; b < 2; ++b)
                gram(below + a, below + b) += shares[a] * shares[b] * std::norm(in);
        }
    }
    const double stiffness = table_stiffness * energy(input.samples) / n_points;
    const double curvature[] = { 1.0, -2.0, 1.0 };
    for (int first = 0; first + 2 < n_points; ++first)
        for (int a = 0; a < 3; ++a)
            for (int b = 0; b < 3; ++b)
                gram(first + a, first + b) += stiffness * curvature[a] * curvature[b];

    amplifier_table table;
    for (const cdouble& gain : solve_hermitian(gram, target)) {
        const double amplitude = (table.input_db.size() + 1.0) / n_points;
        table.input_db.push_back(to_db(std::norm(amplitude * input.peak)));
        table.output_db.push_back(to_db(std::norm(amplitude * gain * output.peak)));
        table.phase_deg.push_back(to_degrees(std::arg(gain)));
    }
    return table;
}

//! Row k is u |u|^k.
cmatrix envelope_powers(const cmatrix& input, int order)
{
    cmatrix powers(order, input.cols());
    for (int i = 0; i < input.cols(); ++i) {
        const double envelope = std::abs(input(0, i));
        for (int k = 0; k < order; ++k)
            powers(k, i) = k == 0 ? input(0, i) : powers(k - 1, i) * envelope;
    }
    return powers;
}

//! The matrix that turns \p rows into orthonormal ones, less any that are redundant.
cmatrix whitening(const cmatrix& rows)
{
    const thin_svd svd = significant_svd(rows);
    cmatrix matrix = adjoint(svd.u);
    for (int r = 0; r < matrix.rows(); ++r)
        for (int c = 0; c < matrix.cols(); ++c)
            matrix(r, c) /= svd.values[r];
    return matrix;
}

//! Inner products of the rows of \p basis at each delay; index tap * rows + row.
cmatrix delayed_gram(const cmatrix& basis, int taps)
{
    const int rank = basis.rows();
    const int length = basis.cols() - taps + 1;
    cmatrix gram(taps * rank, taps * rank);
    for (int r = 0; r < gram.rows(); ++r)
        for (int c = r; c < gram.cols(); ++c) {
            const cdouble* a = basis.row(r % rank) + taps - 1 - r / rank;
            const cdouble* b = basis.row(c % rank) + taps - 1 - c / rank;
            // Delaying both by one more tap changes only the two ends of the sum.
            gram(r, c) = r < rank ? inner_product(a, b, length)
                                  : gram(r - rank, c - rank) + std::conj(a[0]) * b[0] -
                                        std::conj(a[length]) * b[length];
            gram(c, r) = std::conj(gram(r, c));
        }
    return gram;
}

cmatrix fit_coefficients(
    const cmatrix& input, const cmatrix& output, int order, int taps, int lead)
{
    const cmatrix powers = envelope_powers(input, order);
    const cmatrix to_basis = whitening(powers);
    const cmatrix basis = multiply(to_basis, powers);
    const int rank = basis.rows();
    cmatrix gram = delayed_gram(basis, taps);
    cmatrix target(gram.rows(), 1);
    for (int r = 0; r < gram.rows(); ++r) {
        const int tap = r / rank;
        target(r, 0) =
            inner_product(basis.row(r % rank) + taps - 1 - tap,
                          output.data() + taps - 1 - lead, basis.cols() - taps + 1);
        // In an orthonormal basis, the main tap's products are the fit without memory.
        if (tap == lead)
            target(r, 0) *= 1.0 + memory_ridge;
        gram(r, r) += memory_ridge;
    }
    return multiply(cmatrix::from(taps, rank, solve_hermitian(gram, target).data()),
                    to_basis);
}

//! What the amplifier class makes of \p input, in the captures' units.
std::vector<gr_complex> predict(const measured_amplifier& measured,
                                const std::string& model,
                                double max_output,
                                std::vector<gr_complex> input)
{
    const double to_unit_level = std::sqrt(from_db(measured.gain_db)) / max_output;
    for (gr_complex& sample : input)
        sample *= static_cast<float>(to_unit_level);
    amplifier(measured, model, 0.0)
        .process_burst(input.data(), input.data(), input.size());
    for (gr_complex& sample : input)
        sample *= static_cast<float>(max_output);
    return input;
}

} // namespace

amplifier_fit fit_amplifier(const aligned_captures& captures,
                            const amplifier_fit_options& options)
{
    const int order =
        check_count("order", options.order, 1, memory_polynomial::max_order);
    const int taps = check_count("taps", options.taps, 1, memory_polynomial::max_taps);
    const int lead = taps / 6;
    const int length =
        check_count("the number of aligned samples",
                    static_cast<long long>(captures.input.size()), 0, max_capture_len);
    if (captures.output.size() != captures.input.size())
        throw std::invalid_argument("the aligned captures differ in length");
    if (length < 16 * order * taps)
        throw std::invalid_argument("the captures share " + std::to_string(length) +
                                    " samples, but this order and number of taps need " +
                                    std::to_string(16 * order * taps) +
                                    "; lower them, or capture more");

    amplifier_fit fit;
    fit.n_fitted = length / 2;
    const scaled_capture input(captures.input, fit.n_fitted);
    const scaled_capture output(captures.output, fit.n_fitted);
    check_envelope_varies(input.samples);
    const cdouble gain =
        inner_product(input.samples.data(), output.samples.data(), fit.n_fitted) /
        energy(input.samples) * output.peak / input.peak;
    fit.model = { to_db(std::norm(gain)),
                  fit_table(input, output),
                  { fit_coefficients(input.samples, output.samples, order, taps, lead),
                    input.peak, output.peak, lead, options.samp_rate,
                    captures.bandwidth_share } };

    const auto error_db = [&](const std::vector<gr_complex>& guess, cdouble factor) {
        double error = 0.0;
        double signal = 0.0;
        for (int i = fit.n_fitted; i < length - lead; ++i) {
            error += std::norm(factor * cdouble(guess[i]) - cdouble(captures.output[i]));
            signal += std::norm(cdouble(captures.output[i]));
        }
        return error_ratio_db(error, signal);
    };
    const std::vector<double>& table_db = fit.model.table.output_db;
    const double table_peak =
        std::sqrt(from_db(*std::max_element(table_db.begin(), table_db.end())));
    fit.predicted = predict(fit.model, "memory_polynomial", output.peak, captures.input);
    fit.linear_error_db = error_db(captures.input, gain);
    fit.table_error_db =
        error_db(predict(fit.model, "table", table_peak, captures.input), 1.0);
    fit.polynomial_error_db = error_db(fit.predicted, 1.0);
    return fit;
}

} // namespace gr::drip
