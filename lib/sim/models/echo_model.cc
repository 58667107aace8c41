// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/echo_model.h>

#include "array/echo_paths.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

// Keeps the phases apart from noise sources that share their seed.
constexpr uint64_t echo_phase_stream = 0xEC40U << 16;

} // namespace

echo_model::echo_model(const echo_options& options, uint64_t seed)
    : d_options(options),
      d_paths(std::make_unique<echo_paths>(options)),
      d_rx_weights(options.n_rx, 0)
{
    gaussian_noise random(seed, echo_phase_stream);
    for (int k = 0; k < max_reflectors; ++k)
        d_start_phases.push_back(std::polar(1.0, std::arg(cdouble(random.next()))));
}

echo_model::~echo_model() = default;
echo_model::echo_model(echo_model&&) noexcept = default;
echo_model& echo_model::operator=(echo_model&&) noexcept = default;

void echo_model::set_reflectors(const std::vector<reflector>& reflectors)
{
    d_paths->set_reflectors(reflectors);
    d_rx_weights = cmatrix(d_options.n_rx, reflectors.size());
    for (int k = 0; k < d_rx_weights.cols(); ++k) {
        const cdouble gain =
            d_start_phases[k] * std::sqrt(from_db(reflectors[k].power_db));
        const auto steering = d_options.rx_steering(reflectors[k].angle_deg);
        for (int m = 0; m < d_options.n_rx; ++m)
            d_rx_weights(m, k) = gain * steering[m];
    }
}

void echo_model::process(const gr_complex* const* tx,
                         gr_complex* const* rx,
                         size_t n_samples)
{
    for (size_t first = 0; first < n_samples; first += echo_paths::tile_len) {
        const size_t count = std::min(n_samples - first, echo_paths::tile_len);
        d_paths->advance(tx, first, count);
        for (int m = 0; m < d_options.n_rx; ++m)
            weighted_sum(d_rx_weights.row(m), d_paths->signals(), d_rx_weights.cols(),
                         rx[m] + first, count);
    }
}

void echo_model::skip(uint64_t n_samples) { d_paths->advance_phases(n_samples); }

} // namespace gr::drip
