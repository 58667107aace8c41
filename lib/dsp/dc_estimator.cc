// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/dc_estimator.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int power_memory_periods = 16;
// The radar sums over many frames, and sees an offset far under the noise.
constexpr double offset_memory_periods = 256;
constexpr double recent_memory_periods = 8;
// In variances of the estimate.
constexpr double least_significant_offset = 12.0;
constexpr double least_significant_change = 30.0;
constexpr double least_noise_power = 1e-20;

} // namespace

dc_estimator::dc_estimator(int period_samples, int segment_samples, int n_quiet)
    : d_period_samples(period_samples),
      d_segment_samples(segment_samples),
      d_n_quiet(n_quiet),
      d_segments((period_samples + segment_samples - 1) / segment_samples)
{
}

gr_complex dc_estimator::offset() const
{
    return std::norm(d_estimate.value) * d_estimate.weight > least_significant_offset
               ? gr_complex(d_estimate.value)
               : gr_complex();
}

void dc_estimator::forget_timing()
{
    std::fill(d_segments.begin(), d_segments.end(), segment());
}

void dc_estimator::enter(int64_t position)
{
    if (position / d_period_samples == d_period)
        return;
    end_period();
    d_period = position / d_period_samples;
}

void dc_estimator::add(const gr_complex* samples, size_t n_samples, int64_t position)
{
    for (const gr_complex* end = samples + n_samples; samples < end;) {
        enter(position);
        const auto place = static_cast<int>(position % d_period_samples);
        const int room = std::min(d_segment_samples - place % d_segment_samples,
                                  d_period_samples - place);
        const auto count = static_cast<int>(std::min<int64_t>(room, end - samples));
        segment& filling = d_segments[place / d_segment_samples];
        cdouble sum = filling.sum;
        double energy = filling.energy;
        for (int i = 0; i < count; ++i) {
            const cdouble sample = samples[i];
            sum += sample;
            energy += std::norm(sample);
        }
        filling.sum = sum;
        filling.energy = energy;
        filling.count += count;
        samples += count;
        position += count;
    }
}

void dc_estimator::remove(gr_complex* samples, size_t n_samples, int64_t position)
{
    for (const gr_complex* end = samples + n_samples; samples < end;) {
        const int64_t count = std::min<int64_t>(
            d_period_samples - position % d_period_samples, end - samples);
        add(samples, count, position);
        if (const gr_complex now = offset(); now != gr_complex())
            std::for_each(samples, samples + count, [now](auto& each) { each -= now; });
        samples += count;
        position += count;
    }
}

//! None if too little of the period was received for it to hold the silence.
std::vector<dc_estimator::segment*> dc_estimator::quietest_segments()
{
    std::vector<segment*> whole;
    cdouble total = 0.0;
    for (segment& each : d_segments)
        if (each.count == d_segment_samples) {
            whole.push_back(&each);
            total += each.sum;
        }
    if (whole.size() + 2 * d_n_quiet < d_segments.size() || whole.size() <= d_n_quiet)
        return {};

    const double len = d_segment_samples;
    const cdouble centre = d_estimate.weight > 0.0
                               ? d_estimate.value
                               : total / (len * static_cast<double>(whole.size()));
    for (segment* each : whole) {
        const double power =
            (each->energy - 2 * (each->sum * std::conj(centre)).real()) / len +
            std::norm(centre);
        each->n_periods = std::min(each->n_periods + 1, power_memory_periods);
        each->usual_power += (power - each->usual_power) / each->n_periods;
    }
    std::nth_element(whole.begin(), whole.begin() + static_cast<long>(d_n_quiet),
                     whole.end(), [](const segment* a, const segment* b) {
                         return a->usual_power < b->usual_power;
                     });
    whole.resize(d_n_quiet);
    return whole;
}

void dc_estimator::end_period()
{
    cdouble sum = 0.0;
    double energy = 0.0;
    double count = 0.0;
    for (const segment* quiet : quietest_segments()) {
        sum += quiet->sum;
        energy += quiet->energy;
        count += quiet->count;
    }
    for (segment& each : d_segments)
        each = { 0.0, 0.0, 0, each.usual_power, each.n_periods };
    if (count == 0.0)
        return;

    const cdouble mean = sum / count;
    const double variance =
        std::max(energy / count - std::norm(mean), least_noise_power) / count;
    // A new gain or frequency brings a new offset, and warming moves it.
    if (d_estimate.weight > 0.0 &&
        std::norm(mean - d_estimate.value) >
            least_significant_change * (variance + 1.0 / d_estimate.weight)) {
        d_estimate = d_recent = {};
        forget_timing();
    }
    d_estimate.add(mean, variance, offset_memory_periods);
    d_recent.add(mean, variance, recent_memory_periods);
    if (std::norm(d_recent.value - d_estimate.value) * d_recent.weight >
        least_significant_offset)
        d_estimate = d_recent;
}

void dc_estimator::running_mean::add(cdouble next, double variance, double memory)
{
    weight += 1.0 / variance - weight / memory;
    value += (next - value) / (variance * weight);
}

} // namespace gr::drip
