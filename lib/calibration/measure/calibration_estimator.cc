// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/calibration_estimator.h"

#include "calibration/fit/chain_fit.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <numeric>
#include <stdexcept>

namespace gr::drip {
namespace {

constexpr double worst_residual_db = -10.0;

std::vector<double> energies_of(const std::vector<stream_matrix>& frames)
{
    std::vector<double> energies(frames.size());
    for (size_t k = 0; k < frames.size(); ++k)
        energies[k] = stream_energy(frames[k].data(), frames[k].size());
    return energies;
}

//! A late or cut burst leaves a frame with less energy; it stays out of the mean.
stream_matrix mean_of_whole_frames(const std::vector<stream_matrix>& frames)
{
    std::vector<double> weights = energies_of(frames);
    const double most = *std::max_element(weights.begin(), weights.end());
    for (double& weight : weights)
        weight = weight >= 0.93 * most ? 1.0 : 0.0;
    return weighted_mean(frames, weights);
}

} // namespace

stream_matrix weighted_mean(const std::vector<stream_matrix>& frames,
                            const std::vector<double>& weights)
{
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    stream_matrix mean(frames[0].rows(), frames[0].cols());
    for (size_t k = 0; k < frames.size(); ++k)
        if (weights[k] > 0.0)
            add_scaled(mean.data(), frames[k].data(),
                       static_cast<float>(weights[k] / total), mean.size());
    return mean;
}

stream_matrix static_part(const std::vector<stream_matrix>& frames)
{
    const int count = static_cast<int>(frames.size());
    const std::vector<double> energies = energies_of(frames);
    std::vector<double> sorted = energies;
    std::sort(sorted.begin(), sorted.end());
    std::vector<double> weights(count);
    for (int k = 0; k < count; ++k) {
        const bool was_sent = energies[k] >= 0.5 * sorted[count * 3 / 4];
        weights[k] = was_sent ? hann_weight(k, count) : 0.0;
    }
    return weighted_mean(frames, weights);
}

calibration chains_of_reference(const frame_layout& layout,
                                const echo_options& radio,
                                const calibration_reference& reference,
                                const path_fit& paths)
{
    cmatrix gains = cmatrix::from(radio.n_rx, radio.n_tx, paths.gains.data());
    rmatrix delays = rmatrix::from(radio.n_rx, radio.n_tx, paths.delays.data());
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
            delays(m, n) -= flight / layout.sps;
        }
    }

    calibration result = split_into_chains(gains, delays, layout.sps);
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

calibration estimate_calibration(const channel_sounder& sounder,
                                 const echo_options& radio,
                                 const calibration_reference& reference,
                                 const stream_matrix& sent,
                                 const std::vector<stream_matrix>& received)
{
    const stream_matrix mean = mean_of_whole_frames(received);
    path_fit paths;
    double residual = 0.0;
    for (int m = 0; m < radio.n_rx; ++m) {
        const int lag = sounder.coarse_delay(sent, mean, m, std::min(radio.n_tx, 2));
        const path_fit fit = sounder.fit_reference(sent, mean, m, lag);
        if (!(fit.residual() < from_db(worst_residual_db)))
            throw std::runtime_error("receive channel " + std::to_string(m) +
                                     " does not hear the reference 10 dB above all "
                                     "else; check its cable, antenna port and gain");
        residual += std::max(fit.residual(), 0.0) / radio.n_rx;
        paths.append(fit);
    }
    calibration result = chains_of_reference(sounder.layout(), radio, reference, paths);
    result.residual_db = to_db(residual + from_db(result.residual_db));
    return result;
}

static_echoes measure_room(const channel_sounder& sounder,
                           const calibration& chains,
                           const stream_matrix& sent,
                           const stream_matrix& received)
{
    const int sps = sounder.layout().sps;
    std::vector<int> lags(chains.rx.size());
    for (size_t m = 0; m < lags.size(); ++m)
        lags[m] = static_cast<int>(std::lround(chains.rx[m].delay_samples / sps));
    return without_chains(sounder.measure_echoes(sent, received, lags), chains, sps);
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
