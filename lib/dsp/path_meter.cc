// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/path_meter.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/peak_finder.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/subcarriers.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::drip {
namespace {

constexpr int chirp_len = path_meter::period;
constexpr int highest_tone = 3 * chirp_len / 10;
constexpr int n_tones = 2 * highest_tone;
// A channel's time slot begins with one more period, in which the last channel's echoes
// end.
constexpr int measured_periods = 4;
constexpr int slot_len = (1 + measured_periods) * chirp_len;
constexpr int fade_len = 32; // keeps the slot's edges within the band
// Noise alone passes for an echo at one delay in e to the power of this.
constexpr double echo_rarity = 12.0;

std::vector<int> chirp_tones() { return subcarrier_range(-highest_tone, highest_tone); }

cdouble chirp_tone(int tone)
{
    return std::polar(tone == 0 ? 0.0 : 1.0, pi * tone * tone / n_tones);
}

//! Hann's window, which keeps a moving echo out of a fixed one's phase.
double tone_weight(int tone)
{
    return tone == 0 ? 0.0 : 1.0 + std::cos(pi * tone / (highest_tone + 1));
}

double sum_of_weights(int exponent)
{
    double sum = 0.0;
    for (int tone = -highest_tone; tone <= highest_tone; ++tone)
        sum += std::pow(tone_weight(tone), exponent);
    return sum;
}

matrix<gr_complex> time_multiplexed_chirps(int n_tx, double amplitude)
{
    cmatrix tones(1, n_tones + 1);
    for (int tone = -highest_tone; tone <= highest_tone; ++tone)
        tones(0, highest_tone + tone) = chirp_tone(tone);
    const cmatrix chirp = from_subcarriers(tones, chirp_tones(), chirp_len);
    const double scale = amplitude * std::sqrt(static_cast<double>(chirp_len) / n_tones);

    matrix<gr_complex> burst(n_tx, n_tx * slot_len + fade_len);
    for (int i = 0; i < slot_len + fade_len; ++i) {
        const int from_edge = std::min({ i, slot_len + fade_len - 1 - i, fade_len });
        const double fade = 0.5 - 0.5 * std::cos(pi * from_edge / fade_len);
        for (int tx = 0; tx < n_tx; ++tx)
            burst(tx, tx * slot_len + i) =
                gr_complex(scale * fade * chirp(0, i % chirp_len));
    }
    return burst;
}

//! The top of the peak that \p index lies on, by a parabola through the decibels.
double top_of_peak(const std::vector<double>& powers, int index)
{
    const auto db_at = [&](int at) { return to_db(powers[wrapped(at, chirp_len)]); };
    for (const int step : { 1, -1 })
        while (db_at(index + step) > db_at(index))
            index += step;
    return index + parabolic_peak(db_at(index - 1), db_at(index), db_at(index + 1));
}

//! The mean of noise powers that were averaged over \p n_bursts, from their median.
double floor_of(std::vector<double> powers, double n_bursts)
{
    const auto middle = powers.begin() + chirp_len / 2;
    std::nth_element(powers.begin(), middle, powers.end());
    return *middle / std::pow(1.0 - 1.0 / (9.0 * n_bursts), 3); // Wilson and Hilferty
}

double power_of_echoes(const std::vector<double>& powers, double noise, double n_bursts)
{
    const double rarity = echo_rarity / n_bursts;
    const double threshold = noise * (1.0 + std::sqrt(2.0 * rarity) + rarity);
    double sum = 0.0;
    for (const double power : powers)
        sum += power > threshold ? power - noise : 0.0;
    // The window spreads one echo over this many delays.
    static const double width =
        chirp_len * sum_of_weights(2) / std::pow(sum_of_weights(1), 2);
    return sum / width;
}

path_reading read_path(const std::vector<matrix<gr_complex>>& responses, int path)
{
    const auto n_bursts = static_cast<double>(responses.size());
    std::vector<double> powers(chirp_len);
    for (const auto& response : responses)
        for (int delay = 0; delay < chirp_len; ++delay)
            powers[delay] += std::norm(cdouble(response(path, delay))) / n_bursts;
    const auto peak =
        static_cast<int>(std::max_element(powers.begin(), powers.end()) - powers.begin());
    cdouble mean_echo;
    for (const auto& response : responses)
        mean_echo += response(path, peak);
    const double noise = floor_of(powers, n_bursts);

    path_reading reading;
    reading.level_dbfs =
        to_db(std::max(powers[peak], power_of_echoes(powers, noise, n_bursts)));
    reading.margin_db = to_db(powers[peak]) - to_db(noise);
    reading.delay_samples = top_of_peak(powers, peak);

    double delay_variance = 0.0;
    double phase_variance = -0.5 / from_db(reading.margin_db);
    for (const auto& response : responses) {
        std::transform(response.row(path), response.row(path) + chirp_len, powers.begin(),
                       [](gr_complex tap) { return std::norm(cdouble(tap)); });
        const double slip = top_of_peak(powers, peak) - reading.delay_samples;
        const double phase =
            std::arg(cdouble(response(path, peak)) * std::conj(mean_echo));
        delay_variance += slip * slip / n_bursts;
        phase_variance += phase * phase / std::max(n_bursts - 1.0, 1.0);
    }
    reading.delay_rms_samples = std::sqrt(delay_variance);
    reading.phase_rms_deg = to_degrees(std::sqrt(std::max(phase_variance, 0.0)));
    return reading;
}

void check_samples_finite(const matrix<gr_complex>& samples)
{
    for (const gr_complex sample : samples)
        if (!std::isfinite(sample.real()) || !std::isfinite(sample.imag()))
            throw std::invalid_argument("the samples must be finite");
}

} // namespace

