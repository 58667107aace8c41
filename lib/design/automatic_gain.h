// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/wideband/wideband_solver.h"

namespace gr::drip {

/*!
 * \brief The g, at most g_zf, with the highest sum rate at the options' snr_db.
 *
 * The rate is predicted by designing fixed training symbols, so the choice is
 * deterministic. \p fast must be a fast solver of \p problem.
 */
double choose_gain(const problem& problem, solver& fast);

//! g_zf, except that a mode's claim on the power shrinks again as it sinks into a fade.
double gain_despite_fades(const wideband_problem& problem, const wideband_solver& solver);

//! choose_gain() for wideband blocks. It may exceed g_zf, giving up subcarriers in a deep
//! fade.
double choose_gain(const wideband_problem& problem, wideband_solver& solver);

} // namespace gr::drip
