// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/cube_axes.h"

namespace gr::drip {

/*!
 * \brief The leakage and the echoes of all that stands still, and the chains' phases.
 *
 * In each burst, path (m, n) of the room is multiplied by a gain of receiver m and one of
 * transmitter n. They hold the oscillators' phase noise and the chains' drift.
 */
class static_room
{
public:
    static_room(const range_axis& ranges, int n_rx, int n_tx);

    bool is_empty() const { return d_channel.empty(); }
    void forget() { d_channel = {}; }

    //! What the room leaves of one burst, without the phase common to all paths. The
    //! first burst stands for the room until learn() is called.
    snapshot subtract(const matrix<gr_complex>& channel);
    //! Adds \p change to the room's modes. What lies beyond them becomes the mean of the
    //! bursts since the last call.
    void learn(const snapshot& change);

    const snapshot& modes() const { return d_modes; }
    //! With the latest burst's gains, and with what subtract() left of it.
    matrix<gr_complex> channel() const;

private:
    void prepare();
    void fit_gains(const snapshot& burst);

    const range_axis& d_ranges;
    int d_n_rx;
    int d_n_tx;
    matrix<gr_complex> d_people_notch;

    matrix<gr_complex> d_channel;
    snapshot d_modes;
    snapshot d_probes;               //!< what a burst is matched with, to find the gains
    std::vector<cdouble> d_expected; //!< per path, the room's own match
    std::vector<double> d_weights;   //!< per path, the precision of its gain
    std::vector<cdouble> d_gains;    //!< per path, in the latest burst
    snapshot d_left;                 //!< of the latest burst, with its common phase

    // Since the last learn(), without the common phase.
    matrix<gr_complex> d_channel_sum;
    std::vector<cdouble> d_gain_sums;
    int d_n_summed = 0;
};

} // namespace gr::drip
