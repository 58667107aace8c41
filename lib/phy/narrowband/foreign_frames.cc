// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/narrowband/foreign_frames.h"

#include "dsp/peak_finder.h"
#include "phy/narrowband/synchronizer.h"

#include <gnuradio/filter/mmse_fir_interpolator_cc.h>

#include <unsupported/Eigen/FFT>

#include <numeric>

namespace gr::drip {
namespace {

constexpr size_t shortest_period_samples = 400;
constexpr float least_peak_over_median = 6.0F;
constexpr float least_share_of_highest_peak = 0.7F; // the period's multiples peak too
constexpr float least_share_at_twice = 0.4F;
constexpr size_t peak_width_samples = 64;
constexpr double period_tolerance_samples = 0.5;
// Layouts differ by whole symbols, so a smaller difference is one of rates.
constexpr double least_layout_difference_samples = 1.5;
constexpr size_t least_evenly_spaced_frames = 3;
constexpr int most_antennas_tried = 16;
constexpr double no_fit_db = -100.0;
constexpr double least_telling_snr_db = 8.0;
constexpr double equal_fit_db = 1.5;

//! Eigen's transform, since FFTW would spend seconds on a plan for this one use.
std::vector<float> autocorrelation_magnitudes(std::vector<gr_complex> samples)
{
    const size_t n_lags = samples.size() / 2;
    size_t padded_len = 1;
    while (padded_len < samples.size() + n_lags)
        padded_len *= 2;
    samples.resize(padded_len);
    Eigen::FFT<float> transform;
    std::vector<gr_complex> spectrum;
    transform.fwd(spectrum, samples);
    for (gr_complex& bin : spectrum)
        bin = std::norm(bin);
    transform.inv(samples, spectrum);
    std::vector<float> magnitudes(n_lags);
    for (size_t lag = 0; lag < n_lags; ++lag)
        magnitudes[lag] = std::abs(samples[lag]);
    return magnitudes;
}

std::optional<double> period_of(const std::vector<gr_complex>& samples)
{
    const std::vector<float> match = autocorrelation_magnitudes(samples);
    if (match.size() < 2 * shortest_period_samples)
        return std::nullopt;
    const auto first = match.begin() + shortest_period_samples;
    const auto last = match.end() - peak_width_samples - 1;
    std::vector<float> sorted(first, last);
    const auto median = sorted.begin() + static_cast<long>(sorted.size() / 2);
    std::nth_element(sorted.begin(), median, sorted.end());
    const float highest = *std::max_element(first, last);
    if (!(highest > least_peak_over_median * *median))
        return std::nullopt;

    const auto flank = std::find_if(first, last, [&](float value) {
        return value >= least_share_of_highest_peak * highest;
    });
    const auto peak = std::max_element(flank, flank + peak_width_samples);
    // A lone burst matches parts of itself too, but not again at twice the lag.
    const auto lag = peak - match.begin();
    if (lag + 1 < last - peak &&
        *std::max_element(peak + lag - 1, peak + lag + 2) < least_share_at_twice * *peak)
        return std::nullopt;
    return static_cast<double>(lag) + parabolic_peak(peak[-1], peak[0], peak[1]);
}

//! The pilots of long frames are too small a share of the samples to show in their
//! autocorrelation. If they are the expected ones, their distance tells the period.
std::optional<double> spacing_of_pilots(const frame_layout& layout,
                                        const std::vector<gr_complex>& samples)
{
    narrowband_synchronizer synchronizer(layout);
    synchronizer.push(samples.data(), samples.size());
    std::vector<double> starts;
    while (const narrowband_frame* frame = synchronizer.next()) {
        if (frame->snr_db < least_telling_snr_db)
            return std::nullopt; // others may have been missed
        starts.push_back(frame->preamble_sample);
    }
    if (starts.size() < least_evenly_spaced_frames)
        return std::nullopt;
    const double spacing =
        (starts.back() - starts.front()) / static_cast<double>(starts.size() - 1);
    for (size_t k = 1; k < starts.size(); ++k)
        if (std::abs(starts[k] - starts[k - 1] - spacing) > period_tolerance_samples)
            return std::nullopt;
    return spacing;
}

std::vector<gr_complex> resampled(const std::vector<gr_complex>& samples, double step)
{
    const filter::mmse_fir_interpolator_cc interpolator;
    const auto count = static_cast<size_t>(
        static_cast<double>(samples.size() - interpolator.ntaps()) / step);
    std::vector<gr_complex> result(count);
    for (size_t i = 0; i < count; ++i) {
        const double position = static_cast<double>(i) * step;
        result[i] =
            interpolator.interpolate(&samples[static_cast<size_t>(position)],
                                     static_cast<float>(std::fmod(position, 1.0)));
    }
    return result;
}

//! The SNR of the first few frames' pilots, if they are those of \p options.
double pilot_fit_db(const frame_options& options, const std::vector<gr_complex>& samples)
{
    constexpr int frames_tried = 3;
    narrowband_synchronizer synchronizer((frame_layout(options)));
    synchronizer.push(samples.data(), samples.size());
    double best_db = no_fit_db;
    for (int count = 0; count < frames_tried; ++count)
        if (const narrowband_frame* frame = synchronizer.next())
            best_db = std::max(best_db, frame->snr_db);
    return best_db;
}

//! The fewest antennas that explain the pilots as well as any number does.
std::optional<int> antennas_heard(frame_options options,
                                  const std::vector<gr_complex>& samples)
{
    std::vector<double> fits_db;
    const int most = std::max(most_antennas_tried, options.n_tx);
    for (options.n_tx = 1; options.n_tx <= most; ++options.n_tx)
        fits_db.push_back(pilot_fit_db(options, samples));
    const double best_db = *std::max_element(fits_db.begin(), fits_db.end());
    if (best_db < least_telling_snr_db)
        return std::nullopt;
    const auto fewest = std::find_if(fits_db.begin(), fits_db.end(), [&](double fit_db) {
        return fit_db > best_db - equal_fit_db;
    });
    return static_cast<int>(fewest - fits_db.begin()) + 1;
}

} // namespace

frame_survey survey_frames(const frame_layout& layout, std::vector<gr_complex> samples)
{
    const gr_complex mean(
        std::accumulate(samples.begin(), samples.end(), cdouble(),
                        [](cdouble sum, cdouble next) { return sum + next; }) /
        static_cast<double>(samples.size()));
    for (gr_complex& sample : samples)
        sample -= mean;

    frame_survey survey;
    const double fit_db = pilot_fit_db(layout, samples);
    if (fit_db > no_fit_db)
        survey.snr_db = fit_db;
    survey.period_samples = period_of(samples);
    if (!survey.period_samples)
        survey.period_samples = spacing_of_pilots(layout, samples);
    if (!survey.period_samples)
        return survey;

    const double period = *survey.period_samples;
    const double difference = std::abs(period - layout.frame_samples());
    survey.has_other_period = difference > period_tolerance_samples;
    const double stretch = period / layout.frame_samples();
    if (survey.has_other_period &&
        (difference < least_layout_difference_samples ||
         pilot_fit_db(layout, resampled(samples, stretch)) > fit_db))
        survey.rate_ratio = 1.0 / stretch;
    else if (const auto heard = antennas_heard(layout, samples); heard != layout.n_tx)
        survey.n_tx = heard;
    return survey;
}

} // namespace gr::drip
