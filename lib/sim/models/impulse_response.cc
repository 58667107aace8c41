// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/multipath.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "dsp/delay_domain.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

//! Drops the taps at both ends that single precision would not notice, for any user.
void trim(impulse_response& impulse, const std::vector<double>& peak_powers)
{
    constexpr double negligible = 1e-14;
    const auto matters = [&](const cmatrix& tap) {
        for (int user = 0; user < tap.rows(); ++user)
            for (int n = 0; n < tap.cols(); ++n)
                if (std::norm(tap(user, n)) > negligible * peak_powers[user])
                    return true;
        return false;
    };
    std::vector<cmatrix>& taps = impulse.taps;
    while (taps.size() > 1 && !matters(taps.back()))
        taps.pop_back();
    const auto first = std::find_if(taps.begin(), taps.end() - 1, matters);
    impulse.first_delay += static_cast<int>(first - taps.begin());
    taps.erase(taps.begin(), first);
}

void check_taps_agree(const std::vector<cmatrix>& taps)
{
    check_count("the number of taps", taps.size(), 1, 2 * max_block_len);
    for (const cmatrix& tap : taps)
        check_shape("a tap", tap, taps[0].rows(), taps[0].cols());
}

} // namespace

impulse_response impulse_response::of(const channel_response& response,
                                      const std::vector<int>& subcarriers,
                                      int block_len)
{
    check_subcarriers(subcarriers, block_len);
    const int n_tx = response.empty() ? 1 : response[0].cols();
    check_channel_response(response, static_cast<int>(subcarriers.size()), n_tx);
    if (response.size() == 1)
        return { response };

    const int half = block_len / 2;
    const int n_users = response[0].rows();
    impulse_response impulse{ { size_t{ 2 } * block_len, cmatrix(n_users, n_tx) },
                              -half };
    std::vector<double> peak_powers;
    for (int user = 0; user < n_users; ++user) {
        const cyclic_taps cyclic(response, user, subcarriers, block_len);
        peak_powers.push_back(cyclic.power_at(cyclic.strongest));
        const int first = std::max(cyclic.strongest, 0) - half;
        for (int delay = first; delay < first + block_len; ++delay)
            for (int n = 0; n < n_tx; ++n)
                impulse.taps[delay + half](user, n) =
                    cyclic.taps(n, wrapped(delay, block_len));
    }
    trim(impulse, peak_powers);
    return impulse;
}

channel_response impulse_response::on(const std::vector<int>& subcarriers,
                                      int block_len) const
{
    check_subcarriers(subcarriers, block_len);
    check_taps_agree(taps);
    const int n_pairs = static_cast<int>(taps[0].size());
    cmatrix folded(n_pairs, block_len);
    for (int t = 0; t < static_cast<int>(taps.size()); ++t)
        for (int pair = 0; pair < n_pairs; ++pair)
            folded(pair, wrapped(first_delay + t, block_len)) += taps[t].data()[pair];
    const cmatrix spectrum =
        scaled(to_subcarriers(folded, subcarriers), std::sqrt(block_len));
    channel_response response(subcarriers.size(), taps[0]);
    for (int i = 0; i < spectrum.cols(); ++i)
        for (int pair = 0; pair < n_pairs; ++pair)
            response[i].data()[pair] = spectrum(pair, i);
    return response;
}

cmatrix impulse_response::at_carrier() const
{
    check_taps_agree(taps);
    cmatrix sum = taps[0];
    for (size_t t = 1; t < taps.size(); ++t)
        sum = add_scaled(std::move(sum), 1.0, taps[t]);
    return sum;
}

} // namespace gr::drip
