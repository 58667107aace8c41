// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/constellation.h>

#include <cstdint>

namespace gr::drip {

struct link_reading {
    uint64_t n_symbols = 0; //!< per user
    double evm_db = 0.0;    //!< over all users
    double symbol_error_rate = 0.0;
    double sum_rate = 0.0; //!< bits per symbol time: log2(1 + 1 / EVM^2), summed
    std::vector<double> user_evm_db;
    std::vector<uint64_t> user_symbol_errors;
    std::vector<double> user_rates; //!< 0 for a user who receives none of its symbols
};

//! Compares the users' equalised symbols with those sent.
class DRIP_API link_statistics
{
public:
    link_statistics(int n_users, const std::string& constellation);

    //! A received NaN or infinity counts as an erased symbol: zero, and an error.
    void add(const gr_complex* const* received,
             const gr_complex* const* sent,
             size_t n_symbols);
    //! Adds what \p other has seen; it must have as many users.
    void merge(const link_statistics& other);
    link_reading reading() const;
    void reset();

private:
    struct user_sums {
        double error_energy = 0.0;
        double symbol_energy = 0.0;
        uint64_t errors = 0;
        double received_energy = 0.0;
        std::complex<double> correlation = 0.0;
    };

    drip::constellation d_constellation;
    std::vector<user_sums> d_users;
    uint64_t d_symbols = 0;
};

} // namespace gr::drip
