// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/amplifier.h>

#include "array/checks.h"
#include "array/units.h"

namespace gr::drip {
namespace {

// A sample designed to sit on the level may exceed it by single-precision rounding.
constexpr double level_rounding = 2e-6;

// Saleh's fit to a travelling-wave tube (IEEE Trans. Commun. 29(11), 1981).
constexpr double saleh_amplitude_beta = 1.1517;
constexpr double saleh_phase_alpha = 4.0033;
constexpr double saleh_phase_beta = 9.1040;

//! \param curve maps a sample and its drive, its power over the level, to the output
template <typename Curve>
size_t amplify(
    const gr_complex* in, gr_complex* out, size_t n_samples, double level_db, Curve curve)
{
    const double per_level = 1.0 / from_db(level_db);
    size_t above = 0;
    for (size_t i = 0; i < n_samples; ++i) {
        const double drive = std::norm(cdouble(in[i])) * per_level;
        above += drive > 1.0 + level_rounding ? 1 : 0;
        out[i] = std::isfinite(drive) ? curve(in[i], drive) : gr_complex();
    }
    return above;
}

gr_complex saleh_curve(gr_complex sample, double drive)
{
    // Scaled so that the output peaks at the level, at twice its amplitude in.
    const double squared = drive / (4.0 * saleh_amplitude_beta);
    const double phase = saleh_phase_alpha * squared / (1.0 + saleh_phase_beta * squared);
    return sample * std::polar(static_cast<float>(1.0 / (1.0 + drive / 4.0)),
                               static_cast<float>(phase));
}

} // namespace

void amplifier_options::validate() const
{
    check_choice("model", model, { "clip", "rapp", "saleh" });
    check_range("level_db", level_db, -100.0, 100.0);
    check_range("smoothness", smoothness, 0.1, 100.0);
}

amplifier::amplifier(const amplifier_options& options) : d_options(options)
{
    options.validate();
}

void amplifier::set_level_db(double level_db)
{
    amplifier_options next = d_options;
    next.level_db = level_db;
    next.validate();
    d_options = next;
}

size_t amplifier::process(const gr_complex* in, gr_complex* out, size_t n_samples)
{
    const auto run = [&](auto curve) {
        return amplify(in, out, n_samples, d_options.level_db, curve);
    };
    if (d_options.model == "saleh")
        return run(saleh_curve);
    if (d_options.model == "rapp")
        return run([p = static_cast<float>(d_options.smoothness)](gr_complex sample,
                                                                  double drive) {
            // Above the level, drive^p is factored out so that it cannot overflow.
            const double excess = std::max(drive, 1.0);
            const auto knee = static_cast<float>(std::min(drive, 1.0) / excess);
            return sample *
                   static_cast<float>(std::pow(1 + std::pow(knee, p), -0.5F / p) /
                                      std::sqrt(excess));
        });
    return run([](gr_complex sample, double drive) {
        return drive > 1.0 + level_rounding
                   ? sample * static_cast<float>(1.0 / std::sqrt(drive))
                   : sample;
    });
}

} // namespace gr::drip
