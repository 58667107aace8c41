// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/wideband.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

//! The chirp, with antenna n's delayed by n * \p delay blocks.
cmatrix
delayed_chirps(int n_tx, int block_len, const std::vector<int>& subcarriers, double delay)
{
    check_count("n_tx", n_tx, 1, max_antennas);
    check_subcarriers(subcarriers, block_len);
    const auto [low, high] = std::minmax_element(subcarriers.begin(), subcarriers.end());
    const double span = *high - *low + 1;
    cmatrix spectrum(n_tx, static_cast<int>(subcarriers.size()));
    for (int n = 0; n < n_tx; ++n)
        for (int i = 0; i < spectrum.cols(); ++i) {
            const double k = subcarriers[i];
            spectrum(n, i) = std::polar(1.0, -pi * k * (k / span + 2.0 * n * delay));
        }
    return from_subcarriers(normalised(spectrum), subcarriers, block_len);
}

void check_any_response(const channel_response& response, int n_subcarriers)
{
    check_count("the number of subcarriers", n_subcarriers, 1, max_block_len);
    const int n_tx = response.empty() ? 1 : response[0].cols();
    check_channel_response(response, n_subcarriers,
                           check_count("n_tx", n_tx, 1, max_antennas));
}

} // namespace

cmatrix
wideband_chirp_reference(int n_tx, int block_len, const std::vector<int>& subcarriers)
{
    return delayed_chirps(n_tx, block_len, subcarriers, 0.0);
}

cmatrix
wideband_lfm_reference(int n_tx, int block_len, const std::vector<int>& subcarriers)
{
    return delayed_chirps(n_tx, block_len, subcarriers, 1.0 / n_tx);
}

double wideband_zf_gain(const channel_response& response, int n_subcarriers)
{
    check_any_response(response, n_subcarriers);
    double power = 0.0;
    for (const cmatrix& channel : response)
        for (const double sigma : significant_svd(channel).values)
            power += 1.0 / (sigma * sigma);
    return power > 0.0 ? std::sqrt(response.size() / (n_subcarriers * power)) : 1.0;
}

double
wideband_noise_power(const channel_response& response, int n_subcarriers, double snr_db)
{
    check_any_response(response, n_subcarriers);
    check_range("snr_db", snr_db, -100.0, 300.0);
    return mean_power(response) / n_subcarriers / from_db(snr_db);
}

} // namespace gr::drip
