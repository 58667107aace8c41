// SPDX-License-Identifier: GPL-3.0-or-later
#include "world.h"

#include "common/row_pointers.h"
#include "common/units.h"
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

} // namespace

world::world(const scenario& played, uint64_t start_seed)
    : d_scenario(played),
      d_noise(start_seed),
      d_surroundings(played),
      d_leakage(played.designer.n_rx, played.designer.n_tx),
      d_tx_chains(draw_chains(played.designer.n_tx, played.simulation, d_noise)),
      d_rx_chains(draw_chains(played.designer.n_rx, played.simulation, d_noise)),
      d_direct_delays(played.designer.n_tx,
                      delay_line(d_surroundings.options().delay_samples)),
      d_noise_power(radar_noise_power(played)),
      d_adc_gain(nominal_adc_gain(played)),
      d_antennas(played.designer.n_tx, step_len),
      d_direct(played.designer.n_tx, step_len),
      d_radar(played.designer.n_rx, step_len),
      d_users(played.users.count, step_len),
      d_scratch(step_len),
      d_radar_rows(row_pointers(d_radar)),
      d_user_rows(row_pointers(d_users))
{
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
    const double leakage = from_db(played.simulation.leakage_db);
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
        if (sent[n])
            convert(sent[n], antenna, n_samples, 1.0);
        else
            std::fill_n(antenna, n_samples, 0.0F);
        scale_samples(antenna, n_samples,
                      d_tx_chains[n].factor() * std::sqrt(from_db(knobs.tx_gains_db[n])) /
                          nominal_amplitude);
        if (!d_tx_skews.empty())
            d_tx_skews[n].process(antenna, antenna, n_samples);
        if (!d_amplifiers.empty())
            d_amplifiers[n].process(antenna, antenna, n_samples);
        d_direct_delays[n].process(antenna, d_direct.row(n), n_samples);
    }
}

void world::receive(size_t n_samples, const controls& knobs)
{
    d_surroundings.echoes().process(row_pointers(d_antennas).data(), d_radar_rows.data(),
                                    n_samples);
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
        d_noise.add(channel, n_samples, d_noise_power);
        scale_samples(channel, n_samples, d_rx_chains[m].factor());
        convert(channel, channel, n_samples,
                d_adc_gain * std::sqrt(from_db(knobs.rx_gains_db[m])));
    }
}

void world::step(const gr_complex* const* sent, size_t n_samples, const controls& knobs)
{
    if (d_position >= d_next_move) {
        const double time_s =
            static_cast<double>(d_position) / d_scenario.radio.samp_rate;
        d_surroundings.move(time_s, d_scenario.scene(time_s).reflectors());
        d_next_move = d_position + move_interval;
    }
    transmit(sent, n_samples, knobs);
    receive(n_samples, knobs);
    mix_streams(channel(), row_pointers(d_antennas).data(), d_user_rows.data(),
                n_samples);
    d_position += n_samples;
}

} // namespace gr::drip::sim
