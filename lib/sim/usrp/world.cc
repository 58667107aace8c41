// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/world.h"

#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

namespace gr::drip::sim {
namespace {

constexpr uint64_t move_interval = 4096; // samples between updates of ranges and angles

//! Gains and delays have a mean of 0, so that the scenario's levels and delay hold.
std::vector<chain_response>
draw_chains(int count, const simulation_settings& spread, gaussian_noise& random)
{
    const auto uniform = [&](double most) { return most * std::arg(random.next()) / pi; };
    std::vector<chain_response> chains(count);
    chain_response mean;
    for (chain_response& chain : chains) {
        chain = { uniform(spread.gain_error_db), uniform(spread.phase_error_deg),
                  uniform(spread.delay_skew_samples) };
        mean.gain_db += chain.gain_db / count;
        mean.delay_samples += chain.delay_samples / count;
    }
    for (chain_response& chain : chains) {
        chain.gain_db -= mean.gain_db;
        chain.delay_samples -= mean.delay_samples;
    }
    return chains;
}

constexpr double skew_delay = delay_line::least_delay + 2.0;
//! More than the skews' filters and an amplifier remember.
constexpr double chain_memory_samples = 192.0;

} // namespace

world::world(const settings& options)
    : d_scenario(options.world),
      d_noise(options.start_seed),
      d_surroundings(options, d_scenario),
      d_leakage(d_scenario.designer.n_rx, d_scenario.designer.n_tx),
      d_tx_chains(draw_chains(d_leakage.cols(), d_scenario.simulation, d_noise)),
      d_rx_chains(draw_chains(d_leakage.rows(), d_scenario.simulation, d_noise)),
      d_direct_delays(d_leakage.cols(),
                      delay_line(d_surroundings.options().delay_samples)),
      d_noise_power(radar_noise_power(d_scenario)),
      d_adc_gain(nominal_adc_gain(d_scenario)),
      d_tx_mixers(
          d_scenario.simulation.flaws, options.start_seed, flawed_mixers::sending),
      d_rx_mixers(
          d_scenario.simulation.flaws, options.start_seed, flawed_mixers::receiving),
      d_loop_noise(options.start_seed, 3),
      d_loops(d_leakage.rows()),
      d_antennas(d_leakage.cols(), step_len),
      d_direct(d_leakage.cols(), step_len),
      d_radar(d_leakage.rows(), step_len),
      d_users(d_scenario.users.count, step_len),
      d_scratch(step_len),
      d_radar_rows(row_pointers(d_radar)),
      d_user_rows(row_pointers(d_users))
{
    const scenario& played = d_scenario;
    const int n_tx = played.designer.n_tx;
    warn_of_oddities(played);
    if (played.amplifier.model != "none")
        d_amplifiers.assign(n_tx, amplifier(played.amplifier));
    if (played.simulation.delay_skew_samples > 0.0) {
        for (const chain_response& chain : d_tx_chains)
            d_tx_skews.emplace_back(skew_delay + chain.delay_samples);
        for (const chain_response& chain : d_rx_chains)
            d_rx_skews.emplace_back(skew_delay + chain.delay_samples);
    }
    const double leakage = from_db(played.simulation.leakage_db + room_scale_db(played));
    gaussian_noise leakage_phases(played.seed, 1);
    for (cdouble& path : d_leakage)
        path = std::polar(std::sqrt(leakage), std::arg(cdouble(leakage_phases.next())));
}

calibration world::true_chains() const
{
    calibration truth{ "drip_sim", d_scenario.radio.freq_hz, d_scenario.radio.samp_rate,
                       d_tx_chains, d_rx_chains };
    for (chain_response& chain : truth.rx) {
        chain.gain_db += to_db(d_adc_gain * d_adc_gain);
        chain.delay_samples += d_surroundings.options().delay_samples +
                               (d_tx_skews.empty() ? 0.0 : 2 * skew_delay);
        if (!d_amplifiers.empty())
            chain.delay_samples += d_amplifiers.front().delay_samples();
    }
    return truth;
}

void world::transmit(const gr_complex* const* sent,
                     size_t n_samples,
                     const controls& knobs)
{
    for (int n = 0; n < d_antennas.rows(); ++n) {
        gr_complex* antenna = d_antennas.row(n);
        const sample_run run = run_of(antenna, n_samples);
        if (sent[n]) {
            convert(sent[n], antenna, n_samples, 1.0);
            scale_samples(antenna, n_samples, 1 / nominal_amplitude);
            d_tx_mixers.mix(n, run);
            d_tx_mixers.oscillate(run);
            scale_samples(antenna, n_samples,
                          d_tx_chains[n].factor() *
                              std::sqrt(from_db(knobs.tx_gains_db[n])));
            d_silent_since = d_position + n_samples;
        } else {
            std::fill_n(antenna, n_samples, 0.0F);
        }
        if (!d_tx_skews.empty())
            d_tx_skews[n].process(antenna, antenna, n_samples);
        if (!d_amplifiers.empty())
            d_amplifiers[n].process(antenna, antenna, n_samples);
        d_direct_delays[n].process(antenna, d_direct.row(n), n_samples);
    }
}

void world::receive(size_t n_samples, const controls& knobs)
{
    d_surroundings.echo(row_pointers(d_antennas).data(), d_radar_rows.data(), n_samples,
                        time_s());
    // The CAL port hears a combiner of all transmit channels, and nothing else.
    const bool hears_loop = knobs.hears_loop;
    const std::vector<cdouble> loop(d_direct.rows(), 1.0);
    const auto direct = row_pointers(d_direct);
    for (int m = 0; m < d_radar.rows(); ++m) {
        gr_complex* channel = d_radar.row(m);
        weighted_sum(hears_loop ? loop.data() : d_leakage.row(m), direct.data(),
                     d_direct.rows(), hears_loop ? channel : d_scratch.data(), n_samples);
        if (!hears_loop)
            add_scaled(channel, d_scratch.data(), 1.0F, n_samples);
        if (!d_rx_skews.empty())
            d_rx_skews[m].process(channel, channel, n_samples);
        d_rx_mixers.oscillate(run_of(channel, n_samples));
        digitise(m, run_of(channel, n_samples), d_noise, knobs.rx_gains_db[m]);
    }
}

void world::digitise(int channel,
                     const sample_run& run,
                     gaussian_noise& noise,
                     double gain_db) const
{
    noise.add(run.samples, run.count, d_noise_power);
    scale_samples(run.samples, run.count,
                  d_rx_chains[channel].factor() * d_adc_gain *
                      std::sqrt(from_db(gain_db)));
    d_rx_mixers.mix(channel, run);
    convert(run.samples, run.samples, run.count, 1.0);
}

sample_run world::run_of(gr_complex* samples, size_t n_samples) const
{
    return { samples, n_samples, static_cast<int64_t>(d_position),
             d_scenario.radio.samp_rate };
}

double world::time_s() const
{
    return static_cast<double>(d_position) / d_scenario.radio.samp_rate;
}

bool world::is_silent() const
{
    return d_scenario.designer.is_wideband() &&
           static_cast<double>(d_position - d_silent_since) >
               d_surroundings.longest_delay_samples() + chain_memory_samples;
}

void world::skip(size_t n_samples)
{
    d_surroundings.skip(n_samples);
    d_position += n_samples;
}

void world::play_noise(
    int channel, uint64_t first, gr_complex* out, size_t n_samples, const controls& knobs)
{
    const std::lock_guard lock(d_loop_mutex);
    looped_channel& looped = d_loops[channel];
    const double gain_db = knobs.rx_gains_db[channel];
    if (std::exchange(looped.gain_db, gain_db) != gain_db)
        looped.loop.record([&](gr_complex* samples, size_t count) {
            digitise(channel, { samples, count, 0, d_scenario.radio.samp_rate },
                     d_loop_noise, gain_db);
        });
    looped.loop.play(channel, first, out, n_samples);
}

void world::step(const gr_complex* const* sent, size_t n_samples, const controls& knobs)
{
    if (d_position >= d_next_move) {
        d_surroundings.move(time_s(), d_scenario.scene(time_s()).reflectors());
        d_next_move = d_position + move_interval;
    }
    transmit(sent, n_samples, knobs);
    receive(n_samples, knobs);
    d_surroundings.reach_users(row_pointers(d_antennas).data(), d_user_rows.data(),
                               n_samples, time_s());
    d_position += n_samples;
}

} // namespace gr::drip::sim
