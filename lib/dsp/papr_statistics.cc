// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/papr_statistics.h>

#include "core/checks.h"
#include "core/units.h"

#include <gnuradio/drip/limits.h>

#include <numeric>

namespace gr::drip {

papr_statistics::papr_statistics(int n_tx, int block_len, int prefix_len)
    : d_block_len(check_count("block_len", block_len, 1, max_block_len)),
      d_prefix_len(check_count("prefix_len", prefix_len, 0, block_len)),
      d_filled(-prefix_len),
      d_peaks(check_count("n_tx", n_tx, 1, max_antennas)),
      d_energies(n_tx),
      d_histogram(n_levels + 1)
{
}

void papr_statistics::add(const gr_complex* const* antennas, size_t n_samples)
{
    for (size_t done = 0; done < n_samples;) {
        const size_t run = std::min<size_t>(n_samples - done, d_block_len - d_filled);
        const size_t in_prefix = std::max(-d_filled, 0);
        for (size_t n = 0; n < d_peaks.size(); ++n) {
            float peak = d_peaks[n];
            double energy = d_energies[n];
            for (size_t i = done + in_prefix; i < done + run; ++i) {
                const float power = std::norm(antennas[n][i]);
                peak = std::max(peak, power);
                energy += power;
            }
            d_peaks[n] = peak;
            d_energies[n] = energy;
        }
        done += run;
        d_filled += static_cast<int>(run);
        if (d_filled == d_block_len)
            end_block();
    }
}

void papr_statistics::end_block()
{
    const double mean = std::accumulate(d_energies.begin(), d_energies.end(), 0.0) /
                        d_block_len / d_energies.size();
    if (mean > 0.0 && std::isfinite(mean)) {
        const double papr = *std::max_element(d_peaks.begin(), d_peaks.end()) / mean;
        d_worst = std::max(d_worst, papr);
        d_power_sum += mean;
        for (size_t n = 0; n < d_peaks.size(); ++n)
            if (d_energies[n] > 0.0)
                d_worst_antenna =
                    std::max(d_worst_antenna, d_peaks[n] / d_energies[n] * d_block_len);
        // A block that sits on a level, but for rounding, is not above it.
        const double exceeded = std::ceil((to_db(papr) - 1e-3) / level_step_db);
        ++d_histogram[std::clamp(static_cast<int>(exceeded), 0, n_levels)];
    }
    restart_block();
}

void papr_statistics::restart_block()
{
    d_filled = -d_prefix_len;
    std::fill(d_peaks.begin(), d_peaks.end(), 0.0F);
    std::fill(d_energies.begin(), d_energies.end(), 0.0);
}

void papr_statistics::merge(const papr_statistics& other)
{
    for (size_t i = 0; i < d_histogram.size(); ++i)
        d_histogram[i] += other.d_histogram[i];
    d_worst = std::max(d_worst, other.d_worst);
    d_worst_antenna = std::max(d_worst_antenna, other.d_worst_antenna);
    d_power_sum += other.d_power_sum;
}

papr_reading papr_statistics::reading() const
{
    papr_reading reading;
    reading.n_blocks =
        std::accumulate(d_histogram.begin(), d_histogram.end(), uint64_t{ 0 });
    const double n_blocks = std::max<uint64_t>(reading.n_blocks, 1);
    reading.papr_db = to_db(d_worst);
    reading.antenna_papr_db = to_db(d_worst_antenna);
    reading.mean_power_db = to_db(d_power_sum / n_blocks);
    uint64_t above = reading.n_blocks;
    for (int level = 0; level < n_levels; ++level) {
        above -= d_histogram[level];
        reading.levels_db.push_back(level * level_step_db);
        reading.ccdf.push_back(above / n_blocks);
    }
    return reading;
}

void papr_statistics::reset()
{
    std::fill(d_histogram.begin(), d_histogram.end(), 0);
    d_worst = d_worst_antenna = 1.0;
    d_power_sum = 0.0;
}

} // namespace gr::drip
