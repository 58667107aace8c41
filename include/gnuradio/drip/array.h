// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/scene.h>

#include <vector>

namespace gr::drip {

//! Two co-located uniform linear arrays.
struct DRIP_API array_geometry {
    int n_tx = 12;
    int n_rx = 7;
    double tx_spacing = 0.5; //!< in wavelengths
    double rx_spacing = 0.5; //!< in wavelengths

    std::vector<cdouble> tx_steering(double angle_deg) const;
    std::vector<cdouble> rx_steering(double angle_deg) const;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! a_n = exp(j 2 pi spacing n sin(angle)), not normalised.
DRIP_API std::vector<cdouble>
steering_vector(int n_antennas, double angle_deg, double spacing = 0.5);

/*!
 * \brief The optimal space-time receiver for reflectors whose echoes are known.
 *
 * \param gram G(k, k') = e_k^H e_k' for echo vectors e_k scaled to unit noise power
 * \return (I + G)^-1. With W the result, reflector q has SINR 1 / W(q, q) - 1, and its
 *         beamformer is the sum over k of W(k, q) e_k.
 */
DRIP_API cmatrix echo_combiner(const cmatrix& gram);

//! The Gram matrix of the echoes of block \p x (n_tx by block_len, unit norm).
DRIP_API cmatrix echo_gram(const array_geometry& array,
                           const scene& scene,
                           const cmatrix& x);

//! SINR of each target behind the optimal space-time beamformer, for one block.
DRIP_API std::vector<double>
sinr_db(const array_geometry& array, const scene& scene, const cmatrix& x);

} // namespace gr::drip
