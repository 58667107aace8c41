// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/amplifier.h>

#include "core/checks.h"
#include "core/units.h"
#include "sim/models/measured_response.h"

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

double check_level(double level_db)
{
    return check_range("level_db", level_db, -100.0, 100.0);
}

} // namespace

void amplifier_options::validate() const
{
    check_choice("model", model,
                 { "clip", "rapp", "saleh", "table", "memory_polynomial" });
    check_level(level_db);
    check_range("smoothness", smoothness, 0.1, 100.0);
    if (is_measured() && file.empty())
        throw std::invalid_argument("the amplifier model " + model +
                                    " needs a file, which gr_drip fit-hpa writes");
    if (!is_measured() && !file.empty())
        throw std::invalid_argument(
            "an amplifier file needs the model table or memory_polynomial, not " + model);
}

amplifier::amplifier(const amplifier_options& options) : d_options(options)
{
    options.validate();
    if (options.is_measured())
        d_response = make_response(read_amplifier(options.file), options.model);
}

amplifier::amplifier(const measured_amplifier& measured,
                     const std::string& model,
                     double level_db)
    : d_options{ model }, d_response(make_response(measured, model))
{
    set_level_db(level_db);
}

int amplifier::delay_samples() const
{
    return d_response ? d_response->delay_samples() : 0;
}

void amplifier::process_burst(const gr_complex* in, gr_complex* out, size_t n_samples)
{
    std::vector<gr_complex> padded(in, in + n_samples);
    padded.resize(n_samples + delay_samples());
    reset();
    process(padded.data(), padded.data(), padded.size());
    std::copy_n(padded.begin() + delay_samples(), n_samples, out);
    reset();
}

void amplifier::set_level_db(double level_db)
{
    d_options.level_db = check_level(level_db);
}

size_t amplifier::process(const gr_complex* in, gr_complex* out, size_t n_samples)
{
    const auto run = [&](auto curve) {
        return amplify(in, out, n_samples, d_options.level_db, curve);
    };
    if (d_response) {
        const size_t above =
            run([](gr_complex sample, double /*drive*/) { return sample; });
        d_response->apply(out, n_samples, std::sqrt(from_db(d_options.level_db)),
                          d_memory);
        return above;
    }
    if (d_options.model == "saleh")
        return run(saleh_curve);
    // The usual smoothness needs only roots, which are several times faster than powers.
    if (d_options.model == "rapp" && d_options.smoothness == 2.0)
        return run([](gr_complex sample, double drive) {
            return sample *
                   static_cast<float>(1.0 / std::sqrt(std::sqrt(1.0 + drive * drive)));
        });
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
