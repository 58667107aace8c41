// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/scene.h>

#include <vector>

namespace gr::drip {

/*!
 * The first members of array_geometry. Together they take one place in a list of
 * initialisers, that of n_tx, so that the places of a derived struct's members hold.
 */
struct DRIP_API array_geometry_base {
    array_geometry_base() = default;
    array_geometry_base(int count) : n_tx(count) {}

    int n_tx = 12;
    //! In place of the line of tx_spacing; it must have n_tx elements.
    std::optional<antenna_array> tx_array;
    std::optional<antenna_array> rx_array; //!< likewise
};

//! Two co-located arrays that face the same way: uniform lines, unless others are given.
struct DRIP_API array_geometry : array_geometry_base {
    int n_rx = 7;
    double tx_spacing = 0.5; //!< in wavelengths
    double rx_spacing = 0.5; //!< in wavelengths

    //! The array given, or else the line.
    antenna_array tx() const;
    antenna_array rx() const;
    std::vector<cdouble> tx_steering(double angle_deg) const;
    std::vector<cdouble> rx_steering(double angle_deg) const;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
    //! \throws std::invalid_argument, naming the angle \p name, outside either's sector
    void check_angle(const std::string& name, double angle_deg) const;
    //! \throws std::invalid_argument for a scene out of range or outside either's sector
    void check_scene(const scene& scene) const;
    //! \p angle_deg after a turn that stops at the edge of either array's sector.
    double turned_deg(double angle_deg, double turn_deg) const;
    /*!
     * \brief The same arrays by their spacings alone.
     * \throws std::invalid_argument, saying that \p user needs them, unless both are
     *         uniform lines
     */
    array_geometry as_uniform_lines(const std::string& user) const;
};

//! A uniform line's a_n = exp(j 2 pi spacing n sin(angle)), not normalised.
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
