// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/amplifier_fit.h>

#include "core/checks.h"
#include "core/units.h"

#include <boost/math/tools/minima.hpp>
#include <unsupported/Eigen/FFT>

#include <numeric>

namespace gr::drip {
namespace {

using cvector = std::vector<cdouble>;

constexpr int least_capture_len = 512;
// Dropped at both ends, where a shift by a fraction of a sample rings.
constexpr long ringing_len = 32;
// A delay this near a whole sample, in periods of the bandwidth, counts as the
// amplifier's own. So captures that came aligned are fitted as they are.
constexpr double own_delay_periods = 0.02;

void check_capture(const std::string& name, const std::vector<gr_complex>& samples)
{
    check_count("the number of samples in the " + name,
                static_cast<long long>(samples.size()), least_capture_len,
                max_capture_len);
    double peak = 0.0;
    for (size_t i = 0; i < samples.size(); ++i) {
        const double power = std::norm(cdouble(samples[i]));
        if (!(power < 1e24))
            throw std::invalid_argument("sample " + std::to_string(i) + " of the " +
                                        name + " is NaN, infinite or above 1e12");
        peak = std::max(peak, power);
    }
    if (peak < 1e-24)
        throw std::invalid_argument("the " + name + " is silent");
}

//! Calls visit(bin, factor) with the factors that advance a spectrum's signal.
template <typename Visit>
void for_each_advance(size_t size, double advance_samples, Visit visit)
{
    const cdouble step = std::polar(1.0, 2 * pi * advance_samples / size);
    cdouble factor = std::polar(1.0, -pi * advance_samples);
    for (size_t i = 0; i < size; ++i, factor *= step)
        visit(i ^ (size / 2), factor); // from the lowest frequency up
}

//! Where the correlation peaks, between the samples.
double find_delay(Eigen::FFT<double>& fft, const cvector& cross_spectrum, long output_len)
{
    cvector correlation;
    fft.inv(correlation, cross_spectrum);
    long lag = std::max_element(
                   correlation.begin(), correlation.end(),
                   [](cdouble a, cdouble b) { return std::norm(a) < std::norm(b); }) -
               correlation.begin();
    if (lag >= output_len)
        lag -= static_cast<long>(correlation.size());
    const auto mismatch = [&](double fraction) {
        cdouble sum;
        for_each_advance(
            cross_spectrum.size(), lag + fraction,
            [&](size_t bin, cdouble factor) { sum += cross_spectrum[bin] * factor; });
        return -std::abs(sum);
    };
    return lag + boost::math::tools::brent_find_minima(mismatch, -1.0, 1.0, 14).first;
}

double occupied_share(const cvector& spectrum)
{
    const size_t size = spectrum.size();
    std::vector<double> below(size);
    for (size_t i = 0; i < size; ++i)
        below[i] = std::norm(spectrum[i ^ (size / 2)]);
    std::partial_sum(below.begin(), below.end(), below.begin());
    const auto edge = [&](double share) {
        return std::lower_bound(below.begin(), below.end(), share * below.back());
    };
    return static_cast<double>(edge(0.995) - edge(0.005) + 1) / size;
}

void remove_phase(aligned_captures& captures)
{
    cdouble cross;
    double input_energy = 0.0;
    double output_energy = 0.0;
    for (size_t i = 0; i < captures.input.size(); ++i) {
        const cdouble in = captures.input[i];
        const cdouble out = captures.output[i];
        cross += out * std::conj(in);
        input_energy += std::norm(in);
        output_energy += std::norm(out);
    }
    // Even a hard limiter leaves 78 % of its output's power in line with its input.
    if (!(std::norm(cross) > 0.5 * input_energy * output_energy))
        throw std::invalid_argument(
            "the output does not resemble the input at any delay; the captures must hold "
            "the same signal, at one sample rate and carrier, with I and Q in one order");
    captures.phase_deg = to_degrees(std::arg(cross));
    const gr_complex back(std::conj(cross) / std::abs(cross));
    for (gr_complex& sample : captures.output)
        sample *= back;
}

} // namespace

aligned_captures align_captures(const std::vector<gr_complex>& input,
                                const std::vector<gr_complex>& output)
{
    check_capture("input", input);
    check_capture("output", output);
    size_t size = 2;
    while (size < input.size() + output.size())
        size *= 2;
    // Eigen's FFT, since GNU Radio's would spend longer planning this size than using it.
    Eigen::FFT<double> fft;
    const auto spectrum_of = [&](const std::vector<gr_complex>& samples) {
        cvector padded(samples.begin(), samples.end());
        padded.resize(size);
        cvector spectrum;
        fft.fwd(spectrum, padded);
        return spectrum;
    };
    aligned_captures aligned;
    cvector cross_spectrum = spectrum_of(input);
    aligned.bandwidth_share = occupied_share(cross_spectrum);
    cvector output_spectrum = spectrum_of(output);
    for (size_t bin = 0; bin < size; ++bin)
        cross_spectrum[bin] = std::conj(cross_spectrum[bin]) * output_spectrum[bin];
    const auto output_len = static_cast<long>(output.size());
    aligned.delay_samples = find_delay(fft, cross_spectrum, output_len);
    const long lag = std::lround(aligned.delay_samples);
    if (std::abs(aligned.delay_samples - lag) * aligned.bandwidth_share <
        own_delay_periods)
        aligned.delay_samples = lag;

    for_each_advance(size, aligned.delay_samples,
                     [&](size_t bin, cdouble factor) { output_spectrum[bin] *= factor; });
    cvector advanced;
    fft.inv(advanced, output_spectrum);
    const long end = std::min(static_cast<long>(input.size()), output_len - lag);
    for (long i = std::max(0L, -lag) + ringing_len; i < end - ringing_len; ++i) {
        aligned.input.push_back(input[i]);
        aligned.output.emplace_back(advanced[i]);
    }
    remove_phase(aligned);
    return aligned;
}

} // namespace gr::drip
