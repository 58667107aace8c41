// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/block_spectra.h"

namespace gr::drip {

/*!
 * \brief Learns the mixers' images and the amplifiers' compression from the leakage.
 *
 * A transmitter sends x + a conj(x) + c x (|x|^2 - 1) for x, and a receiver adds
 * b conj(y) to y. Left alone, these terms change with the data, and spread the leakage
 * over all ranges and speeds some 35 dB down.
 */
class distortion_model
{
public:
    distortion_model(const frame_layout& layout, int n_rx);

    //! One block as transmitter \p n really sends it.
    void distort(int n, const gr_complex* sent, gr_complex* out) const;
    //! One block of receiver \p m without its image.
    void clean(int m, const gr_complex* received, gr_complex* out) const;

    /*!
     * \brief Takes in what \p channel leaves of one block.
     * \param received, sent each antenna's samples in the block's window, as they came
     * \param left a row per receiver, on the subcarriers
     */
    void observe(const gr_complex* const* received,
                 const gr_complex* const* sent,
                 const stream_matrix& channel,
                 const stream_matrix& left);
    //! Goes this share of the way to the best fit of the blocks observed since last time.
    void adapt(double share);

private:
    struct coefficient {
        gr_complex value = 0.0F;
        cdouble match = 0.0; //!< of its term with what is left
        double energy = 0.0; //!< of its term
    };

    const gr_complex* term_on_subcarriers();

    int d_block_len;
    subcarrier_transform d_transform;
    std::vector<coefficient> d_tx_images;
    std::vector<coefficient> d_compressions;
    std::vector<coefficient> d_rx_images;
    std::vector<gr_complex> d_term;
    std::vector<gr_complex> d_left_at_sender;
};

} // namespace gr::drip
