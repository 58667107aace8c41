// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/narrowband/demodulator.h"

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

// The tap follows the decisions once per step, in a second-order loop for its phase.
constexpr int tracking_step = 32;
constexpr float phase_loop_gain = 0.5F;
constexpr float drift_loop_gain = 0.08F;
constexpr float level_loop_gain = 0.15F;

//! Of \p heard, taken as a multiple of \p known plus noise.
float sinr_against(const std::vector<gr_complex>& known, const gr_complex* heard)
{
    constexpr double most_sinr = 1e6;
    const double signal = std::norm(inner_product(known.data(), heard, known.size())) /
                          stream_energy(known.data(), known.size());
    const double rest = stream_energy(heard, known.size()) - signal;
    return static_cast<float>(signal / std::max(rest, signal / most_sinr + 1e-300));
}

} // namespace

narrowband_demodulator::narrowband_demodulator(const frame_layout& layout, int user)
    : d_layout(layout),
      d_user(check_count("user", user, 0, max_users - 1)),
      d_pilots(precoded_pilots(user)),
      d_sounding(sounding_sequences(layout)),
      d_codec(layout)
{
}

bool narrowband_demodulator::is_sounding(const narrowband_frame& frame)
{
    const int len = std::min(d_layout.pilot_len, d_layout.body_len);
    d_expected.resize(len);
    weighted_sum(frame.channel.data(), row_pointers(d_sounding).data(), d_layout.n_tx,
                 d_expected.data(), len);
    return std::norm(inner_product(d_expected.data(), frame.body.data(), len)) >
           0.35 * stream_energy(frame.body.data(), len) *
               stream_energy(d_expected.data(), len);
}

bytes narrowband_demodulator::decide(const gr_complex* in,
                                     int n_symbols,
                                     const constellation& alphabet,
                                     bool is_coded)
{
    bytes patterns(n_symbols);
    d_result.symbols.resize(n_symbols);
    d_expected.resize(tracking_step);
    double error_energy = 0.0;
    for (int first = 0; first < n_symbols; first += tracking_step) {
        const int count = std::min(tracking_step, n_symbols - first);
        gr_complex* out = &d_result.symbols[first];
        for (int i = 0; i < count; ++i) {
            out[i] = in[first + i] * d_tap;
            patterns[first + i] = static_cast<uint8_t>(alphabet.decide(out[i]));
            d_expected[i] = alphabet.points()[patterns[first + i]];
            error_energy += std::norm(out[i] - d_expected[i]);
        }
        const gr_complex error(inner_product(d_expected.data(), out, count) /
                               stream_energy(d_expected.data(), count));
        const float phase = std::arg(error);
        const float level = is_coded ? 1.0F : std::clamp(std::abs(error), 0.5F, 2.0F);
        d_drift += drift_loop_gain * phase / tracking_step;
        d_tap *= std::polar(1.0F - level_loop_gain * (level - 1.0F),
                            -phase_loop_gain * phase - d_drift * count);
    }
    d_result.error_power = error_energy / n_symbols;
    return pack_patterns(patterns, alphabet.bits_per_symbol());
}

std::optional<frame_header> narrowband_demodulator::read_header(const gr_complex* in,
                                                                gr_complex tap)
{
    d_tap = tap;
    d_drift = 0.0F;
    const auto plain =
        frame_header::decode(decide(in, frame_layout::header_len,
                                    constellation_of(frame_header().modulation), false));
    if (plain && plain->rate == code_rate::none)
        return plain;
    if (d_layout.payload_len(true) <= 0)
        return std::nullopt;
    d_tap = tap;
    d_drift = 0.0F;
    decide(in, frame_layout::coded_header_len, constellation_of(0), true);
    return d_codec.read_coded_header(
        { d_result.symbols, std::vector(d_result.symbols.size(), d_sinr) });
}

void narrowband_demodulator::measure_header(const frame_header& header)
{
    const std::vector<gr_complex> known = d_codec.header_symbols(header);
    d_sinr = sinr_against(known, d_result.symbols.data());
    if (header.rate != code_rate::none)
        d_tap *= static_cast<float>(
            known.size() /
            std::abs(inner_product(known.data(), d_result.symbols.data(), known.size())));
}

const demodulated_frame& narrowband_demodulator::demodulate(const narrowband_frame& frame)
{
    d_result.sounding = is_sounding(frame);
    d_result.header.reset();
    d_result.sinr_db.reset();
    d_result.payload_ok = false;
    const gr_complex* in = frame.body.data();
    const gr_complex gain(inner_product(d_pilots.data(), in, d_pilots.size()));
    if (!d_result.sounding && std::norm(gain) > 1e-30F) {
        d_sinr = sinr_against(d_pilots, in);
        const auto header =
            read_header(in + d_pilots.size(), static_cast<float>(d_pilots.size()) / gain);
        if (header && header->user == d_user) {
            d_result.header = header;
            measure_header(*header);
        }
        d_result.sinr_db = to_db(d_sinr);
    }
    if (!d_result.header) {
        d_result.symbols.clear();
        return d_result;
    }

    const frame_header& header = *d_result.header;
    const bool is_coded = header.rate != code_rate::none;
    const int count = d_layout.payload_len(is_coded);
    d_result.payload = decide(in + d_layout.body_len - count, count,
                              constellation_of(header.modulation), is_coded);
    d_result.payload_ok =
        is_coded ? d_codec.read_payload(header,
                                        { d_result.symbols, std::vector(count, d_sinr) },
                                        d_result.payload)
                 : frame_codec::check_payload(header, d_result.payload);
    return d_result;
}

} // namespace gr::drip
