// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

#include <algorithm>

// What the constant-modulus baselines share. They treat each instant alone: every
// antenna sends a unit phasor, confined by similarity to an arc around the reference's.
namespace gr::drip {

using phasors = std::vector<cdouble>;

struct arc {
    cdouble centre; //!< a unit phasor, so that nothing wraps at 2 pi
    cdouble edge;   //!< exp(j half-width)

    cdouble nearest(cdouble point) const;
    cdouble nearest_in_hull(cdouble point) const;
    //! The largest Re(conj(direction) x) on the arc.
    double support(cdouble direction) const;
    arc half(bool upper) const;
};

//! min |H x / sqrt(N) - g s|^2 over one instant's phasors.
class instant_problem
{
public:
    instant_problem(const problem& problem, const cmatrix& wanted, int instant);

    const std::vector<arc>& arcs() const { return d_arcs; }
    //! A cost below this is rounding noise.
    double negligible() const { return d_negligible; }

    //! Minimises over the arcs' convex hulls from \p x, and returns a certified lower
    //! bound. It stops early once that bound passes \p cutoff.
    double relax(const std::vector<arc>& arcs, phasors& x, double cutoff) const;
    //! Projects \p x on the arcs, improves one phase at a time, and returns the cost.
    double round(const std::vector<arc>& arcs, phasors& x, int sweeps) const;

private:
    phasors residual(const phasors& x) const;
    cdouble correlation(int antenna, const phasors& residual) const;
    void sweep(const std::vector<arc>& arcs,
               cdouble (arc::*place)(cdouble) const,
               phasors& x,
               phasors& residual) const;

    cmatrix d_columns; //!< a row per antenna
    std::vector<double> d_column_energy;
    phasors d_wanted;
    std::vector<arc> d_arcs;
    double d_negligible;
};

//! Solves every instant, and scales the phasors to a block of unit norm.
cmatrix solve_each_instant(const problem& problem,
                           const cmatrix& wanted,
                           phasors (*solve)(const instant_problem&));

} // namespace gr::drip
