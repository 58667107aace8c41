// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wideband/sequences.h"

#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/wideband.h>

#include <numeric>

namespace gr::drip {
namespace {

constexpr int flattening_rounds = 40;
constexpr int flattening_points_per_sample = 4;

/*!
 * One row of unit magnitudes, whose signal has low peaks. It starts as a chirp. Each
 * round makes the envelope constant, and then keeps only the phases that this gives the
 * tones.
 */
cmatrix flat_envelope_spectrum(const std::vector<int>& tones, int period)
{
    const auto [lowest, highest] = std::minmax_element(tones.begin(), tones.end());
    const double span = *highest - *lowest + 1;
    cmatrix spectrum(1, static_cast<int>(tones.size()));
    for (int i = 0; i < spectrum.cols(); ++i)
        spectrum(0, i) = std::polar(1.0, -pi * tones[i] * tones[i] / span);
    const auto keep_phases = [](cmatrix values) {
        for (cdouble& value : values)
            value = std::polar(1.0, std::arg(value));
        return values;
    };
    // to_subcarriers() and its inverse take no block that is longer than this.
    const int points = std::min(flattening_points_per_sample * period, max_block_len);
    for (int round = 0; round < flattening_rounds; ++round)
        spectrum = keep_phases(to_subcarriers(
            keep_phases(from_subcarriers(spectrum, tones, points)), tones));
    return spectrum;
}

//! Antenna n is delayed by n / n_tx of a period, so that they form no beam.
cmatrix delayed_per_antenna(const std::vector<int>& tones, int period, int n_tx)
{
    const cmatrix spectrum = flat_envelope_spectrum(tones, period);
    cmatrix delayed(n_tx, spectrum.cols());
    for (int n = 0; n < n_tx; ++n)
        for (int i = 0; i < spectrum.cols(); ++i)
            delayed(n, i) =
                spectrum(0, i) * std::polar(1.0, -2 * pi * tones[i] * n / n_tx);
    return delayed;
}

//! The indices of the subcarriers, from the lowest in frequency.
std::vector<int> ascending_order(const std::vector<int>& subcarriers)
{
    std::vector<int> order(subcarriers.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return subcarriers[a] < subcarriers[b]; });
    return order;
}

//! Whether \p index is one of \p count that are spread evenly over \p total.
bool is_among_spread(int index, int count, int total)
{
    return (int64_t{ index } * count + total / 2) % total + count >= total;
}

} // namespace

std::vector<int> preamble_tones(const frame_options& frame)
{
    const int spacing = frame.block_len / frame_layout::wideband_preamble_period;
    std::vector<int> tones;
    for (const int k : frame.subcarriers)
        if (k != 0 && k % spacing == 0)
            tones.push_back(k / spacing);
    return tones;
}

stream_matrix preamble_block(const frame_layout& layout)
{
    constexpr int period = frame_layout::wideband_preamble_period;
    const std::vector<int> tones = preamble_tones(layout);
    const cmatrix samples = scaled(
        from_subcarriers(delayed_per_antenna(tones, period, layout.n_tx), tones, period),
        std::sqrt(period / static_cast<double>(tones.size())));
    stream_matrix block(layout.n_tx, layout.block_len);
    for (int n = 0; n < block.rows(); ++n)
        for (int i = 0; i < block.cols(); ++i)
            block(n, i) = gr_complex(samples(n, i % period));
    return block;
}

std::vector<cmatrix> pilot_spectra(const frame_layout& layout)
{
    const cmatrix first = scaled(
        delayed_per_antenna(layout.subcarriers, layout.block_len, layout.n_tx),
        std::sqrt(layout.block_len / static_cast<double>(layout.subcarriers.size())));
    std::vector<cmatrix> spectra(layout.pilot_blocks, first);
    for (int block = 0; block < layout.pilot_blocks; ++block)
        for (int n = 0; n < layout.n_tx; ++n) {
            const cdouble cover =
                std::polar(1.0, 2 * pi * n * block / layout.pilot_blocks);
            for (int i = 0; i < first.cols(); ++i)
                spectra[block](n, i) *= cover;
        }
    return spectra;
}

stream_matrix pilot_block_samples(const frame_layout& layout)
{
    stream_matrix samples(layout.n_tx, layout.pilot_blocks * layout.block_len);
    int first = 0;
    for (const cmatrix& spectrum : pilot_spectra(layout)) {
        const cmatrix block =
            from_subcarriers(spectrum, layout.subcarriers, layout.block_len);
        for (int n = 0; n < layout.n_tx; ++n)
            std::copy(block.row(n), block.row(n + 1), samples.row(n) + first);
        first += layout.block_len;
    }
    return samples;
}

symbol_map wideband_symbol_map(const frame_layout& layout, int user)
{
    const int count = static_cast<int>(layout.subcarriers.size());
    const std::vector<int> order = ascending_order(layout.subcarriers);
    const std::vector<gr_complex> known =
        precoded_pilots(user, layout.blocks_per_burst * count);
    symbol_map map;
    map.pilots.resize(known.size());
    const int n_head = layout.header_blocks * count;
    for (int block = 0; block < layout.blocks_per_burst; ++block) {
        const bool is_header = block < layout.header_blocks;
        for (int i = 0; i < count; ++i) {
            const bool is_pilot =
                is_header
                    ? is_among_spread(block * count + i,
                                      n_head - frame_layout::coded_header_len, n_head)
                    : is_among_spread(i, layout.tracking_pilots(), count);
            const int symbol = block * count + order[i];
            if (is_pilot)
                map.pilots[symbol] = known[block * count + i];
            else
                (is_header ? map.header : map.payload).push_back(symbol);
        }
    }
    return map;
}

} // namespace gr::drip
