// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wideband/preamble.h"

#include "core/units.h"
#include "dsp/stream_math.h"
#include "phy/wideband/sequences.h"

#include <gnuradio/drip/wideband.h>

#include <array>

namespace gr::drip {
namespace {

constexpr int short_lag = frame_layout::wideband_preamble_period;
constexpr int long_lag = 4 * short_lag;
// The first period holds the rise and the channel's echoes, and the end its early paths.
constexpr int settled_start = short_lag;
constexpr int settled_len = frame_layout::wideband_preamble_len - 3 * short_lag / 2;
constexpr int folded_periods = settled_len / short_lag;

constexpr double least_repetition = 0.33; // noise passes in one window of a million
constexpr double least_lead_over_other_lags = 0.25;
constexpr std::array other_lags = { 13, 19 };

constexpr int carrier_memory = 64;             // bursts
constexpr double oscillator_wander_rad = 0.03; // over the long lag
constexpr double least_jump_rad = 0.2;
constexpr double trusted_repetition = 0.9;

//! Of \p samples with those \p lag later, over their power.
cdouble repetition(const gr_complex* samples, int len, int lag)
{
    const double power = stream_energy(samples, len) / len + 1e-100;
    return inner_product(samples, samples + lag, len - lag) / ((len - lag) * power);
}

} // namespace

std::optional<double> find_repetition(const gr_complex* window)
{
    constexpr int len = preamble_window_len;
    static const std::vector<gr_complex> ones(len, 1.0F);
    // Without the mean, since a DC offset repeats too.
    const double dc_power =
        std::norm(inner_product(ones.data(), window, len) / double{ len });
    const double all_power = stream_energy(window, len) / len;
    const double power = all_power - dc_power;
    const auto at_lag = [&](int lag) {
        return (inner_product(window, window + lag, len - lag) / double(len - lag) -
                dc_power) /
               power;
    };
    constexpr double rounding = 1e-5;
    if (!(power > rounding * all_power))
        return std::nullopt;
    const cdouble repeated = at_lag(short_lag);
    if (std::norm(repeated) < least_repetition * least_repetition)
        return std::nullopt;
    for (const int lag : other_lags)
        if (std::abs(repeated) - std::abs(at_lag(lag)) > least_lead_over_other_lags)
            return std::arg(repeated) / short_lag;
    return std::nullopt;
}

double repeated_power(const gr_complex* preamble)
{
    constexpr int count = frame_layout::wideband_preamble_len - short_lag;
    return std::abs(inner_product(preamble, preamble + short_lag, count)) / count;
}

double carrier_tracker::add(const gr_complex* preamble)
{
    const cdouble near = repetition(preamble + settled_start, settled_len, short_lag);
    const cdouble far = repetition(preamble + settled_start, settled_len, long_lag);
    if (std::abs(far) > trusted_repetition &&
        std::abs(std::arg(far * std::conj(d_long_lag))) > least_jump_rad)
        d_count = 0;
    d_count = std::min(d_count + 1, carrier_memory);
    d_short_lag += (near - d_short_lag) / double(d_count);
    d_long_lag += (far - d_long_lag) / double(d_count);
    const double share = std::clamp(std::norm(d_long_lag), 1e-3, 1.0);
    const double of_noise = (1.0 / share - 1.0) / (2 * (settled_len - long_lag));
    d_variance =
        (of_noise + std::pow(oscillator_wander_rad, 2)) / d_count / (long_lag * long_lag);
    return to_db(std::abs(near) / std::max(1.0 - std::abs(near), 1e-6));
}

double carrier_tracker::offset() const
{
    const double rough = std::arg(d_short_lag) / short_lag;
    return rough + std::arg(d_long_lag * std::polar(1.0, -rough * long_lag)) / long_lag;
}

preamble_check::preamble_check(const frame_layout& layout)
    : d_tones(preamble_tones(layout))
{
    std::vector<int> used;
    for (const int tone : d_tones) {
        used.push_back(tone * (layout.block_len / short_lag));
        const auto& all = layout.subcarriers;
        d_columns.push_back(static_cast<int>(
            std::find(all.begin(), all.end(), used.back()) - all.begin()));
    }
    const stream_matrix block = preamble_block(layout);
    cmatrix period(layout.n_tx, short_lag);
    for (int n = 0; n < layout.n_tx; ++n)
        std::copy_n(block.row(n), short_lag, period.row(n));
    d_spectra = to_subcarriers(period, d_tones);
}

bool preamble_check::agrees(const gr_complex* preamble,
                            const stream_matrix& channel) const
{
    static const std::array<cdouble, short_lag> phasors = [] {
        std::array<cdouble, short_lag> made;
        for (int i = 0; i < short_lag; ++i)
            made[i] = std::polar(1.0 / std::sqrt(short_lag), -2 * pi * i / short_lag);
        return made;
    }();
    std::array<cdouble, short_lag> period{};
    for (int i = 0; i < folded_periods * short_lag; ++i)
        period[i % short_lag] +=
            cdouble(preamble[settled_start + i]) / double{ folded_periods };

    cdouble overlap = 0.0;
    double heard_power = 0.0;
    double expected_power = 0.0;
    for (int t = 0; t < d_spectra.cols(); ++t) {
        cdouble heard = 0.0;
        for (int i = 0; i < short_lag; ++i)
            heard += period[i] * phasors[d_tones[t] * i & (short_lag - 1)];
        cdouble expected = 0.0;
        for (int n = 0; n < channel.rows(); ++n)
            expected += cdouble(channel(n, d_columns[t])) * d_spectra(n, t);
        overlap += heard * std::conj(expected);
        heard_power += std::norm(heard);
        expected_power += std::norm(expected);
    }
    constexpr double chance = 1e-4; // that unrelated tones agree so well
    constexpr double enough_agreement = 0.6;
    constexpr double most_level_ratio = 2.0;
    const double least =
        std::min(1.0 - std::pow(chance, 1.0 / (d_spectra.cols() - 1)), enough_agreement);
    const double level = std::abs(overlap) / expected_power;
    return std::norm(overlap) > least * heard_power * expected_power &&
           level > 1.0 / most_level_ratio && level < most_level_ratio;
}

} // namespace gr::drip
