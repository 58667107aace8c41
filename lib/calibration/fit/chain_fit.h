// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/fit/echo_spectrum.h"

#include <array>

// Fits now = D_r saved D_t: each chain multiplies and delays all of its paths alike.
namespace gr::drip {

//! Five deviations above the mean of \p count squared complex errors of unit variance.
double chi_squared_limit(int count);

//! How the chains have changed. Of each pair, the first is the receive side.
struct chain_change {
    chain_change(int n_rx, int n_tx);

    std::array<spectrum, 2> factors;
    std::array<std::vector<double>, 2> delays; //!< in symbols
    //! The standard deviation of the worst chain's phase.
    double uncertainty_deg = 0.0;
    bool exceeds_noise = false;
    bool exceeds_misfit = false; //!< it explains far more than it leaves unexplained

    int n_tx() const { return static_cast<int>(factors[1].size()); }
    int chain_of(int side, int path) const
    {
        return side == 0 ? path / n_tx() : path % n_tx();
    }
    cdouble factor(int path) const;
    //! \p echoes without this change's delays.
    static_echoes without_delays(static_echoes echoes) const;
    //! \p chains after this change, normalised as a calibration's are.
    calibration applied_to(calibration chains, int sps) const;
    //! Likewise, for ideal chains.
    calibration as_calibration(int sps) const;
};

//! The delay common to all paths at which they match best, within \p reach symbols.
double common_delay(const static_echoes& saved, const static_echoes& now, double reach);

//! Gains, phases and delays from all echoes, starting at the delays of \p start.
chain_change fit_chains(const static_echoes& saved,
                        const matched_echoes& matched,
                        const static_echoes& now,
                        chain_change start);

//! Gains and phases from a single bin. The delays stay those of \p start.
chain_change
fit_factors(const static_echoes& saved, const static_echoes& now, chain_change start);

//! Splits gains(m, n) into rx[m] tx[n], and delays(m, n), in symbols, into rx[m] + tx[n].
calibration split_into_chains(const cmatrix& gains, const rmatrix& delays, int sps);

} // namespace gr::drip
