// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/downlink_channel.h>

#include "common/checks.h"
#include "common/linear_algebra.h"
#include "common/units.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

// Keeps the fading apart from noise sources that share its seed.
constexpr uint64_t fading_stream = 0xFAD1U << 16;

array_geometry geometry_of(const downlink_options& options)
{
    array_geometry geometry{ options.n_tx, 1, options.tx_spacing };
    geometry.tx_array = options.tx_array;
    return geometry;
}

//! \param phase uniform from -pi to pi
double drawn_user_angle_deg(const antenna_array& array, double phase)
{
    constexpr double widest_deg = 60.0;
    const double low = array.min_angle_deg();
    const double high = array.max_angle_deg();
    if (low <= -widest_deg && high >= widest_deg)
        return to_degrees(phase) / (180.0 / widest_deg);
    return (low + high) / 2.0 + (high - low) / 2.0 * phase / pi;
}

} // namespace

void downlink_options::validate() const
{
    check_count("n_users", n_users, 1, max_users);
    geometry_of(*this).validate();
    check_choice("model", model, { "rayleigh", "rician", "given" });
    if (model == "given") {
        check_shape("channel", channel, n_users, n_tx);
        check_channel(channel, n_tx);
    } else if (!channel.empty()) {
        check_choice("model, when a channel is passed,", model, { "given" });
    }
    check_range("k_factor_db", k_factor_db, -100.0, 100.0);
    check_range("reflection_db", reflection_db, -200.0, 200.0);
    check_range("correlation", correlation, 0.0, 1.0);
    if (!user_angles_deg.empty())
        check_count("the length of user_angles_deg", user_angles_deg.size(), n_users,
                    n_users);
    for (const double angle_deg : user_angles_deg)
        geometry_of(*this).tx().check_angle(
            "user_angles_deg", check_range("user_angles_deg", angle_deg, -180.0, 180.0));
}

downlink_channel::downlink_channel(const downlink_options& options,
                                   const std::vector<reflector>& reflectors)
    : d_options(options), d_random(options.seed, fading_stream)
{
    options.validate();
    d_scattered = cmatrix(options.n_users, options.n_tx);
    for (cdouble& entry : d_scattered)
        entry = d_random.next();
    d_path_phases = cmatrix(options.n_users, 1 + max_reflectors);
    for (cdouble& phase : d_path_phases)
        phase = std::polar(1.0, std::arg(cdouble(d_random.next())));
    while (static_cast<int>(d_options.user_angles_deg.size()) < options.n_users)
        d_options.user_angles_deg.push_back(
            drawn_user_angle_deg(geometry_of(options).tx(), std::arg(d_random.next())));
    set_reflectors(reflectors);
}

void downlink_channel::fade()
{
    const double kept = d_options.correlation;
    const double fresh = std::sqrt(1.0 - kept * kept);
    for (cdouble& entry : d_scattered)
        entry = kept * entry + fresh * cdouble(d_random.next());
    compose();
}

void downlink_channel::set_reflectors(const std::vector<reflector>& reflectors)
{
    scene{ {}, reflectors }.validate();
    const antenna_array array = geometry_of(d_options).tx();
    for (const reflector& each : reflectors)
        array.check_angle("a reflector's angle_deg", each.angle_deg);
    d_reflectors = reflectors;
    compose();
}

void downlink_channel::set_channel(const cmatrix& channel)
{
    downlink_options next = d_options;
    next.model = "given";
    next.channel = channel;
    next.validate();
    d_options = next;
    compose();
}

// The scattered parts of all paths are independent Gaussians, so they add up to one.
void downlink_channel::compose()
{
    if (d_options.model != "rician") {
        d_channel = d_options.model == "given" ? d_options.channel : d_scattered;
        return;
    }
    std::vector<reflector> paths(1);
    double total_power = 1.0;
    for (const reflector& each : d_reflectors) {
        paths.push_back({ each.angle_deg, each.power_db + d_options.reflection_db });
        total_power += from_db(paths.back().power_db);
    }
    const double k_factor = from_db(d_options.k_factor_db);
    const antenna_array array = geometry_of(d_options).tx();
    const double sight_power =
        k_factor / (k_factor + 1.0) / total_power / array.mean_power();
    d_channel = scaled(d_scattered, std::sqrt(1.0 / (k_factor + 1.0)));
    for (int user = 0; user < d_options.n_users; ++user) {
        paths[0].angle_deg = d_options.user_angles_deg[user];
        for (size_t k = 0; k < paths.size(); ++k) {
            const cdouble gain = d_path_phases(user, k) *
                                 std::sqrt(sight_power * from_db(paths[k].power_db));
            const auto steering = array.steering(paths[k].angle_deg);
            for (int n = 0; n < d_options.n_tx; ++n)
                d_channel(user, n) += gain * steering[n];
        }
    }
}

void mix_streams(const cmatrix& weights,
                 const gr_complex* const* in,
                 gr_complex* const* out,
                 size_t n_samples)
{
    check_count("the number of inputs", weights.cols(), 0, max_antennas);
    for (int row = 0; row < weights.rows(); ++row)
        weighted_sum(weights.row(row), in, weights.cols(), out[row], n_samples);
}

double stream_noise_power(const cmatrix& channel, double snr_db)
{
    return energy(channel) / channel.rows() /
           from_db(check_range("snr_db", snr_db, -100.0, 300.0));
}

} // namespace gr::drip