std::vector<sample_levels> measure_levels(const matrix<gr_complex>& samples)
{
    const int len = check_count("the number of samples", samples.cols(), 1, INT32_MAX);
    check_samples_finite(samples);
    std::vector<sample_levels> levels;
    for (int channel = 0; channel < samples.rows(); ++channel) {
        const gr_complex* row = samples.row(channel);
        const cdouble dc = std::accumulate(row, row + len, cdouble(),
                                           [](cdouble sum, gr_complex sample) {
                                               return sum + cdouble(sample);
                                           }) /
                           static_cast<double>(len);
        double power = 0.0;
        double peak = 0.0;
        for (int i = 0; i < len; ++i) {
            const cdouble sample = row[i];
            power += std::norm(sample - dc) / len;
            peak = std::max({ peak, std::abs(sample.real()), std::abs(sample.imag()) });
        }
        levels.push_back({ to_db(std::norm(dc)), to_db(power), to_db(peak * peak) });
    }
    return levels;
}

path_meter::path_meter(int n_tx, int n_rx, double amplitude)
    : d_n_rx(check_count("n_rx", n_rx, 1, max_antennas)),
      d_burst(time_multiplexed_chirps(check_count("n_tx", n_tx, 1, max_antennas),
                                      check_range("amplitude", amplitude, 1e-4, 0.5)))
{
}

void path_meter::add(const matrix<gr_complex>& samples, double offset_samples)
{
    check_count("the number of receive channels", samples.rows(), d_n_rx, d_n_rx);
    check_count("the number of samples", samples.cols(), d_burst.cols(), INT32_MAX);
    check_range("offset_samples", offset_samples, -fade_len, fade_len);
    check_samples_finite(samples);

    const int n_tx = d_burst.rows();
    cmatrix folded(d_n_rx * n_tx, chirp_len);
    for (int path = 0; path < folded.rows(); ++path)
        for (int i = chirp_len; i < slot_len; ++i)
            folded(path, i % chirp_len) +=
                samples(path / n_tx, path % n_tx * slot_len + i);
    cmatrix heard = to_subcarriers(folded, chirp_tones());

    // With this scale, an echo's peak is the RMS that it has in the samples.
    const double scale = std::sqrt(n_tones) / measured_periods / sum_of_weights(1);
    for (int tone = -highest_tone; tone <= highest_tone; ++tone) {
        const cdouble factor = std::conj(chirp_tone(tone)) *
                               std::polar(scale * tone_weight(tone),
                                          -2 * pi * tone * offset_samples / chirp_len);
        for (int path = 0; path < heard.rows(); ++path)
            heard(path, highest_tone + tone) *= factor;
    }
    d_responses.push_back(matrix<gr_complex>::from(
        heard.rows(), chirp_len,
        from_subcarriers(heard, chirp_tones(), chirp_len).data()));
}

std::vector<std::vector<path_reading>> path_meter::reading() const
{
    if (d_responses.empty())
        throw std::invalid_argument("the path meter has had no burst yet");
    std::vector<std::vector<path_reading>> paths(d_n_rx);
    for (int path = 0; path < d_n_rx * d_burst.rows(); ++path)
        paths[path / d_burst.rows()].push_back(read_path(d_responses, path));
    return paths;
}

} // namespace gr::drip
