// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/subcarrier_transform.h"

#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/drip/subcarriers.h>

namespace gr::drip {

/*!
 * \brief Finds the subcarriers of a wideband block in a received stream.
 *
 * The window is the block_len samples that are transformed. At a delay of 0 it starts
 * where the prefix ends.
 */
class block_demodulator
{
public:
    block_demodulator(std::vector<int> subcarriers, const cyclic_prefix& prefix);

    const cyclic_prefix& prefix() const { return d_prefix; }
    int n_subcarriers() const { return static_cast<int>(d_subcarriers.size()); }
    //! No window starts earlier than this before its block's prefix does.
    int most_lead() const { return d_prefix.block_len() / 4; }

    //! The window's delay at which \p user hears least of the neighbouring blocks.
    int best_delay(const channel_response& response, int user) const;
    //! How long before the strongest path that is. \p powers has block_len delays, with
    //! that path's in the middle.
    int best_lead(const std::vector<double>& powers) const;

    /*!
     * The unitary DFT on the subcarriers, times \p weight. Moving the window does not
     * change their phases.
     * \param block the first sample of the prefix
     */
    void demodulate(const gr_complex* block, int delay, double weight, gr_complex* out);

private:
    std::vector<int> d_subcarriers;
    cyclic_prefix d_prefix;
    //! The error that a path of unit power causes, by how far it lies outside the guard.
    std::vector<double> d_overlap_cost;
    subcarrier_transform d_transform;
};

} // namespace gr::drip
