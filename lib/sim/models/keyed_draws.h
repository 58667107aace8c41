// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>

// Random values that depend on their keys alone, so that they can be drawn in any order.
namespace gr::drip {

//! From -1 to 1, and always the same for the same \p keys.
inline double draw(std::initializer_list<uint64_t> keys)
{
    uint64_t state = 0;
    for (const uint64_t key : keys) { // SplitMix64's finaliser
        state += key + 0x9E3779B97F4A7C15;
        state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
        state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
        state ^= state >> 31;
    }
    return static_cast<double>(static_cast<int64_t>(state)) * 0x1p-63;
}

//! A smooth random curve of unit RMS, which takes a new value at each whole \p position.
inline double wander(uint64_t seed, uint64_t what, uint64_t key, double position)
{
    const double whole = std::floor(position);
    const double share = position - whole;
    const auto knot = static_cast<uint64_t>(whole);
    // Uniform draws have a variance of 1/3, and straight lines between them keep 2/3.
    return std::sqrt(4.5) *
           ((1 - share) * draw({ seed, what, key, knot }) +
            (share > 0.0 ? share * draw({ seed, what, key, knot + 1 }) : 0.0));
}

//! The second key of each model's draws. The virtual radio has those below 256.
namespace drawn {
enum : uint16_t {
    furniture_x = 256,
    furniture_y,
    limb_rcs,
    gait_phase,
    breath_phase,
    user_range,
    user_angle,
    user_heading,
    leakage_phase,
    oscillator_noise,
    oscillator_drift,
    image_phase,
    spur_phase,
};
} // namespace drawn

} // namespace gr::drip
