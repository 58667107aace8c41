// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wideband/demodulator.h"

#include "core/checks.h"
#include "core/units.h"
#include "dsp/peak_finder.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>

#include <numeric>

namespace gr::drip {
namespace {

constexpr int delay_points_per_sample = 4;
constexpr int least_delay_reach = 4;
// Unrelated symbols explain 1 / n of n pilots by chance, and this much more hardly ever.
constexpr double least_explained_pilots = 13.0;
constexpr double most_sinr = 1e6;
constexpr double most_clock_offset_ppm = 25.0;
constexpr double clock_wander_ppm = 0.1;         // from one burst to the next
constexpr double phase_wander_per_sample = 3e-6; // as a variance: 0.03 rad in 300 samples
// A subcarrier's own noise is measured over its neighbours, and believed only as far as
// it stands out from the rest.
constexpr int noise_neighbours = 4;
constexpr float chance_excess_of_noise = 0.5F;

double slope_rate_per_ppm(const frame_layout& layout)
{
    return 1e-6 * layout.stride() * 2 * pi / layout.block_len;
}

} // namespace

wideband_demodulator::wideband_demodulator(const frame_layout& layout, int user)
    : d_layout(layout),
      d_user(check_count("user", user, 0, max_users - 1)),
      d_count(static_cast<int>(layout.subcarriers.size())),
      d_centre(
          std::accumulate(layout.subcarriers.begin(), layout.subcarriers.end(), 0.0) /
          d_count),
      d_spread(0.0),
      d_map(wideband_symbol_map(layout, user)),
      d_sounding(pilot_spectra(layout).front()),
      d_codec(layout),
      d_smoother(layout),
      d_delay_search(layout.subcarriers, delay_points_per_sample * layout.block_len)
{
    for (const int k : layout.subcarriers)
        d_spread += std::pow(k - d_centre, 2) / d_count;
    const int n_head = layout.header_blocks * d_count;
    for (int symbol = 0; symbol < n_head + d_count; ++symbol)
        if (d_map.pilots[symbol] != 0.0F)
            (symbol < n_head ? d_head_pilots : d_tracking_pilots)
                .push_back(symbol < n_head ? symbol : symbol - n_head);
    d_slope.rate_variance =
        std::pow(most_clock_offset_ppm * slope_rate_per_ppm(layout), 2);
}

double wideband_demodulator::clock_offset_ppm() const
{
    return d_slope.rate / slope_rate_per_ppm(d_layout);
}

std::vector<gr_complex> wideband_demodulator::phase_ramp(double phase, double slope) const
{
    std::vector<gr_complex> phasors(d_count);
    const cdouble step = std::polar(1.0, -slope);
    cdouble phasor = 0.0;
    for (int i = 0; i < d_count; ++i) {
        const int k = d_layout.subcarriers[i];
        const bool follows = i > 0 && k == d_layout.subcarriers[i - 1] + 1;
        phasor = follows ? phasor * step : std::polar(1.0, phase - slope * k);
        phasors[i] = gr_complex(phasor);
    }
    return phasors;
}

wideband_demodulator::coarse_response
wideband_demodulator::find_path(const stream_matrix& body)
{
    const int n_points = d_delay_search.block_len();
    std::vector<gr_complex> response(d_count);
    double power = 0.0;
    for (const int symbol : d_head_pilots) {
        response[symbol % d_count] +=
            body.data()[symbol] * std::conj(d_map.pilots[symbol]);
        power += std::norm(cdouble(body.data()[symbol]));
    }
    const gr_complex* taps = d_delay_search.to_delays(response.data());
    const auto level_at = [&](int point) {
        return std::sqrt(std::norm(cdouble(taps[wrapped(point, n_points)])));
    };
    // Further off, the pilots' spacing could repeat the path.
    const int reach =
        delay_points_per_sample *
        std::clamp(d_layout.block_prefix().prefix_len() / 2, least_delay_reach,
                   std::max(least_delay_reach, d_layout.block_len / 12));
    int best = 0;
    for (int point = -reach; point <= reach; ++point)
        if (level_at(point) > level_at(best))
            best = point;
    const double between =
        std::clamp(parabolic_peak(level_at(best - 1), level_at(best), level_at(best + 1)),
                   -1.0, 1.0);

    coarse_response path{ phase_ramp(0.0, 2 * pi * (best + between) / n_points), {} };
    const auto n_pilots = static_cast<double>(d_head_pilots.size());
    cdouble gain = 0.0;
    for (const int symbol : d_head_pilots)
        gain += cdouble(body.data()[symbol] * std::conj(d_map.pilots[symbol] *
                                                        path.phasors[symbol % d_count])) /
                n_pilots;
    path.gains.assign(d_count, gr_complex(gain));
    const double signal = std::norm(gain);
    path.noise = std::max(power / n_pilots - signal, signal / most_sinr) + 1e-30;
    path.sinr = signal / path.noise;
    path.explains_pilots =
        n_pilots * signal > least_explained_pilots * (signal + path.noise);
    return path;
}

void wideband_demodulator::fit_locally(const stream_matrix& body,
                                       coarse_response& path) const
{
    const std::vector<int>& subcarriers = d_layout.subcarriers;
    const auto [lowest, highest] =
        std::minmax_element(subcarriers.begin(), subcarriers.end());
    const int span = *highest - *lowest + 1;
    const int n_pilots = static_cast<int>(d_head_pilots.size());
    // A triangle that reaches about two pilots of each block to either side.
    const int reach = std::min(span, 2 * span * d_layout.header_blocks / n_pilots + 1);
    const int origin = reach - *lowest;
    std::vector<cdouble> products;
    std::vector<cdouble> sums(span + 2 * reach);
    std::vector<double> weights(sums.size(), 1e-9);
    for (const int symbol : d_head_pilots) {
        const int i = symbol % d_count;
        products.emplace_back(body.data()[symbol] *
                              std::conj(d_map.pilots[symbol] * path.phasors[i]));
        for (int offset = 1 - reach; offset < reach; ++offset) {
            const double weight = 1.0 - std::abs(offset) / static_cast<double>(reach);
            sums[origin + subcarriers[i] + offset] += weight * products.back();
            weights[origin + subcarriers[i] + offset] += weight;
        }
    }
    for (int i = 0; i < d_count; ++i)
        path.gains[i] =
            gr_complex(sums[origin + subcarriers[i]] / weights[origin + subcarriers[i]]);

    // Each pilot is predicted from the others (leave-one-out), or noise would fit too.
    double power = 1e-30;
    double predicted_power = 1e-30;
    double agreement = 0.0;
    for (int p = 0; p < n_pilots; ++p) {
        const int place = origin + subcarriers[d_head_pilots[p] % d_count];
        const cdouble predicted = (sums[place] - products[p]) / (weights[place] - 1.0);
        power += std::norm(products[p]);
        predicted_power += std::norm(predicted);
        agreement += (products[p] * std::conj(predicted)).real();
    }
    const double share =
        std::pow(std::max(agreement, 0.0), 2) / (power * predicted_power);
    path.sinr = share / std::max(1.0 - share, 1.0 / most_sinr);
    path.noise = power / n_pilots / (1.0 + path.sinr);
    // Chance agreement counts twice here: once from each side.
    path.explains_pilots = n_pilots * share > 2 * least_explained_pilots;
}

bool wideband_demodulator::is_sounding(const wideband_frame& frame) const
{
    std::vector<gr_complex> expected(d_count);
    for (int n = 0; n < d_layout.n_tx; ++n)
        for (int i = 0; i < d_count; ++i)
            expected[i] += frame.channel(n, i) * gr_complex(d_sounding(n, i));
    constexpr double least_share = 0.2;
    return std::norm(inner_product(expected.data(), frame.body.data(), d_count)) >
           least_share * stream_energy(expected.data(), d_count) *
               stream_energy(frame.body.data(), d_count);
}

std::optional<frame_header> wideband_demodulator::read_header(const stream_matrix& body,
                                                              const coarse_response& path)
{
    if (!path.explains_pilots)
        return std::nullopt;
    d_symbols.values.clear();
    d_symbols.sinrs.clear();
    for (const int symbol : d_map.header) {
        const gr_complex gain =
            path.gains[symbol % d_count] * path.phasors[symbol % d_count];
        const float power = std::norm(gain) + 1e-36F;
        d_symbols.values.push_back(body.data()[symbol] * std::conj(gain) / power);
        d_symbols.sinrs.push_back(static_cast<float>(power / path.noise));
    }
    const auto header = d_codec.read_coded_header(d_symbols);
    return header && header->user == d_user ? header : std::nullopt;
}

void wideband_demodulator::estimate_response(const stream_matrix& body,
                                             const coarse_response& path,
                                             const frame_header& header)
{
    const int n_blocks = d_layout.header_blocks;
    std::vector<gr_complex> measured(d_map.pilots.begin(),
                                     d_map.pilots.begin() + n_blocks * d_count);
    const std::vector<gr_complex> known = d_codec.header_symbols(header);
    for (size_t i = 0; i < known.size(); ++i)
        measured[d_map.header[i]] = known[i];
    stream_matrix response(1, d_count);
    for (int block = 0; block < n_blocks; ++block)
        for (int i = 0; i < d_count; ++i) {
            gr_complex& value = measured[block * d_count + i];
            value = body(block, i) * std::conj(value * path.phasors[i]);
            response(0, i) += value / static_cast<float>(n_blocks);
        }
    d_smoother.smooth(response);
    std::vector<float> errors(d_count);
    d_response.resize(d_count);
    for (int i = 0; i < d_count; ++i) {
        for (int block = 0; block < n_blocks; ++block)
            errors[i] +=
                std::norm(measured[block * d_count + i] - response(0, i)) / n_blocks;
        d_response[i] = response(0, i) * path.phasors[i];
    }
    estimate_noise(errors);
}

void wideband_demodulator::estimate_noise(const std::vector<float>& errors)
{
    const auto least = static_cast<float>(
        stream_energy(d_response.data(), d_count) / d_count / most_sinr + 1e-36);
    const float mean = std::accumulate(errors.begin(), errors.end(), 0.0F) / d_count;
    d_noise.resize(d_count);
    double capacity = 0.0;
    for (int i = 0; i < d_count; ++i) {
        const auto first = errors.begin() + std::max(i - noise_neighbours, 0);
        const auto last = errors.begin() + std::min(i + noise_neighbours + 1, d_count);
        const float near = std::accumulate(first, last, 0.0F) / (last - first);
        d_noise[i] = std::max({ mean, near - chance_excess_of_noise * mean, least });
        capacity += std::log1p(std::norm(d_response[i]) / d_noise[i]) / d_count;
    }
    // The SINR of a flat channel that would carry as much.
    d_result.sinr_db = to_db(std::expm1(capacity));
}

void wideband_demodulator::track_pilots(const gr_complex* block,
                                        int first_symbol,
                                        kalman_filter& phase)
{
    std::vector<cdouble> products;
    cdouble sum = 0.0;
    double sinr_sum = 1e-30;
    double weighted_k = 0.0;
    for (const int i : d_tracking_pilots) {
        const double k = d_layout.subcarriers[i] - d_centre;
        const cdouble expected = cdouble(d_response[i] * d_map.pilots[first_symbol + i]) *
                                 std::polar(1.0, phase.value - d_slope.value * k);
        products.push_back(cdouble(block[i]) * std::conj(expected) /
                           double{ d_noise[i] });
        sum += products.back();
        sinr_sum += std::norm(expected) / d_noise[i];
        weighted_k += k * std::norm(expected) / d_noise[i];
    }
    // A block that a fault of the radio has cut holds no pilots.
    constexpr double least_level = 0.3;
    if (std::abs(sum) < least_level * sinr_sum)
        return;
    double tilt = 0.0;
    double leverage = 1e-30;
    for (size_t p = 0; p < products.size(); ++p) {
        const int i = d_tracking_pilots[p];
        const double k = d_layout.subcarriers[i] - d_centre - weighted_k / sinr_sum;
        tilt += k * (products[p] * std::conj(sum)).imag() / std::abs(sum);
        leverage += k * k * std::norm(d_response[i]) / d_noise[i];
    }
    phase.correct(std::arg(sum), 0.5 / sinr_sum);
    d_slope.correct(-tilt / leverage, 0.5 / leverage);
}

void wideband_demodulator::equalise_payload(const wideband_frame& frame)
{
    std::vector<gr_complex> taps(d_count);
    std::vector<float> sinrs(d_count);
    double sinr_sum = 1e-30;
    for (int i = 0; i < d_count; ++i) {
        sinrs[i] = std::norm(d_response[i]) / d_noise[i];
        taps[i] = std::conj(d_response[i]) / (std::norm(d_response[i]) + 1e-36F);
        sinr_sum += sinrs[i];
    }
    // Both filters start in the middle of the header, where the response was measured.
    const int stride = d_layout.stride();
    const double wander = phase_wander_per_sample * stride;
    const double start_variance = 0.5 / (d_layout.header_blocks * sinr_sum);
    kalman_filter phase{ 0.0, 0.0, start_variance,
                         frame.carrier_variance * stride * stride, 0.0 };
    d_slope = { 0.0, d_slope.rate, start_variance / d_spread,
                d_slope.rate_variance +
                    std::pow(clock_wander_ppm * slope_rate_per_ppm(d_layout), 2),
                0.0 };

    d_symbols.values.resize(d_map.payload.size());
    d_symbols.sinrs.resize(d_map.payload.size());
    size_t next = 0;
    for (int block = d_layout.header_blocks; block < d_layout.blocks_per_burst; ++block) {
        const double steps = next == 0 ? (d_layout.header_blocks + 1) / 2.0 : 1.0;
        phase.advance(steps, wander);
        d_slope.advance(steps, 0.0);
        const gr_complex* received = frame.body.row(block);
        track_pilots(received, block * d_count, phase);
        const auto phasors =
            phase_ramp(-phase.value - d_slope.value * d_centre, -d_slope.value);
        for (; next < d_map.payload.size() && d_map.payload[next] < (block + 1) * d_count;
             ++next) {
            const int i = d_map.payload[next] - block * d_count;
            d_symbols.values[next] = received[i] * taps[i] * phasors[i];
            d_symbols.sinrs[next] = sinrs[i];
        }
    }
}

// A payload that fails is still mostly right, and so gives each block many more pilots.
void wideband_demodulator::correct_blocks(const std::vector<gr_complex>& decoded)
{
    const size_t per_block = d_count - d_tracking_pilots.size();
    for (size_t first = 0; first < decoded.size(); first += per_block) {
        cdouble overlap = 0.0;
        for (size_t i = first; i < first + per_block; ++i)
            overlap +=
                cdouble(d_symbols.sinrs[i] * d_symbols.values[i] * std::conj(decoded[i]));
        const gr_complex phasor(std::polar(1.0, -std::arg(overlap)));
        for (size_t i = first; i < first + per_block; ++i)
            d_symbols.values[i] *= phasor;
    }
}

const demodulated_frame& wideband_demodulator::demodulate(const wideband_frame& frame)
{
    d_result = {};
    coarse_response path = find_path(frame.body);
    std::optional<frame_header> header = read_header(frame.body, path);
    if (!header) {
        d_result.sounding = is_sounding(frame);
        if (d_result.sounding)
            return d_result;
        if (path.explains_pilots)
            d_result.sinr_db = to_db(path.sinr);
        fit_locally(frame.body, path);
        header = read_header(frame.body, path);
    }
    if (!header) {
        if (path.explains_pilots)
            d_result.sinr_db = to_db(path.sinr);
        d_result.unserved = !d_result.sinr_db;
        return d_result;
    }

    d_result.header = header;
    estimate_response(frame.body, path, *header);
    const kalman_filter clock_before = d_slope;
    equalise_payload(frame);
    d_result.payload_ok = d_codec.read_payload(*header, d_symbols, d_result.payload);
    if (!d_result.payload_ok && header->rate != code_rate::none) {
        correct_blocks(d_codec.decoded_symbols(*header));
        d_result.payload_ok = d_codec.read_payload(*header, d_symbols, d_result.payload);
    }
    // Interference must not leave a wrong clock offset, which would fail every later
    // frame.
    if (std::abs(clock_offset_ppm()) > 4 * most_clock_offset_ppm)
        d_slope = clock_before;
    d_result.symbols = d_symbols.values;
    const constellation& alphabet = constellation_of(header->modulation);
    for (const gr_complex symbol : d_result.symbols)
        d_result.error_power +=
            std::norm(symbol - alphabet.points()[alphabet.decide(symbol)]);
    d_result.error_power /= static_cast<double>(d_result.symbols.size());
    return d_result;
}

} // namespace gr::drip
