// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_demodulator.h"

#include "common/checks.h"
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

} // namespace

frame_demodulator::frame_demodulator(const frame_layout& layout, int user)
    : d_layout(layout),
      d_user(check_count("user", user, 0, max_users - 1)),
      d_pilots(precoded_pilots(user)),
      d_sounding(sounding_sequences(layout))
{
}

bool frame_demodulator::is_sounding(const synchronized_frame& frame)
{
    const int len = std::min(d_layout.pilot_len, d_layout.body_len);
    d_expected.resize(len);
    weighted_sum(frame.channel.data(), row_pointers(d_sounding).data(), d_layout.n_tx,
                 d_expected.data(), len);
    return std::norm(inner_product(d_expected.data(), frame.body.data(), len)) >
           0.35 * stream_energy(frame.body.data(), len) *
               stream_energy(d_expected.data(), len);
}

bytes frame_demodulator::decide(const gr_complex* in,
                                int n_symbols,
                                const constellation& alphabet)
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
        const float level = std::clamp(std::abs(error), 0.5F, 2.0F);
        d_drift += drift_loop_gain * phase / tracking_step;
        d_tap *= std::polar(1.0F - level_loop_gain * (level - 1.0F),
                            -phase_loop_gain * phase - d_drift * count);
    }
    d_result.error_power = error_energy / n_symbols;
    return pack_patterns(patterns, alphabet.bits_per_symbol());
}

const demodulated_frame& frame_demodulator::demodulate(const synchronized_frame& frame)
{
    d_result.sounding = is_sounding(frame);
    d_result.header.reset();
    d_result.payload_ok = false;
    const gr_complex* in = frame.body.data();
    const gr_complex gain(inner_product(d_pilots.data(), in, d_pilots.size()));
    if (!d_result.sounding && std::norm(gain) > 1e-30F) {
        d_tap = static_cast<float>(d_pilots.size()) / gain;
        d_drift = 0.0F;
        in += frame_layout::precoded_pilot_len;
        const auto header = frame_header::decode(decide(
            in, frame_layout::header_len, constellation_of(frame_header().modulation)));
        if (header && header->user == d_user)
            d_result.header = header;
    }
    if (!d_result.header) {
        d_result.symbols.clear();
        return d_result;
    }

    bytes& payload = d_result.payload;
    payload = decide(in + frame_layout::header_len, d_layout.payload_len(),
                     constellation_of(d_result.header->modulation));
    scramble(payload, d_result.header->payload_seed());
    d_result.payload_ok = checksum_holds(payload.data(), payload.size()) &&
                          d_result.header->length <= payload.size() - checksum_bytes;
    return d_result;
}

} // namespace gr::drip
