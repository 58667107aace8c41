// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/downlink_channel.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/row_pointers.h"
#include "core/units.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/limits.h>

#include <numeric>
#include <stdexcept>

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

//! Powers r^t, summing to 1, whose delays have the variance r / (1 - r)^2.
std::vector<double> exponential_profile(double spread_samples)
{
    constexpr double weakest = 1e-5;
    const double twice_variance = 2.0 * spread_samples * spread_samples;
    const double ratio =
        twice_variance / (twice_variance + 1.0 + std::sqrt(2.0 * twice_variance + 1.0));
    std::vector<double> powers{ 1.0 };
    while (powers.back() * ratio > weakest)
        powers.push_back(powers.back() * ratio);
    const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
    for (double& power : powers)
        power /= total;
    return powers;
}

void check_given_channel(const downlink_options& options)
{
    const auto check_matrix = [&](const std::string& name, const cmatrix& each) {
        check_shape(name, each, options.n_users, options.n_tx);
        check_channel(each, options.n_tx);
    };
    const int n_given = int{ !options.channel.empty() } + int{ !options.taps.empty() } +
                        int{ !options.response.empty() };
    if (n_given > 0)
        check_choice("model, when a channel is passed,", options.model, { "given" });
    if (options.model != "given")
        return;
    if (n_given > 1 || options.delay_spread_s > 0.0)
        throw std::invalid_argument(
            "a given channel is one of a matrix, taps or a response, "
            "and has no delay_spread_s");
    if (!options.taps.empty()) {
        check_count("the number of taps", options.taps.size(), 1, max_block_len);
        for (const cmatrix& tap : options.taps)
            check_matrix("a tap", tap);
    } else if (!options.response.empty()) {
        if (options.subcarriers.empty())
            throw std::invalid_argument(
                "a channel per subcarrier needs subcarriers and block_len");
        check_matrix("channel", options.response[0]);
        check_channel_response(
            options.response, static_cast<int>(options.subcarriers.size()), options.n_tx);
    } else {
        check_matrix("channel", options.channel);
    }
}

void check_multipath(const downlink_options& options)
{
    // Its profile is then still shorter than max_block_len.
    constexpr double most_spread_samples = 256.0;
    check_range("delay_spread_s", options.delay_spread_s, 0.0, 1e9);
    check_range("samp_rate", options.samp_rate, 0.0, 1e12);
    if (options.delay_spread_s > 0.0 && options.samp_rate == 0.0)
        throw std::invalid_argument("delay_spread_s needs samp_rate too");
    check_range("delay_spread_s times samp_rate",
                options.delay_spread_s * options.samp_rate, 0.0, most_spread_samples);
    if (!options.subcarriers.empty())
        check_subcarriers(options.subcarriers, options.block_len);
    else if (options.block_len != 0)
        throw std::invalid_argument("block_len is for wideband blocks only; give "
                                    "subcarriers too, or leave it out");
}

} // namespace

void downlink_options::validate() const
{
    check_count("n_users", n_users, 1, max_users);
    geometry_of(*this).validate();
    check_choice("model", model, { "rayleigh", "rician", "given" });
    check_multipath(*this);
    check_given_channel(*this);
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
    d_tap_powers = exponential_profile(options.delay_spread_s * options.samp_rate);
    d_scattered.assign(d_tap_powers.size(), cmatrix(options.n_users, options.n_tx));
    for (cmatrix& tap : d_scattered)
        for (cdouble& entry : tap)
            entry = d_random.next();
    d_path_phases = cmatrix(options.n_users, 1 + max_reflectors);
    for (cdouble& phase : d_path_phases)
        phase = std::polar(1.0, std::arg(cdouble(d_random.next())));
    while (static_cast<int>(d_options.user_angles_deg.size()) < options.n_users)
        d_options.user_angles_deg.push_back(
            drawn_user_angle_deg(geometry_of(options).tx(), std::arg(d_random.next())));
    set_reflectors(reflectors);
}

matrix<gr_complex> downlink_channel::propagate(const matrix<gr_complex>& x) const
{
    check_count("the number of rows (n_tx)", x.rows(), d_options.n_tx, d_options.n_tx);
    multipath_filter filter(d_options.n_users, d_options.n_tx,
                            std::max(0, -d_impulse.first_delay));
    filter.set_impulse(d_impulse);
    matrix<gr_complex> received(d_options.n_users, x.cols());
    const auto n_ready = static_cast<int>(filter.n_outputs(x.cols()));
    filter.process(row_pointers(x).data(), row_pointers(received).data(), x.cols());
    filter.flush(row_pointers(received, n_ready).data(), filter.held());
    return received;
}

void downlink_channel::fade()
{
    const double kept = d_options.correlation;
    const double fresh = std::sqrt(1.0 - kept * kept);
    for (cmatrix& tap : d_scattered)
        for (cdouble& entry : tap)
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

template <typename Value>
void downlink_channel::give(Value downlink_options::*field, const Value& value)
{
    downlink_options next = d_options;
    next.model = "given";
    next.delay_spread_s = 0.0;
    next.channel = {};
    next.taps.clear();
    next.response.clear();
    next.*field = value;
    next.validate();
    d_options = std::move(next);
    compose();
}

void downlink_channel::set_channel(const cmatrix& channel)
{
    give(&downlink_options::channel, channel);
}

void downlink_channel::set_channel_response(const channel_response& response)
{
    if (response.size() == 1)
        set_channel(response[0]);
    else
        give(&downlink_options::response, response);
}

void downlink_channel::set_taps(const std::vector<cmatrix>& taps)
{
    give(&downlink_options::taps, taps);
}

void downlink_channel::compose()
{
    const std::vector<int>& subcarriers = d_options.subcarriers;
    if (d_options.model != "given")
        d_impulse = drawn_impulse();
    else if (!d_options.response.empty())
        d_impulse =
            impulse_response::of(d_options.response, subcarriers, d_options.block_len);
    else
        d_impulse = { d_options.taps.empty() ? std::vector{ d_options.channel }
                                             : d_options.taps };
    d_channel = d_impulse.at_carrier();

    if (!d_options.response.empty())
        d_response = d_options.response;
    else if (subcarriers.empty() || d_impulse.taps.size() == 1)
        d_response = { d_channel };
    else
        d_response = d_impulse.on(subcarriers, d_options.block_len);
}

// The scattered parts of all paths are independent Gaussians, so they add up to one.
impulse_response downlink_channel::drawn_impulse() const
{
    const bool is_rician = d_options.model == "rician";
    const double share = is_rician ? 1.0 / (from_db(d_options.k_factor_db) + 1.0) : 1.0;
    impulse_response impulse;
    for (size_t t = 0; t < d_scattered.size(); ++t)
        impulse.taps.push_back(
            scaled(d_scattered[t], std::sqrt(share * d_tap_powers[t])));
    if (is_rician)
        add_line_of_sight(impulse.taps[0]);
    return impulse;
}

void downlink_channel::add_line_of_sight(cmatrix& tap) const
{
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
    for (int user = 0; user < d_options.n_users; ++user) {
        paths[0].angle_deg = d_options.user_angles_deg[user];
        for (size_t k = 0; k < paths.size(); ++k) {
            const cdouble gain = d_path_phases(user, k) *
                                 std::sqrt(sight_power * from_db(paths[k].power_db));
            const auto steering = array.steering(paths[k].angle_deg);
            for (int n = 0; n < d_options.n_tx; ++n)
                tap(user, n) += gain * steering[n];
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
