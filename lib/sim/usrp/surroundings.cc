// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/surroundings.h"

#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "sim/models/flawed_mixers.h"
#include "sim/usrp/impairments.h"

#include <gnuradio/logger.h>

namespace gr::drip::sim {
namespace {

echo_options echoes_of(const scenario& played)
{
    echo_options options{ played.designer, played.radio.samp_rate, played.radio.freq_hz,
                          std::max(played.simulation.delay_samples,
                                   delay_line::least_delay) };
    double longest = options.delay_samples;
    for (const reflector& each : played.scene().reflectors())
        longest = std::max(longest, options.echo_delay_samples(each));
    options.max_delay_samples = static_cast<int>(std::min(longest + 2048, 262144.0));
    options.check_reflectors(played.scene().reflectors());
    return options;
}

//! The polynomial's taps are one sample apart, whatever the rate.
void warn_of_rescaled_memory(const scenario& played, double share)
{
    const memory_polynomial fitted = read_amplifier(played.amplifier.file).polynomial;
    gr::logger log("drip_sim");
    if (share > 1.05 * fitted.bandwidth_share)
        log.warn("the signal fills {:.0f} % of the sample rate, but the amplifier was "
                 "fitted on {:.0f} %; raise radio.sps, or set amplifier.model to table",
                 100 * share, 100 * fitted.bandwidth_share);
    if (fitted.samp_rate > 0.0 &&
        std::abs(fitted.samp_rate / played.radio.samp_rate - 1.0) > 0.05)
        log.warn("the amplifier was fitted at {:g} S/s, so here its memory lasts {:.3g} "
                 "times as long as the real one's",
                 fitted.samp_rate, fitted.samp_rate / played.radio.samp_rate);
}

void warn_of_silent_users(const cmatrix& channel)
{
    for (int user = 0; user < channel.rows(); ++user)
        if (std::all_of(channel.row(user), channel.row(user) + channel.cols(),
                        [](cdouble entry) { return entry == 0.0; }))
            gr::logger("drip_sim")
                .warn("users.matrix: user {} (counted from 0) receives nothing: its row "
                      "is zero",
                      user);
}

downlink_channel first_downlink(const scenario& played)
{
    return downlink_channel(played.downlink(), played.scene().reflectors());
}

} // namespace

void warn_of_oddities(const settings& options)
{
    const scenario& played = options.world;
    warn_of_silent_users(played.users.matrix);
    if (played.amplifier.model == "memory_polynomial")
        warn_of_rescaled_memory(played, options.bandwidth_share);
    if (options.multipath && played.users.fade_s > 0.0)
        gr::logger("drip_sim")
            .warn(
                "users.fade_s has no effect: a wideband channel ages by users.speed_mps");
}

cmatrix first_channel(const settings& options)
{
    if (options.multipath)
        return options.multipath->impulse(0.0).at_carrier();
    return first_downlink(options.world).channel();
}

double user_signal_power(const settings& options)
{
    return options.multipath ? options.multipath->noise_power(0.0)
                             : stream_noise_power(first_channel(options), 0.0);
}

double room_scale_db(const scenario& played)
{
    return played.room.is_set() ? -room_reference_db : 0.0;
}

double radar_noise_power(const scenario& played, int oversampling)
{
    if (played.room.is_set())
        return played.room.noise_power(played.radio.samp_rate) *
               from_db(room_scale_db(played));
    // noise_db is for blocks of unit norm, and for what the matched filter lets through.
    return from_db(played.radar.noise_db) * played.designer.n_tx *
           played.designer.block_len * oversampling;
}

double nominal_adc_gain(const scenario& played, int oversampling)
{
    const int n_tx = played.designer.n_tx;
    if (played.room.is_set())
        return 1.0 / (room_full_scale(n_tx, played.simulation.leakage_db) *
                      std::sqrt(from_db(room_scale_db(played))));
    double returned = from_db(played.simulation.leakage_db);
    for (const reflector& each : played.scene().reflectors())
        returned += from_db(each.power_db);
    return 0.15 / std::sqrt(n_tx * n_tx * std::max(returned, 1.0) +
                            radar_noise_power(played, oversampling));
}

surroundings::surroundings(const settings& options,
                           const scenario& played,
                           listener whose)
    : d_listener(whose),
      d_fade_s(played.users.fade_s),
      d_options(echoes_of(played)),
      d_echoes(d_options, played.seed),
      d_channel(first_channel(options))
{
    if (whose == listener::radar) {
        if (options.multipath && played.room.is_set())
            enter_room(played);
        return;
    }
    if (!options.multipath) {
        d_downlink = first_downlink(played);
        return;
    }
    // Precursors delay the users' signal, which they cannot notice on their own clocks.
    const auto paths = options.multipath;
    d_filter.emplace(
        burst_filter::shape{ paths->n_tx(), paths->n_users(), paths->n_taps(),
                             played.radio.samp_rate },
        [paths](double time_s, tap_matrix& taps) { paths->write_taps(time_s, taps); });
    d_longest_tap = paths->n_taps();
}

void surroundings::enter_room(const scenario& played)
{
    const int whole_delay = static_cast<int>(d_options.delay_samples) - path_half_taps;
    const room_response response(
        room(played.room, played.seed), d_options.tx(), d_options.rx(),
        room_paths(played.room, d_options.freq_hz, d_options.samp_rate,
                   d_options.delay_samples - whole_delay));
    const auto scale = static_cast<float>(std::sqrt(from_db(room_scale_db(played))));
    d_filter.emplace(burst_filter::shape{ d_options.n_tx, d_options.n_rx,
                                          response.n_taps(), d_options.samp_rate,
                                          whole_delay },
                     [this, response, scale](double time_s, tap_matrix& taps) {
                         response.write(time_s, taps, d_heard);
                         for (gr_complex& tap : taps)
                             tap *= scale;
                     });
    d_longest_tap = whole_delay + response.n_taps();
}

void surroundings::echo(const gr_complex* const* sent,
                        gr_complex* const* out,
                        size_t n_samples,
                        double time_s)
{
    if (!d_filter)
        return d_echoes.process(sent, out, n_samples);
    d_filter->process(sent, out, n_samples, time_s);
    if (!d_has_reflectors)
        return;
    if (static_cast<size_t>(d_reflected.cols()) < n_samples)
        d_reflected = matrix<gr_complex>(d_options.n_rx, static_cast<int>(n_samples));
    d_echoes.process(sent, row_pointers(d_reflected).data(), n_samples);
    for (int m = 0; m < d_options.n_rx; ++m)
        add_scaled(out[m], d_reflected.row(m), 1.0F, n_samples);
}

void surroundings::reach_users(const gr_complex* const* sent,
                               gr_complex* const* out,
                               size_t n_samples,
                               double time_s)
{
    if (d_filter)
        d_filter->process(sent, out, n_samples, time_s);
    else
        mix_streams(d_channel, sent, out, n_samples);
}

void surroundings::skip(uint64_t n_samples)
{
    d_echoes.skip(n_samples);
    if (d_filter)
        d_filter->restart();
}

void surroundings::move(double time_s,
                        std::vector<reflector> reflectors,
                        room_contents heard)
{
    d_heard = heard;
    d_has_reflectors = !reflectors.empty();
    const double furthest_m =
        (d_options.max_delay_samples - d_options.delay_samples - 1.0) /
        d_options.samp_rate * speed_of_light_mps / 2;
    d_longest_delay = d_options.delay_samples;
    for (reflector& each : reflectors) {
        each.range_m = std::min(each.range_m, furthest_m);
        d_longest_delay = std::max(d_longest_delay, d_options.echo_delay_samples(each));
    }
    if (d_listener == listener::radar)
        d_echoes.set_reflectors(reflectors);
    if (d_fade_s <= 0.0 || !d_downlink)
        return;

    // The channel is interpolated linearly between two fades.
    const double fades = time_s / d_fade_s;
    if (fades >= static_cast<double>(d_fades)) {
        d_fades = static_cast<uint64_t>(std::min(fades, 1e18)) + 1;
        d_last_fade = d_downlink->channel();
        d_downlink->set_reflectors(reflectors);
        d_downlink->fade();
    }
    const double share = fades - std::floor(fades);
    for (size_t i = 0; i < d_channel.size(); ++i)
        d_channel.data()[i] =
            (1 - share) * d_last_fade.data()[i] + share * d_downlink->channel().data()[i];
}

} // namespace gr::drip::sim
