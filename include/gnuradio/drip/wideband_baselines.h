// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/wideband.h>

#include <memory>

namespace gr::drip {

/*!
 * \brief The usual ways to lower the peaks of a wideband precoder, for comparison.
 *
 * Both work at four points per sample, on FFTW, and know nothing of similarity or floors.
 * They take symbols as (n_blocks, n_users, subcarriers), and give samples as (n_blocks,
 * n_tx, block_len) with nothing on the unused subcarriers. Not thread-safe.
 */
class DRIP_API wideband_baselines
{
public:
    wideband_baselines(const channel_response& response,
                       const std::vector<int>& subcarriers,
                       int block_len);
    ~wideband_baselines();

    //! Of any number of users and antennas. It costs less than a new object.
    void set_channel_response(const channel_response& response);
    int n_users() const;
    int n_tx() const;

    //! Zero forcing, then \p rounds of clipping at \p level_db over the mean power and
    //! filtering. Each block has unit norm.
    std::vector<gr_complex> clip_and_filter(const gr_complex* symbols,
                                            size_t n_blocks,
                                            double level_db,
                                            int rounds);

    /*!
     * \brief Accelerated projected gradient on MUI and out-of-band power within a peak
     * limit, after Studer and Larsson, "PAR-aware large-scale multi-user MIMO-OFDM
     * downlink", 2013.
     *
     * The limit is given rather than penalised, and each subcarrier is preconditioned;
     * both save steps.
     * \param level_db over the mean power of a block of unit norm, which these need not
     * have
     */
    std::vector<gr_complex> accelerated_gradient(const gr_complex* symbols,
                                                 size_t n_blocks,
                                                 double gain,
                                                 double level_db,
                                                 int steps);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::drip
