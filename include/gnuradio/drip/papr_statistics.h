// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::drip {

struct papr_reading {
    uint64_t n_blocks = 0;
    double papr_db = 0.0;         //!< the worst block's peak over its array-wide mean
    double antenna_papr_db = 0.0; //!< the worst of any antenna over its own mean
    double mean_power_db = 0.0;   //!< per antenna
    std::vector<double> levels_db;
    std::vector<double> ccdf; //!< the share of blocks whose PAPR is above each level
};

//! The PAPR of consecutive blocks. Streams may be cut anywhere.
class DRIP_API papr_statistics
{
public:
    static constexpr int n_levels = 128; //!< of the CCDF, from 0 dB
    static constexpr double level_step_db = 0.1;

    //! \param prefix_len samples before each block, which are left out
    papr_statistics(int n_tx, int block_len, int prefix_len = 0);

    //! Blocks that are silent, or hold NaN or infinity, are left out.
    void add(const gr_complex* const* antennas, size_t n_samples);
    //! Adds the whole blocks that \p other has seen.
    void merge(const papr_statistics& other);
    papr_reading reading() const;
    //! Forgets the whole blocks; a block under way goes on.
    void reset();
    //! The next sample begins a block.
    void restart_block();

private:
    void end_block();

    int d_block_len;
    int d_prefix_len;
    int d_filled; //!< negative within the prefix
    std::vector<float> d_peaks;
    std::vector<double> d_energies;
    std::vector<uint64_t> d_histogram; //!< blocks by how many levels they exceed
    double d_worst = 1.0;
    double d_worst_antenna = 1.0;
    double d_power_sum = 0.0;
};

} // namespace gr::drip
