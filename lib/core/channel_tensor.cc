// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/channel_tensor.h>

#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <array>

namespace gr::drip {

channel_tensor::channel_tensor(const std::vector<cmatrix>& response)
{
    if (response.empty())
        return;
    resize(static_cast<int>(response.size()), response[0].rows(), response[0].cols());
    gr_complex* entry = data();
    for (const cmatrix& channel : response) {
        check_shape("channel", channel, d_n_users, d_n_tx);
        entry = std::copy(channel.begin(), channel.end(), entry);
    }
}

void channel_tensor::resize(int n_subcarriers, int n_users, int n_tx)
{
    check_count("the number of subcarriers", n_subcarriers, 1, max_block_len);
    check_count("n_users (the channel's rows)", n_users, 1, max_users);
    check_count("n_tx", n_tx, 1, max_antennas);
    d_n_subcarriers = n_subcarriers;
    d_n_users = n_users;
    d_n_tx = n_tx;
    d_entries.resize(start(n_subcarriers, 0));
}

double channel_tensor::mean_power() const
{
    // In double precision, which a weak channel needs. Separate sums vectorise.
    std::array<double, 8> sums{};
    const auto* parts = reinterpret_cast<const float*>(data());
    const size_t count = 2 * size();
    size_t first = 0;
    for (; first + sums.size() <= count; first += sums.size())
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] += double{ parts[first + i] } * parts[first + i];
    double total = 0.0;
    for (; first < count; ++first)
        total += double{ parts[first] } * parts[first];
    for (const double sum : sums)
        total += sum;
    return empty() ? 0.0 : total / static_cast<double>(size());
}

std::vector<cmatrix> channel_tensor::matrices() const
{
    std::vector<cmatrix> response(d_n_subcarriers);
    for (int k = 0; k < d_n_subcarriers; ++k)
        response[k] = cmatrix::from(d_n_users, d_n_tx, row(k, 0));
    return response;
}

} // namespace gr::drip
