// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/block_spectra.h"

namespace gr::drip {

/*!
 * \brief Undoes the oscillators' phase noise within a burst.
 *
 * The leakage is so far above the noise that a few samples of it give a phase for each
 * transmitter and each receiver, whether they share oscillators or not. Each burst's mean
 * phases stay, since from one burst alone they cannot be told from a person's echo.
 */
class phase_wander
{
public:
    phase_wander(const frame_layout& layout, int n_rx);

    /*!
     * \param heard a row per receiver, of the blocks' windows side by side. It also loses
     *        its DC offset.
     * \param channel as it was in the last burst
     * \param sent this burst's spectra
     */
    void
    remove(stream_matrix& heard, const stream_matrix& channel, const stream_matrix& sent);
    //! Learns from two bursts' channels whether the transmitters share an oscillator. If
    //! so, one phase serves for all, at a third of the cost.
    void compare(const stream_matrix& before, const stream_matrix& after);

private:
    void predict(int m, const stream_matrix& channel, const stream_matrix& sent);
    cdouble add_equations(int m, gr_complex* heard);
    void solve();
    void derotate(int m, cdouble gain, gr_complex* heard);
    //! Per run. The last column is the right-hand side, and then the phase.
    float* equation(int row, int column)
    {
        return d_equations.row(row * (d_size + 1) + column);
    }

    int d_n_rx;
    int d_n_tx;
    int d_block_len;
    int d_len; //!< of a row of samples
    int d_most_senders;
    int d_n_senders = 1;     //!< transmit phases: one each, or one for all
    int d_size = 0;          //!< the unknowns: the receivers' phases, then the senders'
    double d_sender_scatter; //!< from burst to burst, in square radians
    subcarrier_transform d_transform;
    stream_matrix d_parts; //!< what each receiver should hear from each sender
    std::vector<gr_complex> d_scratch;
    matrix<float> d_equations; //!< the upper triangle of the normal equations
};

} // namespace gr::drip
