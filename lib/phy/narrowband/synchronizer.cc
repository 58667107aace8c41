// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/narrowband/synchronizer.h"

#include "core/units.h"
#include "dsp/peak_finder.h"
#include "dsp/rotation.h"
#include "dsp/stream_math.h"

#include <volk/volk.h>

#include <numeric>
#include <utility>

namespace gr::drip {
namespace {

constexpr int search_len = 32;    // symbols searched at a time
constexpr int search_overlap = 2; // so that a peak's flank is not taken for the peak
constexpr int refine_reach = 2;   // symbols by which refining can move a guess
// A preamble gives about SNR / (SNR + 1); noise reaches this once in 400,000 tries.
constexpr float detection_threshold = 0.45F;
constexpr double worst_misfit = 0.6;

//! Moves \p value towards the minimum of cost(), by a parabola through three points.
template <typename Cost>
void descend(double& value, double step, Cost cost)
{
    const double centre = value;
    const double middle = cost();
    value = centre - step;
    const double below = cost();
    value = centre + step;
    const double above = cost();
    value =
        centre + step * std::clamp(parabolic_peak(-below, -middle, -above), -2.0, 2.0);
}

} // namespace

dc_estimator narrowband_dc_estimator(const frame_layout& layout)
{
    constexpr int segment_len = 8;
    constexpr int pulse_tails_len = 12;
    const int signal_len =
        layout.postamble_start() + frame_layout::postamble_len - layout.preamble_start;
    const int silent_len = layout.frame_len - signal_len - pulse_tails_len;
    return { layout.frame_samples(), segment_len * layout.sps,
             std::max(1, silent_len / 2 / segment_len) };
}

narrowband_synchronizer::narrowband_synchronizer(const frame_layout& layout)
    : d_layout(layout),
      d_sampler(layout),
      d_dc(narrowband_dc_estimator(layout)),
      d_pilots(antenna_pilots(layout))
{
    // Without its mean, the template does not answer to a tone or to a DC offset.
    const auto carrier = pilot_carrier(layout);
    for (size_t i = 1; i < carrier.size(); ++i)
        d_pilot_steps.push_back(carrier[i] * std::conj(carrier[i - 1]));
    const gr_complex mean =
        std::accumulate(d_pilot_steps.begin(), d_pilot_steps.end(), gr_complex()) /
        static_cast<float>(d_pilot_steps.size());
    for (const gr_complex phasor : d_pilot_steps)
        d_template.push_back((phasor - mean) / (1.0F - std::norm(mean)));
    d_frame.channel.resize(layout.n_tx);
    reset();
}

void narrowband_synchronizer::reset()
{
    d_cursor = d_sampler.margin() + refine_reach * d_layout.sps;
    d_samples.assign(d_cursor, 0.0F);
    d_found.reset();
    d_dc.forget_timing();
}

void narrowband_synchronizer::push(const gr_complex* samples, size_t n_samples)
{
    const long keep_from = d_cursor - d_sampler.margin() - refine_reach * d_layout.sps;
    if (!d_found && keep_from > 0) {
        const long used = std::min<long>(keep_from, d_samples.size());
        d_samples.erase(d_samples.begin(), d_samples.begin() + used);
        d_cursor -= used;
    }
    append_finite(d_samples, samples, n_samples);
    d_dc.remove(d_samples.data() + (d_samples.size() - n_samples), n_samples, d_pushed);
    d_pushed += static_cast<int64_t>(n_samples);
}

// Products of neighbouring symbols lose the carrier offset and the channel's phase, and
// keep the phase steps that the pilots of all antennas share.
std::optional<narrowband_synchronizer::timing> narrowband_synchronizer::search()
{
    const int n_steps = static_cast<int>(d_pilot_steps.size());
    const int n_lags = search_len + search_overlap;
    const int n_products = n_lags + n_steps;
    d_symbols.resize(n_products + 1);
    d_products.resize(n_products);
    d_magnitudes.resize(n_products);

    gr_complex best = 0.0F;
    gr_complex best_correlation = 0.0F; // with the mean, without which it would be biased
    double best_lag = search_len;
    for (const double half : { 0.0, 0.5 }) {
        d_sampler.sample(d_samples.data(), d_cursor + half * d_layout.sps,
                         d_symbols.data(), n_products + 1);
        volk_32fc_x2_multiply_conjugate_32fc(d_products.data(), d_symbols.data() + 1,
                                             d_symbols.data(), n_products);
        volk_32fc_magnitude_32f(d_magnitudes.data(), d_products.data(), n_products);
        double level = std::accumulate(&d_magnitudes[0], &d_magnitudes[n_steps], 0.0);
        for (int lag = 0; lag < n_lags; ++lag) {
            const gr_complex match(
                inner_product(d_template.data(), &d_products[lag], n_steps));
            const double least = detection_threshold * level;
            if (std::norm(match) > std::max<double>(least * least, std::norm(best))) {
                best = match;
                best_correlation =
                    inner_product(d_pilot_steps.data(), &d_products[lag], n_steps);
                best_lag = lag + half;
            }
            level += d_magnitudes[lag + n_steps] - d_magnitudes[lag];
        }
    }
    if (best_lag >= search_len)
        return std::nullopt;
    return timing{ d_cursor + best_lag * d_layout.sps,
                   std::arg(best_correlation) / (2 * pi) };
}

void narrowband_synchronizer::extract(const timing& at, int n_symbols)
{
    const long first = static_cast<long>(at.position) - d_sampler.margin();
    d_rotated.resize((n_symbols - 1) * d_layout.sps + 2 * d_sampler.margin());
    const gr_complex step(std::polar(1.0, -2 * pi * at.offset / d_layout.sps));
    rotate_samples(&d_samples[first], d_rotated.data(), d_rotated.size(), 1.0F, step);
    d_symbols.resize(n_symbols);
    d_sampler.sample(d_rotated.data(), at.position - first, d_symbols.data(), n_symbols);
}

//! Estimates the channel, and returns the share of the energy that it leaves unexplained.
double narrowband_synchronizer::misfit(const timing& guess)
{
    const int len = d_pilots.cols();
    extract(guess, len);
    double explained = 0.0;
    for (int n = 0; n < d_layout.n_tx; ++n) {
        d_frame.channel[n] =
            inner_product(d_pilots.row(n), d_symbols.data(), len) / (1.0 * len);
        explained += len * std::norm(d_frame.channel[n]);
    }
    const double total = stream_energy(d_symbols.data(), len);
    return total > 0.0 ? 1.0 - explained / total : 1.0;
}

// A line of sight gathers the pilots' energy into two short stretches, and then several
// offsets fit nearly alike. So all near the guess are tried, on sums of a few symbols.
double narrowband_synchronizer::best_offset_near(const timing& guess)
{
    constexpr int sum_len = 4;
    constexpr double reach = 0.025;
    const int n_sums = d_pilots.cols() / sum_len;
    extract(guess, d_pilots.cols());
    stream_matrix sums(d_layout.n_tx, n_sums);
    for (int n = 0; n < sums.rows(); ++n)
        for (int i = 0; i < d_pilots.cols(); ++i)
            sums(n, i / sum_len) += d_symbols[i] * std::conj(d_pilots(n, i));

    std::vector<gr_complex> tone(n_sums, 1.0F);
    const int n_steps = static_cast<int>(reach / offset_step());
    float most = 0.0F;
    int best_step = 0;
    for (int step = -n_steps; step <= n_steps; ++step) {
        const gr_complex phasor(std::polar(1.0, 2 * pi * sum_len * step * offset_step()));
        for (int i = 1; i < n_sums; ++i)
            tone[i] = tone[i - 1] * phasor;
        float explained = 0.0F;
        for (int n = 0; n < sums.rows(); ++n)
            explained +=
                std::norm(gr_complex(inner_product(tone.data(), sums.row(n), n_sums)));
        if (explained > most) {
            most = explained;
            best_step = step;
        }
    }
    return guess.offset + best_step * offset_step();
}

// Maximum likelihood over timing, carrier offset and channel, one coordinate at a time.
bool narrowband_synchronizer::refine(timing& guess)
{
    const auto cost = [&] { return misfit(guess); };
    guess.offset = best_offset_near(guess);
    if (cost() > (1.0 + worst_misfit) / 2)
        return false;
    descend(guess.position, 0.25 * d_layout.sps, cost);
    guess.offset = best_offset_near(guess);
    descend(guess.position, 0.06 * d_layout.sps, cost);
    descend(guess.offset, offset_step() / 2, cost);
    const double left = std::max(cost(), 1e-7);
    d_frame.snr_db = to_db((1.0 - left) / left);
    d_frame.carrier_offset_hz = guess.offset * d_layout.samp_rate / d_layout.sps;
    return left < worst_misfit;
}

const narrowband_frame* narrowband_synchronizer::next()
{
    const int sps = d_layout.sps;
    const auto holds = [&](double position, int n_symbols) {
        return position + n_symbols * sps + d_sampler.margin() <= d_samples.size();
    };
    const int n_pilots = d_pilots.cols();
    while (!d_found) {
        if (!holds(d_cursor, search_len + search_overlap + refine_reach + n_pilots))
            return nullptr;
        auto guess = search();
        d_cursor =
            guess ? std::lround(guess->position) + sps : d_cursor + search_len * sps;
        if (guess && refine(*guess))
            d_found = guess;
    }
    if (!holds(d_found->position, n_pilots + d_layout.body_len))
        return nullptr;
    extract(*d_found, n_pilots + d_layout.body_len);
    d_frame.body.assign(d_symbols.begin() + n_pilots, d_symbols.end());
    d_cursor =
        std::lround(d_found->position) + (d_layout.frame_len - search_len / 2) * sps;
    d_frame.preamble_sample = static_cast<double>(d_pushed) -
                              static_cast<double>(d_samples.size()) + d_found->position;
    d_found.reset();
    d_frame.pilots_damaged =
        d_frame.snr_db < std::exchange(d_last_snr_db, d_frame.snr_db) - 3.0;
    return &d_frame;
}

} // namespace gr::drip
