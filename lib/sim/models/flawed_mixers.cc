// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/flawed_mixers.h"

#include "core/checks.h"
#include "core/units.h"
#include "sim/models/keyed_draws.h"

namespace gr::drip {
namespace {

double flaw_amplitude(double db)
{
    return db <= no_flaw_db ? 0.0 : std::sqrt(from_db(db));
}

} // namespace

void radio_flaws::validate() const
{
    check_range("phase_noise_deg", phase_noise_deg, 0.0, 20.0);
    check_range("drift_deg", drift_deg, 0.0, 180.0);
    check_range("image_db", image_db, no_flaw_db, 0.0);
    check_range("carrier_db", carrier_db, no_flaw_db, 0.0);
    check_range("dc_db", dc_db, no_flaw_db, 0.0);
}

double room_full_scale(int n_tx, double leakage_db)
{
    constexpr double beam_rms = 0.35; // of full scale
    return n_tx * std::sqrt(from_db(std::max(leakage_db, room_reference_db))) / beam_rms;
}

flawed_mixers::flawed_mixers(const radio_flaws& flaws,
                             uint64_t seed,
                             int oscillator,
                             double full_scale)
    : d_flaws(flaws),
      d_seed(seed),
      d_oscillator(oscillator),
      d_image(flaw_amplitude(flaws.image_db)),
      d_spur(oscillator == sending ? flaw_amplitude(flaws.carrier_db)
                                   : full_scale * flaw_amplitude(flaws.dc_db))
{
}

void flawed_mixers::oscillate(const sample_run& run) const
{
    if (d_flaws.phase_noise_deg == 0.0 && d_flaws.drift_deg == 0.0)
        return;
    multiply_by_knots(run, [this](int64_t knot, double time_s) {
        const double deg =
            d_flaws.phase_noise_deg * wander(d_seed, drawn::oscillator_noise,
                                             d_oscillator, static_cast<double>(knot)) +
            d_flaws.drift_deg * wander(d_seed, drawn::oscillator_drift, d_oscillator,
                                       time_s / drift_step_s);
        return std::polar(1.0F, static_cast<float>(to_radians(deg)));
    });
}

void flawed_mixers::mix(int chain, const sample_run& run) const
{
    if (d_image == 0.0 && d_spur == 0.0)
        return;
    const auto phasor = [&](uint64_t what, double amplitude) {
        const auto key = static_cast<uint64_t>(chain);
        return gr_complex(
            std::polar(amplitude, pi * draw({ d_seed, what, d_oscillator, key })));
    };
    add_image_and_spur(run, phasor(drawn::image_phase, d_image),
                       phasor(drawn::spur_phase, d_spur));
}

} // namespace gr::drip
