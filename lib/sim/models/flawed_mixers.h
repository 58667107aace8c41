// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/room_echoes.h>

#include <algorithm>
#include <array>
#include <utility>

namespace gr::drip {

//! An oscillator's phase takes a new value this often, which keeps it within 50 kHz.
constexpr double phase_noise_step_s = 1e-5;
constexpr double drift_step_s = 30.0;

//! The leakage comes by these paths.
constexpr std::array<double, 3> leakage_delays_s = { 0.0, 4e-9, 11e-9 };
constexpr std::array<double, 3> leakage_paths_db = { 0.0, -10.0, -16.0 };

//! A run of one chain's samples.
struct sample_run {
    gr_complex* samples;
    size_t count;
    int64_t first; //!< its number since the device was opened
    double samp_rate;
};

//! Multiplies by straight lines through at_knot(knot, time_s), phase_noise_step_s apart.
template <typename Knots>
void multiply_by_knots(const sample_run& run, const Knots& at_knot)
{
    const int64_t step = std::max(1LL, std::llround(phase_noise_step_s * run.samp_rate));
    const auto value_at = [&](int64_t knot) -> gr_complex {
        return at_knot(knot, static_cast<double>(knot * step) / run.samp_rate);
    };
    const int64_t end = run.first + static_cast<int64_t>(run.count);
    gr_complex to = value_at(run.first / step);
    for (int64_t knot = run.first / step; knot * step < end; ++knot) {
        const gr_complex from = std::exchange(to, value_at(knot + 1));
        const gr_complex slope = (to - from) / static_cast<float>(step);
        const int64_t begin = std::max(run.first, knot * step);
        const auto count = static_cast<int>(std::min(end, (knot + 1) * step) - begin);
        const auto past_knot = static_cast<int>(begin - knot * step);
        gr_complex* samples = run.samples + (begin - run.first);
        for (int i = 0; i < count; ++i)
            samples[i] *= from + slope * static_cast<float>(past_knot + i);
    }
}

//! Adds a mixer's image, and its carrier leak or DC offset.
inline void add_image_and_spur(const sample_run& run, gr_complex image, gr_complex spur)
{
    for (size_t i = 0; i < run.count; ++i)
        run.samples[i] += image * std::conj(run.samples[i]) + spur;
}

//! The mixers of one direction of a radio, on one oscillator.
class DRIP_API flawed_mixers
{
public:
    //! Oscillators with different numbers are independent.
    enum oscillator : uint8_t { sending, receiving, first_user };

    //! \param full_scale the receiver's, in the unit of the samples that mix() gets
    flawed_mixers(const radio_flaws& flaws,
                  uint64_t seed,
                  int oscillator,
                  double full_scale = 1.0);

    void oscillate(const sample_run& run) const;
    void mix(int chain, const sample_run& run) const;

private:
    radio_flaws d_flaws;
    uint64_t d_seed;
    uint64_t d_oscillator;
    double d_image;
    double d_spur;
};

//! The receiver's full scale in a room, as a path's amplitude: it leaves room for a
//! beam of the leakage, or of -40 dB if that is stronger.
DRIP_API double room_full_scale(int n_tx, double leakage_db);
//! The path gain in a room that counts as an echo of 0 dB.
constexpr double room_reference_db = -40.0;

} // namespace gr::drip
