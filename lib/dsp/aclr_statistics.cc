// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/aclr_statistics.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_interpolator.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/error_ratio.h>
#include <gnuradio/drip/limits.h>
#include <gnuradio/fft/fft.h>
#include <gnuradio/fft/window.h>

#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

namespace gr::drip {
namespace {

constexpr int welch_len = aclr_statistics::fft_len;

// The mean is known only at the end, so powers are counted on a fixed scale. A float's
// leading bits are one: 256 steps per octave, here from 2^-80 to 2^40.
constexpr int dropped_bits = 15;
constexpr int first_power_bin = (127 - 80) << 8;
constexpr int n_power_bins = 120 << 8;

//! The bin that \p power falls in, and as a fraction how far into it.
double power_position(float power)
{
    uint32_t bits = 0;
    std::memcpy(&bits, &power, sizeof(bits));
    return std::clamp(bits * (1.0 / (1 << dropped_bits)) - first_power_bin, 0.0,
                      n_power_bins - 1.0);
}

double power_in_bin(long bin)
{
    const uint32_t bits = (2 * (bin + first_power_bin) + 1) << (dropped_bits - 1);
    float power = 0.0F;
    std::memcpy(&power, &bits, sizeof(power));
    return power;
}

} // namespace

struct aclr_sums {
    std::vector<double> spectrum = std::vector<double>(welch_len);
    std::vector<double> histogram = std::vector<double>(n_power_bins);
    double n_segments = 0.0;
    double energy = 0.0;

    void merge(const aclr_sums& other)
    {
        for (int bin = 0; bin < welch_len; ++bin)
            spectrum[bin] += other.spectrum[bin];
        for (int bin = 0; bin < n_power_bins; ++bin)
            histogram[bin] += other.histogram[bin];
        n_segments += other.n_segments;
        energy += other.energy;
    }

    //! Both in bins. One that an edge cuts counts in part.
    double band_power(double centre, double width) const
    {
        double power = 0.0;
        for (int bin = 0; bin < welch_len; ++bin) {
            const double distance = std::abs(bin - welch_len / 2.0 - centre);
            power += spectrum[bin] * std::clamp(width / 2 - distance + 0.5, 0.0, 1.0);
        }
        return power;
    }

    void read_levels(aclr_reading& reading) const
    {
        std::vector<double> from_bin(n_power_bins);
        std::partial_sum(histogram.rbegin(), histogram.rend(), from_bin.rbegin());
        reading.n_samples = static_cast<uint64_t>(from_bin[0]);
        const double count = std::max(from_bin[0], 1.0);
        reading.mean_power_db = to_db(energy / count);
        const auto rare = std::partition_point(
            from_bin.begin(), from_bin.end(), [&](double n) { return n > 1e-4 * count; });
        if (rare != from_bin.begin())
            reading.peak_db =
                to_db(power_in_bin(rare - from_bin.begin() - 1)) - reading.mean_power_db;
        for (int level = 0; level < aclr_statistics::n_levels; ++level) {
            const double level_db = level * aclr_statistics::level_step_db;
            const double position = power_position(
                static_cast<float>(from_db(reading.mean_power_db + level_db)));
            const int bin = static_cast<int>(position);
            reading.levels_db.push_back(level_db);
            reading.ccdf.push_back((from_bin[bin] - (position - bin) * histogram[bin]) /
                                   count);
        }
    }
};

struct aclr_statistics::impl {
    double width_bins = 0.0;
    double spacing_bins = 0.0;
    gr::fft::fft_complex_fwd fft{ welch_len };
    std::vector<float> window = gr::fft::window::blackman_harris(welch_len);
    std::vector<std::vector<gr_complex>> pending;   //!< per stream, less than a segment
    std::vector<stream_interpolator> interpolators; //!< per stream, or none
    aclr_sums open;
    aclr_sums closed;

