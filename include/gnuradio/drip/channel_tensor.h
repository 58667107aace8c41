// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <vector>

namespace gr::drip {

//! H on every subcarrier in one flat array: (n_subcarriers, n_users, n_tx). A single
//! subcarrier stands for them all. Filling one again allocates nothing.
class DRIP_API channel_tensor
{
public:
    channel_tensor() = default;
    //! \param response matrices of one shape
    explicit channel_tensor(const std::vector<cmatrix>& response);

    //! The entries are then to be filled in.
    void resize(int n_subcarriers, int n_users, int n_tx);

    int n_subcarriers() const { return d_n_subcarriers; }
    int n_users() const { return d_n_users; }
    int n_tx() const { return d_n_tx; }
    size_t size() const { return d_entries.size(); }
    bool empty() const { return d_entries.empty(); }

    gr_complex* data() { return d_entries.data(); }
    const gr_complex* data() const { return d_entries.data(); }
    //! The n_tx entries of one user on one subcarrier.
    gr_complex* row(int subcarrier, int user) { return data() + start(subcarrier, user); }
    const gr_complex* row(int subcarrier, int user) const
    {
        return data() + start(subcarrier, user);
    }

    //! The mean of |entry|^2.
    double mean_power() const;
    //! A matrix for each subcarrier.
    std::vector<cmatrix> matrices() const;

private:
    size_t start(int subcarrier, int user) const
    {
        return (static_cast<size_t>(subcarrier) * d_n_users + user) * d_n_tx;
    }

    int d_n_subcarriers = 0;
    int d_n_users = 0;
    int d_n_tx = 0;
    std::vector<gr_complex> d_entries;
};

} // namespace gr::drip
