// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/error_ratio.h>
#include <gnuradio/drip/matrix.h>

#include <vector>

// Figures of merit of one block: x is n_tx by block_len, symbols n_users by block_len.
// SINR is in array.h. A shape that does not fit throws std::invalid_argument.
namespace gr::drip {

//! |HX - gS|^2
DRIP_API double
mui(const cmatrix& channel, const cmatrix& x, const cmatrix& symbols, double gain);

//! MUI over |gS|^2
DRIP_API double
evm_db(const cmatrix& channel, const cmatrix& x, const cmatrix& symbols, double gain);

//! Bits per symbol time over all users; \p noise_power is per sample of HX.
//! A user who receives nothing, or nothing correlated with its symbols, earns none.
DRIP_API double sum_rate(const cmatrix& channel,
                         const cmatrix& x,
                         const cmatrix& symbols,
                         double gain,
                         double noise_power);

//! The noise power at which blocks of unit norm give the users \p snr_db.
DRIP_API double user_noise_power(const cmatrix& channel, int block_len, double snr_db);

//! Peak over the array-wide mean power: the figure that decides clipping.
DRIP_API double papr_db(const cmatrix& x);

//! Each antenna's peak over its own mean power.
DRIP_API std::vector<double> antenna_papr_db(const cmatrix& x);

//! |x - x0|, with the reference scaled to unit norm.
DRIP_API double similarity(const cmatrix& x, const cmatrix& reference);

//! Q1(sqrt(2 SINR), sqrt(-2 ln P_FA)), for a steady target of unknown phase.
DRIP_API double detection_probability(double sinr_db, double false_alarm_probability);

//! |X^T a(theta)|^2 / |X|^2 at each angle: 1 is isotropic, n_tx the most possible.
DRIP_API std::vector<double> beampattern(const cmatrix& x,
                                         const std::vector<double>& angles_deg,
                                         double tx_spacing = 0.5);

//! The same on any array. \throws std::invalid_argument for an angle outside a table
DRIP_API std::vector<double> array_beampattern(const cmatrix& x,
                                               const std::vector<double>& angles_deg,
                                               const antenna_array& tx_array);

/*!
 * \brief The aperiodic ambiguity function, summed over antennas, as power over its peak.
 *
 * \param dopplers in cycles per sample; one row each
 * \return columns are delays from -(block_len - 1) to block_len - 1
 */
DRIP_API rmatrix ambiguity(const cmatrix& x, const std::vector<double>& dopplers);

//! The paper's two upper bounds on MUI, in terms of D = X - g pinv(H) S.
struct mui_bounds {
    double frobenius = 0.0;  //!< |H|_F^2 |D|^2
    double restricted = 0.0; //!< the same with H's largest gain on the range of D
};

//! Both include the part of gS that a rank-deficient H cannot reach.
DRIP_API mui_bounds mui_upper_bounds(const cmatrix& channel,
                                     const cmatrix& x,
                                     const cmatrix& symbols,
                                     double gain);

/*!
 * \brief C(epsilon) in bits per symbol time: water-filling over H with the energy
 * min(epsilon^2, 1) that a block of unit norm may spend on data.
 */
DRIP_API double
capacity_bound(const cmatrix& channel, int block_len, double epsilon, double noise_power);

} // namespace gr::drip
