// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/user_chain.h"

#include "core/units.h"
#include "dsp/rotation.h"
#include "dsp/stream_kernels.h"
#include "sim/usrp/impairments.h"
#include "sim/usrp/surroundings.h"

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

user_chain::user_chain(const settings& options, int user, int chain)
    : d_user(user),
      d_samp_rate(options.world.radio.samp_rate),
      d_chain(chain),
      d_replays_noise(options.replays_noise),
      d_front_ends(options),
      d_nominal_gain_db(options.device.nominal_gains_db[rx]),
      d_clock_error(clock_error_of(options.world.users, user)),
      d_carrier_step(-2 * pi * d_clock_error * options.world.radio.freq_hz / d_samp_rate),
      d_noise(options.start_seed, 16 + user)
{
    const scenario& played = options.world;
    const double signal_power = user_signal_power(options);
    // snr_db counts the noise that a matched filter lets through.
    d_noise_power = options.oversampling * signal_power / from_db(played.users.snr_db);
    const double strongest = signal_power * played.designer.n_tx;
    d_adc_gain = 0.1 / std::sqrt(strongest + d_noise_power + 1e-30);
    d_phase = std::arg(d_noise.next());
    d_fraction = 0.5 + 0.49 * std::arg(d_noise.next()) / pi;
}

void user_chain::set_conditions(conditions lab)
{
    d_lab = std::move(lab);
    const chain_state& state = d_lab.chains[rx][d_chain];
    d_lab.chains[tx].front() =
        state; // the air carries no frequency, so assume the user's
    d_gain_db = state.gain_db - d_nominal_gain_db;
}

size_t
user_chain::silent_len(const sample_ring& air, uint64_t position, size_t n_samples) const
{
    if (!d_replays_noise)
        return 0;
    // A slow clock takes a few more samples of the air than it delivers.
    const size_t slip = n_samples / 8192;
    const size_t len = air.run_len(true, position, n_samples + look_ahead);
    return len - std::min(len, look_ahead + slip);
}

size_t user_chain::resample(const sample_ring& air,
                            uint64_t position,
                            gr_complex* out,
                            size_t n_samples)
{
    const double steady_len = timing_step / (std::abs(d_clock_error) + 1e-9);
    size_t count = std::min(n_samples, static_cast<size_t>(steady_len));
    if (d_replays_noise) {
        const size_t lead_in = air.run_len(true, position, count);
        count = lead_in + air.run_len(false, position + lead_in, count - lead_in);
    }
    const std::vector<float>& taps = tabled_interpolator(1.0 - d_fraction);
    d_window.resize(count + taps.size());
    air.read(d_user, position, d_window.data(), d_window.size());
    correlate_taps(taps, d_window.data(), out, count);
    rotate_samples(out, out, count, gr_complex(std::polar(1.0, d_phase)),
                   gr_complex(std::polar(1.0, d_carrier_step)));
    return count;
}

void user_chain::digitise(gr_complex* samples, size_t n_samples)
{
    d_noise.add(samples, n_samples, d_noise_power);
    scale_samples(samples, n_samples, d_adc_gain * std::sqrt(from_db(d_gain_db)));
    const sample_run run{ samples, n_samples, d_n_delivered, d_samp_rate };
    const bool has_antenna = d_lab.chains[rx][d_chain].on_antenna_port;
    d_front_ends.oscillate(rx, d_chain, d_lab, has_antenna ? 1.0 : 0.0, run);
    d_front_ends.mix(rx, d_chain, d_lab, run);
    convert(samples, samples, n_samples, 1.0);
}

size_t user_chain::read(const sample_ring& air,
                        uint64_t& position,
                        gr_complex* out,
                        size_t n_samples)
{
    size_t count = silent_len(air, position, n_samples);
    if (count == 0) {
        count = resample(air, position, out, n_samples);
        digitise(out, count);
    } else {
        if (std::exchange(d_looped_gain_db, d_gain_db) != d_gain_db)
            d_loop.record(
                [&](gr_complex* samples, size_t len) { digitise(samples, len); });
        d_loop.play(d_user, d_n_delivered, out, count);
    }
    d_n_delivered += static_cast<int64_t>(count);

    const auto elapsed = static_cast<double>(count);
    d_phase = std::remainder(d_phase + d_carrier_step * elapsed, 2 * pi);
    const double next = d_fraction + elapsed / (1.0 + d_clock_error);
    position += static_cast<uint64_t>(next);
    d_fraction = next - std::floor(next);
    return count;
}

} // namespace gr::drip::sim
