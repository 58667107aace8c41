// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/calibration_estimator.h"

#include "calibration/measure/wideband_echoes.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/raised_cosine.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "radar/frontend/frame_aligner.h"

#include <stdexcept>

namespace gr::drip {
namespace {

constexpr int path_half_span = 12; // symbols of the raised cosine
constexpr int fit_iterations = 5;
constexpr double worst_residual_db = -10.0;

//! A late or cut burst leaves a frame with less energy; it stays out of the mean.
stream_matrix mean_of_whole_frames(const std::vector<stream_matrix>& frames)
{
    double most = 0.0;
    for (const auto& frame : frames)
        most = std::max(most, stream_energy(frame.data(), frame.size()));
    std::vector<const gr_complex*> whole;
    for (const auto& frame : frames)
        if (stream_energy(frame.data(), frame.size()) >= 0.93 * most)
            whole.push_back(frame.data());
    stream_matrix mean(frames[0].rows(), frames[0].cols());
    for (const gr_complex* frame : whole)
        add_scaled(mean.data(), frame, 1.0F / whole.size(), mean.size());
    return mean;
}

struct path_fit {
    std::vector<cdouble> gains; //!< from each transmit channel
    std::vector<double> delays; //!< in symbols
    double residual = 1.0;      //!< over the energy received
};

// Gauss-Newton: a small change of delay adds a multiple of the signal's derivative.
path_fit fit_paths(const frame_layout& layout,
                   const stream_matrix& sent,
                   const stream_matrix& received,
                   int rx)
{
    const int n_tx = layout.n_tx;
    const int len = layout.frame_len;
    const int coarse = coarse_delay(layout, sent, received, rx, std::min(n_tx, 2));
    path_fit fit{ std::vector<cdouble>(n_tx), std::vector<double>(n_tx, coarse) };
    stream_matrix basis(2 * n_tx, len);
    std::vector<float> pulse(2 * path_half_span + 1);
    std::vector<float> slope(pulse.size());
    for (int iteration = 0; iteration < fit_iterations; ++iteration) {
        for (int n = 0; n < n_tx; ++n) {
            for (int k = 0; k <= 2 * path_half_span; ++k) {
                const auto at = [&](double later) {
                    const double delay = fit.delays[n] - coarse + later;
                    return raised_cosine(path_half_span - k - delay, layout.rolloff);
                };
                pulse[k] = static_cast<float>(at(0.0));
                slope[k] = static_cast<float>((at(0.005) - at(-0.005)) / 0.01);
            }
            const auto symbols =
                repeated(sent, n, -coarse - path_half_span, len + 2 * path_half_span);
            correlate_taps(pulse, symbols.data(), basis.row(n), len);
            correlate_taps(slope, symbols.data(), basis.row(n_tx + n), len);
        }
        cmatrix gram(2 * n_tx, 2 * n_tx);
        cmatrix matches(2 * n_tx, 1);
        for (int a = 0; a < 2 * n_tx; ++a) {
            matches(a, 0) = inner_product(basis.row(a), received.row(rx), len);
            for (int b = 0; b <= a; ++b) {
                gram(a, b) = inner_product(basis.row(a), basis.row(b), len);
                gram(b, a) = std::conj(gram(a, b));
            }
        }
        const cmatrix weights = solve_hermitian(gram, matches);
        fit.residual = 1.0 - multiply(adjoint(matches), weights)(0, 0).real() /
                                 stream_energy(received.row(rx), len);
        for (int n = 0; n < n_tx; ++n) {
            fit.gains[n] = weights(n, 0);
            if (fit.gains[n] != 0.0)
                fit.delays[n] +=
                    std::clamp((weights(n_tx + n, 0) / fit.gains[n]).real(), -0.5, 0.5);
        }
    }
    return fit;
}

path_fit fit_wideband_paths(const frame_layout& layout,
                            const stream_matrix& sent,
                            const stream_matrix& received,
                            int rx)
{
    const int coarse = coarse_delay(layout, sent, received, rx, std::min(layout.n_tx, 2));
    const stream_matrix channel = channel_of_burst(
        layout, sent, stream_matrix::from(1, received.cols(), received.row(rx)),
        { coarse });
    const double total = stream_energy(channel.data(), channel.size());
    path_fit fit;
    for (int n = 0; n < layout.n_tx; ++n) {
        const single_path path = strongest_path(layout, channel.row(n));
        fit.gains.push_back(path.gain);
        fit.delays.push_back(coarse + path.delay);
        fit.residual -= std::norm(path.gain) * channel.cols() / total;
    }
    return fit;
}

chain_response response_of(cdouble factor, double delay_samples)
{
    return { to_db(std::norm(factor)), to_degrees(std::arg(factor)), delay_samples };
}

//! Splits gains(m, n) into rx[m] tx[n], and delays(m, n) into rx[m] + tx[n].
calibration split_into_chains(const cmatrix& gains, const rmatrix& delays)
{
    const int n_rx = gains.rows();
    const int n_tx = gains.cols();
    std::vector<double> rx_delays(n_rx);
    std::vector<double> tx_delays(n_tx);
    for (int m = 0; m < n_rx; ++m) {
        for (int n = 0; n < n_tx; ++n)
            rx_delays[m] += delays(m, n) / n_tx;
        for (int n = 0; n < n_tx; ++n)
            tx_delays[n] += (delays(m, n) - rx_delays[m]) / n_rx;
    }

    const thin_svd svd = significant_svd(gains);
    double mean_db = 0.0;
    for (int n = 0; n < n_tx; ++n)
        mean_db += to_db(std::norm(svd.v(n, 0))) / n_tx;
    const cdouble common =
        std::polar(std::sqrt(from_db(mean_db)), -std::arg(svd.v(0, 0)));
    calibration split;
    for (int n = 0; n < n_tx; ++n)
        split.tx.push_back(response_of(std::conj(svd.v(n, 0)) / common, tx_delays[n]));
    for (int m = 0; m < n_rx; ++m)
        split.rx.push_back(
            response_of(svd.values[0] * svd.u(m, 0) * common, rx_delays[m]));
    split.residual_db = to_db(1.0 - svd.values[0] * svd.values[0] / energy(gains));
    return split;
}

} // namespace

int coarse_delay(const frame_layout& layout,
                 const stream_matrix& sent,
                 const stream_matrix& received,
                 int rx,
                 int n_senders)
{
    // Wideband pilots repeat from block to block, so only all of them have one peak.
    const int first = layout.body_start - (layout.is_wideband() ? layout.pilot_len : 0);
    const int len = layout.is_wideband() ? layout.pilot_len + layout.body_len
                                         : std::min(layout.body_len, 512);
    const int n_lags = layout.is_wideband() ? window_slack_samples * 8 / 7
                                            : std::min(layout.frame_len, 4096);
    const int earliest = -n_lags / 8;
    const auto heard = repeated(received, rx, first + earliest, n_lags + len);
    std::vector<double> power(n_lags);
    for (int n = 0; n < n_senders; ++n)
        for (int lag = 0; lag < n_lags; ++lag)
            power[lag] += std::norm(inner_product(sent.row(n) + first, &heard[lag], len));
    return earliest +
           static_cast<int>(std::max_element(power.begin(), power.end()) - power.begin());
}

calibration chains_of_reference(const frame_layout& layout,
                                const echo_options& radio,
                                const calibration_reference& reference,
                                cmatrix gains,
                                rmatrix delays)
{
    // Cables bypass the antennas, whatever their response straight ahead.
    const auto steering_of = [&](const antenna_array& array) {
        return reference.is_cabled() ? std::vector<cdouble>(array.n_elements(), 1.0)
                                     : array.steering(reference.angle_deg);
    };
    const auto tx_steering = steering_of(radio.tx());
    const auto rx_steering = steering_of(radio.rx());
    const double flight = radio.echo_delay_samples({ 0.0, 0.0, reference.range_m });
    const double amplitude = std::sqrt(from_db(reference.power_db));
    for (int m = 0; m < radio.n_rx; ++m) {
        for (int n = 0; n < radio.n_tx; ++n) {
            gains(m, n) /= amplitude * rx_steering[m] * tx_steering[n];
            delays(m, n) = delays(m, n) * layout.sps - flight;
        }
    }

    calibration result = split_into_chains(gains, delays);
    if (result.residual_db > worst_residual_db)
        throw std::runtime_error("the signals come by more than one path; the reference "
                                 "must be well above the leakage");
    const auto by_gain = [](const auto& a, const auto& b) {
        return a.gain_db < b.gain_db;
    };
    const auto [weakest, strongest] =
        std::minmax_element(result.tx.begin(), result.tx.end(), by_gain);
    if (strongest->gain_db - weakest->gain_db > 12.0)
        throw std::runtime_error("transmit channel " +
                                 std::to_string(weakest - result.tx.begin()) +
                                 " is over 12 dB weaker than another; check its cable");
    for (const chain_response& chain : result.tx)
        if (std::abs(chain.delay_samples) > 2.0 * layout.sps)
            throw std::runtime_error("the transmit channels are over 2 symbols apart; "
                                     "check that all devices share PPS and 10 MHz");
    result.freq_hz = radio.freq_hz;
    result.samp_rate = radio.samp_rate;
    return result;
}

calibration estimate_calibration(const frame_layout& layout,
                                 const echo_options& radio,
                                 const calibration_reference& reference,
                                 const stream_matrix& sent,
                                 const std::vector<stream_matrix>& received)
{
    const stream_matrix mean = mean_of_whole_frames(received);
    cmatrix gains(radio.n_rx, radio.n_tx);
    rmatrix delays(radio.n_rx, radio.n_tx);
    double residual = 0.0;
    for (int m = 0; m < radio.n_rx; ++m) {
        const path_fit fit = (layout.is_wideband() ? fit_wideband_paths
                                                   : fit_paths)(layout, sent, mean, m);
        if (!(fit.residual < from_db(worst_residual_db)))
            throw std::runtime_error("receive channel " + std::to_string(m) +
                                     " does not hear the reference 10 dB above all "
                                     "else; check its cable, antenna port and gain");
        residual += std::max(fit.residual, 0.0) / radio.n_rx;
        std::copy(fit.gains.begin(), fit.gains.end(), gains.row(m));
        std::copy(fit.delays.begin(), fit.delays.end(), delays.row(m));
    }
    calibration result = chains_of_reference(layout, radio, reference, gains, delays);
    result.residual_db = to_db(residual + from_db(result.residual_db));
    return result;
}

static_echoes measure_room(const frame_layout& layout,
                           const calibration& chains,
                           const stream_matrix& sent,
                           const stream_matrix& received)
{
    std::vector<int> lags(chains.rx.size());
    for (size_t m = 0; m < lags.size(); ++m)
        lags[m] = static_cast<int>(std::lround(chains.rx[m].delay_samples / layout.sps));
    return without_chains(measure_echoes(layout, sent, received, lags), chains,
                          layout.sps);
}

bool is_still_cabled(const static_echoes& room, const calibration_reference& reference)
{
    const double amplitude = std::sqrt(from_db(reference.power_db));
    double departure = 0.0;
    for (const cdouble bin : room.response)
        departure += std::norm(bin / amplitude - 1.0) / room.response.size();
    return reference.is_cabled() && departure < from_db(worst_residual_db);
}

} // namespace gr::drip
