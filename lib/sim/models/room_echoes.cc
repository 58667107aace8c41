// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/room_echoes.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"
#include "sim/models/burst_filter.h"
#include "sim/models/flawed_mixers.h"
#include "sim/models/keyed_draws.h"
#include "sim/models/room_paths.h"

#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip {
namespace {

constexpr uint64_t room_noise_stream = 0x400FU << 16;
constexpr int most_window_samples = 1 << 26;

tap_matrix leakage_taps(const room_echo_options& options, int n_taps)
{
    tap_matrix taps(options.n_rx * options.n_tx, n_taps);
    for (int row = 0; row < taps.rows(); ++row)
        for (uint64_t k = 0; k < leakage_delays_s.size(); ++k) {
            const double phase = draw(
                { options.seed, drawn::leakage_phase, static_cast<uint64_t>(row), k });
            add_path(taps, row, path_half_taps + leakage_delays_s[k] * options.samp_rate,
                     gr_complex(std::polar(
                         std::sqrt(from_db(options.leakage_db + leakage_paths_db[k])),
                         pi * phase)));
        }
    return taps;
}

} // namespace

void room_echo_options::validate() const
{
    array_geometry::validate();
    room.validate();
    check_range("leakage_db", leakage_db, -300.0, 40.0);
    flaws.validate();
}

struct room_echoes::parts {
    explicit parts(const room_echo_options& chosen)
        : options(chosen),
          response(drip::room(options.room, options.seed),
                   options.tx(),
                   options.rx(),
                   room_paths(options.room, options.freq_hz, options.samp_rate)),
          leakage(leakage_taps(options, response.n_taps())),
          filter({ options.n_tx, options.n_rx, response.n_taps(), options.samp_rate },
                 [this](double time_s, tap_matrix& taps) { write_taps(time_s, taps); }),
          sending(options.flaws, options.seed, flawed_mixers::sending),
          receiving(options.flaws,
                    options.seed,
                    flawed_mixers::receiving,
                    room_full_scale(options.n_tx, options.leakage_db)),
          noise(options.seed, room_noise_stream)
    {
        if (options.amplifier.model != "none")
            amplifiers.emplace(options.amplifier);
    }

    void write_taps(double time_s, tap_matrix& taps) const
    {
        response.write(time_s, taps);
        add_scaled(taps.data(), leakage.data(), 1.0F, taps.size());
    }

    sample_run run_of(matrix<gr_complex>& samples, int row, double time_s) const
    {
        return { samples.row(row), static_cast<size_t>(samples.cols()),
                 std::llround(time_s * options.samp_rate), options.samp_rate };
    }

    void check_burst(const matrix<gr_complex>& burst, double time_s) const
    {
        check_count("the burst's number of rows (n_tx)", burst.rows(), options.n_tx,
                    options.n_tx);
        check_count("the burst's length", burst.cols(), 1, most_window_samples);
        check_range("time_s", time_s, 0.0, 8e9);
        if (!std::isfinite(stream_energy(burst.data(), burst.size())))
            throw std::invalid_argument("the burst holds NaN or infinity");
    }

    const room_echo_options options;
    const room_response response;
    const tap_matrix leakage;
    burst_filter filter;
    const flawed_mixers sending;
    const flawed_mixers receiving;
    std::optional<amplifier> amplifiers; //!< one serves all, since each burst resets it
    gaussian_noise noise;
};

room_echoes::room_echoes(const room_echo_options& options)
{
    options.validate();
    d_parts = std::make_unique<parts>(options);
}

room_echoes::~room_echoes() = default;
room_echoes::room_echoes(room_echoes&&) noexcept = default;
room_echoes& room_echoes::operator=(room_echoes&&) noexcept = default;

matrix<gr_complex> room_echoes::radiate(const matrix<gr_complex>& burst, double time_s)
{
    d_parts->check_burst(burst, time_s);
    matrix<gr_complex> radiated = burst;
    for (int n = 0; n < radiated.rows(); ++n) {
        const sample_run run = d_parts->run_of(radiated, n, time_s);
        d_parts->sending.mix(n, run);
        d_parts->sending.oscillate(run);
        if (d_parts->amplifiers)
            d_parts->amplifiers->process_burst(run.samples, run.samples, run.count);
    }
    return radiated;
}

matrix<gr_complex>
room_echoes::listen(const matrix<gr_complex>& radiated, double time_s, int extra_samples)
{
    d_parts->check_burst(radiated, time_s);
    check_count("extra_samples", extra_samples, 0, most_window_samples);
    matrix<gr_complex> window = d_parts->filter.process_burst(
        radiated, time_s, path_half_taps, radiated.cols() + extra_samples);
    for (int m = 0; m < window.rows(); ++m) {
        const sample_run run = d_parts->run_of(window, m, time_s);
        d_parts->receiving.oscillate(run);
        d_parts->noise.add(run.samples, run.count, noise_power());
        d_parts->receiving.mix(m, run);
    }
    return window;
}

matrix<gr_complex>
room_echoes::receive(const matrix<gr_complex>& burst, double time_s, int extra_samples)
{
    return listen(radiate(burst, time_s), time_s, extra_samples);
}

channel_response room_echoes::response(double time_s,
                                       const std::vector<int>& subcarriers,
                                       int block_len) const
{
    tap_matrix taps;
    d_parts->write_taps(check_range("time_s", time_s, 0.0, 8e9), taps);
    return impulse_of(taps, d_parts->options.n_tx, -path_half_taps)
        .on(subcarriers, block_len);
}

double room_echoes::noise_power() const
{
    return d_parts->options.room.noise_power(d_parts->options.samp_rate);
}

const room& room_echoes::room() const { return d_parts->response.room(); }

} // namespace gr::drip
