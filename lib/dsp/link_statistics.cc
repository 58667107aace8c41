// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/link_statistics.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/user_rate.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

link_statistics::link_statistics(int n_users, const std::string& constellation)
    : d_constellation(constellation),
      d_users(check_count("n_users", n_users, 1, max_users))
{
}

void link_statistics::add(const gr_complex* const* received,
                          const gr_complex* const* sent,
                          size_t n_symbols)
{
    d_symbols += n_symbols;
    for (size_t user = 0; user < d_users.size(); ++user) {
        user_sums sums = d_users[user];
        for (size_t i = 0; i < n_symbols; ++i) {
            const gr_complex got = received[user][i];
            const gr_complex meant = sent[user][i];
            const double error = std::norm(cdouble(got) - cdouble(meant));
            const double energy = std::norm(cdouble(meant));
            const bool erased = !std::isfinite(error);
            if (erased || d_constellation.decide(got) != d_constellation.decide(meant))
                ++sums.errors;
            if (std::isfinite(energy)) {
                sums.error_energy += erased ? energy : error;
                sums.symbol_energy += energy;
            }
            if (!erased) {
                sums.received_energy += std::norm(cdouble(got));
                sums.correlation += cdouble(got) * std::conj(cdouble(meant));
            }
        }
        d_users[user] = sums;
    }
}

void link_statistics::merge(const link_statistics& other)
{
    check_count("n_users", other.d_users.size(), d_users.size(), d_users.size());
    d_symbols += other.d_symbols;
    for (size_t user = 0; user < d_users.size(); ++user) {
        d_users[user].error_energy += other.d_users[user].error_energy;
        d_users[user].symbol_energy += other.d_users[user].symbol_energy;
        d_users[user].errors += other.d_users[user].errors;
        d_users[user].received_energy += other.d_users[user].received_energy;
        d_users[user].correlation += other.d_users[user].correlation;
    }
}

link_reading link_statistics::reading() const
{
    const auto evm_db = [](const user_sums& sums) {
        return sums.symbol_energy > 0.0 ? to_db(sums.error_energy / sums.symbol_energy)
                                        : 0.0;
    };
    link_reading reading;
    reading.n_symbols = d_symbols;
    user_sums all;
    for (const user_sums& sums : d_users) {
        const bool served = is_served(sums.correlation, sums.received_energy,
                                      sums.symbol_energy, d_symbols);
        const double rate = served ? std::log2(1.0 + from_db(-evm_db(sums))) : 0.0;
        reading.user_evm_db.push_back(evm_db(sums));
        reading.user_symbol_errors.push_back(sums.errors);
        reading.user_rates.push_back(rate);
        reading.sum_rate += rate;
        all.error_energy += sums.error_energy;
        all.symbol_energy += sums.symbol_energy;
        all.errors += sums.errors;
    }
    reading.evm_db = evm_db(all);
    reading.symbol_error_rate =
        static_cast<double>(all.errors) / std::max<size_t>(d_symbols * d_users.size(), 1);
    return reading;
}

void link_statistics::reset()
{
    d_symbols = 0;
    std::fill(d_users.begin(), d_users.end(), user_sums());
}

} // namespace gr::drip
