// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/mvdr_beamformer.h>

#include "array/echo_paths.h"
#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/limits.h>

#include <array>

namespace gr::drip {
namespace {

//! a^H b in double precision: behind a deep null, the Gram matrix spans many decades.
cdouble precise_inner_product(const gr_complex* a, const gr_complex* b, size_t n_samples)
{
    cdouble sum = 0.0;
    for (size_t i = 0; i < n_samples; ++i)
        sum += std::conj(cdouble(a[i])) * cdouble(b[i]);
    return sum;
}

// A pulse reaches to both sides of its symbol, and the echoes' filters are causal. So
// behind a matched filter, the received samples and the echoes are both held back.
int held_back_samples(const echo_options& options)
{
    return options.rolloff > 0.0 ? 12 : 0;
}

echo_options held_back(echo_options options)
{
    options.validate();
    options.delay_samples += held_back_samples(options);
    options.max_delay_samples += held_back_samples(options);
    return options;
}

} // namespace

double radar_options::stream_noise_power(const scene& scene) const
{
    return from_db(scene.noise_db) * n_tx * block_len;
}

void radar_options::validate() const
{
    echo_options::validate();
    check_count("block_len", block_len, 1, max_block_len);
    check_count("prefix_len", prefix_len, 0, block_len);
}

void radar_options::check_scene(const scene& scene) const
{
    array_geometry::check_scene(scene);
    check_reflectors(scene.reflectors());
}

mvdr_beamformer::mvdr_beamformer(const radar_options& options)
    : d_options(options),
      d_paths(std::make_unique<echo_paths>(held_back(options))),
      d_steered(max_reflectors, echo_paths::tile_len),
      d_received(options.n_rx, echo_paths::tile_len + held_back_samples(options)),
      d_filled(-options.prefix_len)
{
    options.validate();
}

mvdr_beamformer::~mvdr_beamformer() = default;
mvdr_beamformer::mvdr_beamformer(mvdr_beamformer&&) noexcept = default;
mvdr_beamformer& mvdr_beamformer::operator=(mvdr_beamformer&&) noexcept = default;

void mvdr_beamformer::set_scene(const drip::scene& scene)
{
    d_options.check_scene(scene);
    const std::vector<reflector> reflectors = scene.reflectors();
    const int count = static_cast<int>(reflectors.size());
    d_paths->set_reflectors(reflectors);
    d_scene = scene;

    // Both the echo and the received samples are divided by the noise's amplitude.
    const double noise_power = d_options.stream_noise_power(scene);
    d_rx_weights = cmatrix(count, d_options.n_rx);
    for (int k = 0; k < count; ++k) {
        const double amplitude = std::sqrt(from_db(reflectors[k].power_db));
        const auto steering = d_options.rx_steering(reflectors[k].angle_deg);
        for (int m = 0; m < d_options.n_rx; ++m)
            d_rx_weights(k, m) = amplitude / noise_power * std::conj(steering[m]);
    }
    d_spatial_gram = scaled(multiply(d_rx_weights, adjoint(d_rx_weights)), noise_power);

    d_block.outputs.resize(scene.targets.size());
    d_block.predicted_sinr.resize(scene.targets.size());
    d_block.correlations.resize(count);
    d_block.gram = cmatrix(count, count);
    clear_sums();
}

void mvdr_beamformer::process(const gr_complex* const* rx,
                              const gr_complex* const* tx,
                              size_t n_samples,
                              const block_handler& on_block)
{
    std::array<const gr_complex*, max_antennas> tile{};
    for (size_t first = 0; first < n_samples; first += echo_paths::tile_len) {
        const size_t count = std::min(n_samples - first, echo_paths::tile_len);
        d_paths->advance(tx, first, count);
        const int held = held_back_samples(d_options);
        for (int m = 0; m < d_options.n_rx; ++m) {
            tile[m] = held > 0 ? d_received.row(m) : rx[m] + first;
            if (held > 0)
                std::copy_n(rx[m] + first, count, d_received.row(m) + held);
        }
        for (int k = 0; k < d_rx_weights.rows(); ++k)
            weighted_sum(d_rx_weights.row(k), tile.data(), d_options.n_rx,
                         d_steered.row(k), count);
        for (int m = 0; m < d_options.n_rx; ++m)
            std::copy_n(d_received.row(m) + count, held, d_received.row(m));

        for (size_t done = 0; done < count;) {
            const size_t run =
                std::min<size_t>(count - done, d_options.block_len - d_filled);
            const size_t in_prefix = std::min<size_t>(std::max(-d_filled, 0), run);
            accumulate(done + in_prefix, run - in_prefix);
            done += run;
            d_filled += static_cast<int>(run);
            if (d_filled == d_options.block_len) {
                solve_block();
                on_block(d_block);
                restart_block();
            }
        }
    }
}

// An echo is a Kronecker product, so only its part in time is summed here.
void mvdr_beamformer::accumulate(size_t first, size_t n_samples)
{
    const gr_complex* const* paths = d_paths->signals();
    for (int k = 0; k < d_block.gram.rows(); ++k) {
        d_block.correlations[k] +=
            precise_inner_product(paths[k] + first, d_steered.row(k) + first, n_samples);
        for (int j = 0; j <= k; ++j)
            d_block.gram(k, j) +=
                precise_inner_product(paths[k] + first, paths[j] + first, n_samples);
    }
}

void mvdr_beamformer::solve_block()
{
    cmatrix& gram = d_block.gram;
    double magnitude = 0.0;
    for (int k = 0; k < gram.rows(); ++k) {
        for (int j = 0; j <= k; ++j) {
            gram(k, j) *= d_spatial_gram(k, j);
            gram(j, k) = std::conj(gram(k, j));
        }
        magnitude += gram(k, k).real() + std::norm(d_block.correlations[k]);
    }
    if (!std::isfinite(magnitude))
        clear_sums();

    const cmatrix combiner = echo_combiner(gram);
    for (int q = 0; q < static_cast<int>(d_block.outputs.size()); ++q) {
        cdouble output = 0.0;
        double response = 0.0; // to the target's own echo
        for (int k = 0; k < gram.rows(); ++k) {
            output += combiner(q, k) * d_block.correlations[k];
            response += (combiner(q, k) * gram(k, q)).real();
        }
        // The same number, without the cancellation that strong echoes bring to the sum.
        if (gram(q, q).real() >= 1.0)
            response = 1.0 - combiner(q, q).real();
        const bool seen = response > 1e-30;
        d_block.outputs[q] = seen ? output / response : 0.0;
        d_block.predicted_sinr[q] = seen ? response / combiner(q, q).real() : 0.0;
    }
}

void mvdr_beamformer::restart_block()
{
    d_filled = -d_options.prefix_len;
    clear_sums();
}

void mvdr_beamformer::clear_sums()
{
    std::fill(d_block.correlations.begin(), d_block.correlations.end(), 0.0);
    std::fill(d_block.gram.begin(), d_block.gram.end(), 0.0);
}

} // namespace gr::drip
