// SPDX-License-Identifier: GPL-3.0-or-later
#include "user_chain.h"

#include "common/units.h"
#include "dsp/rotation.h"
#include "dsp/stream_kernels.h"
#include "world.h"

namespace gr::drip::sim {
namespace {

constexpr double timing_step = 0.004; // samples; its error is under -50 dB

double clock_error_of(const user_settings& users, int user)
{
    const auto& ppm = users.clock_offset_ppm;
    if (ppm.empty())
        return user % 2 == 0 ? 2e-6 : -2e-6;
    return 1e-6 * ppm[user % ppm.size()];
}

} // namespace

user_chain::user_chain(const scenario& played, int user, uint64_t start_seed)
    : d_user(user),
      d_clock_error(clock_error_of(played.users, user)),
      d_carrier_step(-2 * pi * d_clock_error * played.radio.freq_hz /
                     played.radio.samp_rate),
      d_noise(start_seed, 16 + user)
{
    // snr_db counts the noise that the matched filter lets through.
    const cmatrix channel = first_downlink(played).channel();
    d_noise_power = played.radio.sps * stream_noise_power(channel, played.users.snr_db);
    const double strongest = stream_noise_power(channel, 0.0) * channel.cols();
    d_adc_gain = 0.1 / std::sqrt(strongest + d_noise_power + 1e-30);
    d_phase = std::arg(d_noise.next());
    d_fraction = 0.5 + 0.49 * std::arg(d_noise.next()) / pi;
}

size_t user_chain::read(const sample_ring& air,
                        uint64_t& position,
                        gr_complex* out,
                        size_t n_samples,
                        double gain_db)
{
    const double steady_len = timing_step / (std::abs(d_clock_error) + 1e-9);
    const size_t count = std::min(n_samples, static_cast<size_t>(steady_len));
    if (std::abs(d_fraction - d_taps_fraction) > timing_step / 2) {
        d_taps = taps_between_samples(d_fraction);
        d_taps_fraction = d_fraction;
    }
    d_window.resize(count + d_taps.size());
    air.read(d_user, position, d_window.data(), d_window.size());
    correlate_taps(d_taps, d_window.data(), out, count);

    rotate_samples(out, out, count, gr_complex(std::polar(1.0, d_phase)),
                   gr_complex(std::polar(1.0, d_carrier_step)));
    d_noise.add(out, count, d_noise_power);
    convert(out, out, count, d_adc_gain * std::sqrt(from_db(gain_db)));

    const auto elapsed = static_cast<double>(count);
    d_phase = std::remainder(d_phase + d_carrier_step * elapsed, 2 * pi);
    const double next = d_fraction + elapsed / (1.0 + d_clock_error);
    position += static_cast<uint64_t>(next);
    d_fraction = next - std::floor(next);
    return count;
}

} // namespace gr::drip::sim
