// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/metrics.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/user_rate.h"

#include <numeric>

namespace gr::drip {
namespace {

//! HX - gS
cmatrix
user_errors(const cmatrix& channel, const cmatrix& x, const cmatrix& symbols, double gain)
{
    check_shape("x", x, channel.cols(), x.cols());
    check_shape("symbols", symbols, channel.rows(), x.cols());
    return add_scaled(multiply(channel, x), -gain, symbols);
}

double peak_to_mean_db(const cdouble* samples, size_t count)
{
    double peak = 0.0;
    double sum = 0.0;
    for (size_t i = 0; i < count; ++i) {
        peak = std::max(peak, std::norm(samples[i]));
        sum += std::norm(samples[i]);
    }
    return sum == 0.0 ? 0.0 : to_db(peak * count / sum);
}

} // namespace

double mui(const cmatrix& channel, const cmatrix& x, const cmatrix& symbols, double gain)
{
    return energy(user_errors(channel, x, symbols, gain));
}

double
evm_db(const cmatrix& channel, const cmatrix& x, const cmatrix& symbols, double gain)
{
    return error_ratio_db(mui(channel, x, symbols, gain), gain * gain * energy(symbols));
}

double sum_rate(const cmatrix& channel,
                const cmatrix& x,
                const cmatrix& symbols,
                double gain,
                double noise_power)
{
    check_range("noise_power", noise_power, 0.0, 1e100);
    const cmatrix errors = user_errors(channel, x, symbols, gain);
    double rate = 0.0;
    for (int p = 0; p < errors.rows(); ++p) {
        double disturbance = noise_power;
        double received_energy = 0.0;
        double wanted_energy = 0.0;
        cdouble correlation = 0.0;
        for (int l = 0; l < errors.cols(); ++l) {
            const cdouble wanted = gain * symbols(p, l);
            const cdouble received = wanted + errors(p, l);
            disturbance += std::norm(errors(p, l)) / errors.cols();
            received_energy += std::norm(received);
            wanted_energy += std::norm(wanted);
            correlation += received * std::conj(wanted);
        }
        if (is_served(correlation, received_energy, wanted_energy, errors.cols()))
            rate += std::log2(1.0 + 1.0 / std::max(disturbance / (gain * gain), 1e-30));
    }
    return rate;
}

double user_noise_power(const cmatrix& channel, int block_len, double snr_db)
{
    check_count("the channel's size", channel.size(), 1, INT32_MAX);
    check_count("block_len", block_len, 1, INT32_MAX);
    return energy(channel) / channel.size() / block_len / from_db(snr_db);
}

double papr_db(const cmatrix& x) { return peak_to_mean_db(x.data(), x.size()); }

std::vector<double> antenna_papr_db(const cmatrix& x)
{
    std::vector<double> result(x.rows());
    for (int n = 0; n < x.rows(); ++n)
        result[n] = peak_to_mean_db(x.row(n), x.cols());
    return result;
}

double similarity(const cmatrix& x, const cmatrix& reference)
{
    check_shape("reference", reference, x.rows(), x.cols());
    return std::sqrt(energy(add_scaled(x, -1.0, normalised(reference))));
}

mui_bounds mui_upper_bounds(const cmatrix& channel,
                            const cmatrix& x,
                            const cmatrix& symbols,
                            double gain)
{
    check_shape("symbols", symbols, channel.rows(), x.cols());
    const cmatrix ideal = scaled(multiply(pseudo_inverse(channel), symbols), gain);
    check_shape("x", x, channel.cols(), x.cols());
    const double unreachable = mui(channel, ideal, symbols, gain);
    const cmatrix offset = add_scaled(x, -1.0, ideal);
    const thin_svd restricted =
        significant_svd(multiply(channel, significant_svd(offset).u));
    const double largest = restricted.values.empty() ? 0.0 : restricted.values[0];
    return { energy(channel) * energy(offset) + unreachable,
             largest * largest * energy(offset) + unreachable };
}

double
capacity_bound(const cmatrix& channel, int block_len, double epsilon, double noise_power)
{
    check_channel(channel, channel.cols());
    check_count("block_len", block_len, 1, INT32_MAX);
    check_range("epsilon", epsilon, 0.0, 100.0);
    check_range("noise_power", noise_power, 1e-100, 1e100);
    const double power = std::min(epsilon * epsilon, 1.0) / block_len;
    std::vector<double> floors; // of the water-filling basin, lowest first
    for (const double sigma : significant_svd(channel).values)
        floors.push_back(noise_power / (sigma * sigma));

    for (; !floors.empty(); floors.pop_back()) {
        const double level =
            std::accumulate(floors.begin(), floors.end(), power) / floors.size();
        if (level <= floors.back())
            continue;
        double rate = 0.0;
        for (const double floor : floors)
            rate += std::log2(level / floor);
        return rate;
    }
    return 0.0;
}

} // namespace gr::drip
