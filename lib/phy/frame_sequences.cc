// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_sequences.h"

#include "core/units.h"

#include <gnuradio/drip/constellation.h>

namespace gr::drip {
namespace {

constexpr uint32_t pilot_seed = 1;
constexpr uint32_t sounding_seed = 2;
constexpr uint32_t first_user_seed = 16;

bytes random_bytes(size_t count, uint32_t seed)
{
    bytes data(count);
    scramble(data, seed);
    return data;
}

// Smoothed phase steps of 90 degrees, as in GMSK. After a root raised cosine of roll-off
// 0.25 they peak at 1.1 dB, where QPSK has 5 dB.
std::vector<gr_complex> smooth_phase_sequence(int len, uint32_t seed)
{
    const bytes data = random_bytes(len + 2, seed);
    const auto sign = [&](int i) { return data[i] < 128 ? 1.0 : -1.0; };
    std::vector<gr_complex> sequence(len);
    double phase = 0.0;
    for (int i = 0; i < len; ++i) {
        phase += pi / 2 * (0.15 * sign(i) + 0.7 * sign(i + 1) + 0.15 * sign(i + 2));
        sequence[i] = gr_complex(std::polar(1.0, phase));
    }
    return sequence;
}

//! Shifts \p carrier by one more cycle per pilot_len on each antenna.
template <typename Clock>
stream_matrix shift_per_antenna(const frame_layout& layout,
                                const std::vector<gr_complex>& carrier,
                                Clock clock)
{
    stream_matrix shifted(layout.n_tx, static_cast<int>(carrier.size()));
    for (int n = 0; n < shifted.rows(); ++n) {
        const double step = 2 * pi * (n - (layout.n_tx - 1) / 2.0) / layout.pilot_len;
        for (int i = 0; i < shifted.cols(); ++i)
            shifted(n, i) = carrier[i] * gr_complex(std::polar(1.0, step * clock(i)));
    }
    return shifted;
}

} // namespace

void scramble(bytes& data, uint32_t seed)
{
    uint32_t state = (2 * seed + 1) * 0x9E3779B1U; // odd, so never zero
    for (uint8_t& byte : data) {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        byte ^= static_cast<uint8_t>(state >> 24);
    }
}

std::vector<gr_complex> pilot_carrier(const frame_layout& layout)
{
    return smooth_phase_sequence(2 * layout.pilot_len, pilot_seed);
}

// The shifts reverse in the second half. Otherwise a carrier offset would look like a
// renumbering of the antennas.
stream_matrix antenna_pilots(const frame_layout& layout)
{
    const int last = 2 * layout.pilot_len - 1;
    return shift_per_antenna(layout, pilot_carrier(layout),
                             [last](int i) { return std::min(i, last - i); });
}

stream_matrix sounding_sequences(const frame_layout& layout)
{
    const int len = layout.body_len + frame_layout::postamble_len;
    // It goes on from the pilots' last phase, since a jump would raise a peak.
    const gr_complex last_pilot = pilot_carrier(layout).back();
    auto carrier = smooth_phase_sequence(len, sounding_seed);
    for (gr_complex& symbol : carrier)
        symbol *= last_pilot;
    return shift_per_antenna(layout, carrier, [](int i) { return i; });
}

std::vector<gr_complex> precoded_pilots(int user, int count)
{
    const constellation qpsk("qpsk");
    std::vector<gr_complex> pilots;
    for (const uint8_t byte : random_bytes(count, first_user_seed + user))
        pilots.push_back(qpsk.points()[byte >> 6]);
    return pilots;
}

} // namespace gr::drip
