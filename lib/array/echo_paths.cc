// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/echo_paths.h"

#include "core/units.h"
#include "dsp/fractional_delay.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/limits.h>
#include <volk/volk.h>

#include <array>

namespace gr::drip {
namespace {

constexpr int max_half_taps = 16;

} // namespace

echo_paths::echo_paths(const echo_options& options) : d_options(options)
{
    options.validate();
    d_now = d_history_len = options.max_delay_samples + max_half_taps;
    d_sent = matrix<gr_complex>(options.n_tx, 3 * d_history_len + tile_len);
    d_beam.resize(tile_len + 2 * max_half_taps);
    d_signals = matrix<gr_complex>(max_reflectors, tile_len);
    for (int k = 0; k < max_reflectors; ++k)
        d_signal_rows.push_back(d_signals.row(k));
}

void echo_paths::set_reflectors(const std::vector<reflector>& reflectors)
{
    d_options.check_reflectors(reflectors);
    d_paths.resize(reflectors.size());
    for (size_t k = 0; k < reflectors.size(); ++k) {
        path& each = d_paths[k];
        each.steering = d_options.tx_steering(reflectors[k].angle_deg);

        const double delay = d_options.echo_delay_samples(reflectors[k]);
        each.delay =
            fractional_delay(delay, std::min(static_cast<int>(delay) + 1, max_half_taps),
                             d_options.rolloff);

        const double step = d_options.doppler_hz(reflectors[k]) / d_options.samp_rate;
        if (step == each.cycles_per_sample)
            continue;
        each.cycles_per_sample = step;
        each.doppler_ramp.resize(step == 0.0 ? 0 : tile_len);
        for (size_t i = 0; i < each.doppler_ramp.size(); ++i)
            each.doppler_ramp[i] = gr_complex(std::polar(1.0, 2.0 * pi * step * i));
    }
}

void echo_paths::advance(const gr_complex* const* tx, size_t first, size_t n_samples)
{
    if (d_now + n_samples > static_cast<size_t>(d_sent.cols())) {
        for (int n = 0; n < d_sent.rows(); ++n)
            std::copy_n(d_sent.row(n) + d_now - d_history_len, d_history_len,
                        d_sent.row(n));
        d_now = d_history_len;
    }
    for (int n = 0; n < d_sent.rows(); ++n)
        std::copy_n(tx[n] + first, n_samples, d_sent.row(n) + d_now);
    for (size_t k = 0; k < d_paths.size(); ++k)
        render(d_paths[k], d_signals.row(k), n_samples);
    d_now += n_samples;
    advance_phases(n_samples);
}

void echo_paths::advance_phases(uint64_t n_samples)
{
    for (path& each : d_paths)
        each.phase_cycles =
            std::remainder(each.phase_cycles + each.cycles_per_sample * n_samples, 1.0);
}

void echo_paths::render(path& path, gr_complex* out, size_t n_samples)
{
    std::array<const gr_complex*, max_antennas> delayed{};
    for (int n = 0; n < d_sent.rows(); ++n)
        delayed[n] = d_sent.row(n) + d_now + path.delay.first;

    // The phase is kept in double precision and rides on the steering vector.
    std::array<cdouble, max_antennas> weights;
    const cdouble phasor = std::polar(1.0, 2.0 * pi * path.phase_cycles);
    for (int n = 0; n < d_sent.rows(); ++n)
        weights[n] = phasor * path.steering[n];

    const std::vector<float>& taps = path.delay.phases[0];
    weighted_sum(weights.data(), delayed.data(), d_sent.rows(), d_beam.data(),
                 n_samples + taps.size() - 1);
    correlate_taps(taps, d_beam.data(), out, n_samples);
    if (!path.doppler_ramp.empty())
        volk_32fc_x2_multiply_32fc(out, out, path.doppler_ramp.data(), n_samples);
}

} // namespace gr::drip
