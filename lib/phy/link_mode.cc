// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/link_mode.h"

#include "core/units.h"
#include "dsp/soft_decisions.h"

namespace gr::drip {

double link_mode::efficiency() const
{
    return constellation_of(modulation).bits_per_symbol() * share_of_data(rate);
}

// Shannon's limit for a square grid, plus a gap that is fitted to simulations of the
// code.
double link_mode::needed_sinr_db() const
{
    constexpr double uncoded_gap_db = 8.2;
    constexpr double coded_gap_db = 3.7;
    constexpr double coded_gap_db_per_bit = 0.36;
    const constellation& alphabet = constellation_of(modulation);
    const int bits = std::max(alphabet.bits_per_symbol(), 2); // BPSK is one axis of QPSK
    const double gap_db = rate == code_rate::none
                              ? uncoded_gap_db
                              : coded_gap_db + coded_gap_db_per_bit * bits;
    const double grid_distance_squared = 6.0 / ((1 << bits) - 1);
    return gap_db + to_db(std::exp2(bits * share_of_data(rate)) - 1.0) +
           to_db(grid_distance_squared / least_distance_squared(alphabet));
}

std::string link_mode::name() const
{
    const std::string& alphabet = constellation_of(modulation).name();
    return rate == code_rate::none ? alphabet : alphabet + " " + to_string(rate);
}

const std::vector<link_mode>& automatic_modes()
{
    static const std::vector<link_mode> modes = [] {
        const std::vector<std::pair<const char*, std::vector<const char*>>> rates = {
            { "bpsk", { "1/2", "2/3" } },
            { "qpsk", { "1/2", "2/3", "3/4", "5/6" } },
            { "16qam", { "1/2", "2/3", "3/4", "5/6" } },
            { "64qam", { "2/3", "3/4", "5/6" } },
            { "256qam", { "2/3", "3/4", "5/6" } }
        };
        std::vector<link_mode> made;
        for (const auto& [alphabet, names] : rates)
            for (const char* name : names)
                made.push_back(
                    { modulation_of(constellation(alphabet)), parse_code_rate(name) });
        return made;
    }();
    return modes;
}

} // namespace gr::drip
