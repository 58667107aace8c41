// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/soft_decisions.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::drip {
namespace {

// A Gray code folds: each bit is decided by the distance from the last bit's boundary.
void decide_on_grid(const constellation& alphabet,
                    const std::vector<gr_complex>& symbols,
                    const std::vector<float>& sinrs,
                    float* soft_bit)
{
    const int bits_per_axis = alphabet.bits_per_symbol() / 2;
    const float step = std::sqrt(least_distance_squared(alphabet));
    for (size_t i = 0; i < symbols.size(); ++i)
        for (float distance : { symbols[i].real(), symbols[i].imag() }) {
            float fold = 0.25F * step * static_cast<float>(1 << bits_per_axis);
            for (int bit = 0; bit < bits_per_axis; ++bit) {
                *soft_bit++ = 2.0F * step * sinrs[i] * distance;
                distance = fold - std::abs(distance);
                fold *= 0.5F;
            }
        }
}

void decide_on_ring(const constellation& alphabet,
                    const std::vector<gr_complex>& symbols,
                    const std::vector<float>& sinrs,
                    float* soft_bit)
{
    const std::vector<gr_complex>& points = alphabet.points();
    for (size_t i = 0; i < symbols.size(); ++i)
        for (int bit = alphabet.bits_per_symbol() - 1; bit >= 0; --bit) {
            std::array<float, 2> nearest = { INFINITY, INFINITY };
            for (size_t pattern = 0; pattern < points.size(); ++pattern) {
                float& least = nearest[pattern >> bit & 1];
                least = std::min(least, std::norm(symbols[i] - points[pattern]));
            }
            *soft_bit++ = sinrs[i] * (nearest[0] - nearest[1]);
        }
}

} // namespace

float least_distance_squared(const constellation& alphabet)
{
    // In a Gray code, patterns 0 and 1 are neighbours.
    return std::norm(alphabet.points()[1] - alphabet.points()[0]);
}

void soft_decisions(const constellation& alphabet,
                    const std::vector<gr_complex>& symbols,
                    const std::vector<float>& sinrs,
                    std::vector<float>& soft_bits)
{
    soft_bits.resize(symbols.size() * alphabet.bits_per_symbol());
    const bool is_grid = alphabet.name() == "qpsk" || alphabet.name().back() == 'm';
    (is_grid ? decide_on_grid : decide_on_ring)(alphabet, symbols, sinrs,
                                                soft_bits.data());
}

} // namespace gr::drip