    //! Welch's method, with segments that overlap by half.
    void add(std::vector<gr_complex>& segment, const gr_complex* samples, size_t count)
    {
        while (count > 0) {
            const size_t run = std::min(count, welch_len - segment.size());
            append_finite(segment, samples, run);
            for (size_t i = segment.size() - run; i < segment.size(); ++i) {
                const float power = std::norm(segment[i]);
                open.energy += power;
                open.histogram[static_cast<int>(power_position(power))] += power > 0.0F;
            }
            samples += run;
            count -= run;
            if (segment.size() < welch_len)
                return;
            // Not VOLK's product, which can leave the thread flushing subnormals to zero.
            std::transform(segment.begin(), segment.end(), window.begin(),
                           fft.get_inbuf(), std::multiplies<>());
            fft.execute();
            const gr_complex* bins = fft.get_outbuf();
            for (int bin = 0; bin < welch_len; ++bin)
                open.spectrum[bin ^ (welch_len / 2)] += std::norm(bins[bin]);
            ++open.n_segments;
            segment.erase(segment.begin(), segment.begin() + welch_len / 2);
        }
    }

    aclr_reading read(const aclr_sums& sums) const
    {
        aclr_reading reading;
        const double own = sums.band_power(0.0, width_bins);
        reading.lower_db =
            error_ratio_db(sums.band_power(-spacing_bins, width_bins), own);
        reading.upper_db = error_ratio_db(sums.band_power(spacing_bins, width_bins), own);
        reading.adjacent_db = std::max(reading.lower_db, reading.upper_db);
        const double scale =
            std::max(sums.n_segments, 1.0) * welch_len *
            std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
        for (const double power : sums.spectrum)
            reading.spectrum_db.push_back(to_db(power / scale));
        sums.read_levels(reading);
        return reading;
    }
};

aclr_statistics::aclr_statistics(int n_channels, const aclr_options& options)
    : d_impl(std::make_unique<impl>())
{
    d_impl->pending.resize(check_count("n_channels", n_channels, 1, max_antennas));
    const int factor = check_count("interpolation", options.interpolation, 1, 16);
    if (factor > 1)
        d_impl->interpolators.assign(n_channels, stream_interpolator(factor));
    const double rate = factor * check_range("samp_rate", options.samp_rate, 1e-9, 1e12);
    const double width =
        check_range("bandwidth_hz", options.bandwidth_hz, rate / 64, rate);
    const double spacing =
        check_range("spacing_hz", options.spacing_hz.value_or(width), width, rate);
    if (2 * spacing + width > rate * (1 + 1e-9))
        throw std::invalid_argument(
            "the adjacent channels do not fit: samp_rate must be at least 2 spacing_hz + "
            "bandwidth_hz, which is 4 samples per symbol at a roll-off of 0.25; or "
            "raise interpolation");
    d_impl->width_bins = width / rate * welch_len;
    d_impl->spacing_bins = spacing / rate * welch_len;
}

aclr_statistics::~aclr_statistics() = default;

void aclr_statistics::add(const gr_complex* const* streams, size_t n_samples)
{
    for (size_t n = 0; n < d_impl->pending.size(); ++n) {
        if (d_impl->interpolators.empty()) {
            d_impl->add(d_impl->pending[n], streams[n], n_samples);
            continue;
        }
        const auto& points = d_impl->interpolators[n].process(streams[n], n_samples);
        d_impl->add(d_impl->pending[n], points.data(), points.size());
    }
}

aclr_reading aclr_statistics::reading() const
{
    aclr_sums all = d_impl->closed;
    all.merge(d_impl->open);
    return d_impl->read(all);
}

aclr_reading aclr_statistics::end_interval()
{
    const aclr_sums ended = std::exchange(d_impl->open, {});
    d_impl->closed.merge(ended);
    return d_impl->read(ended);
}

void aclr_statistics::reset() { d_impl->open = d_impl->closed = {}; }

void aclr_statistics::restart_streams()
{
    for (auto& segment : d_impl->pending)
        segment.clear();
    for (auto& interpolator : d_impl->interpolators)
        interpolator.restart();
}

} // namespace gr::drip
