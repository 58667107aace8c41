// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/solver.h"
#include "design/wideband/wideband_problem.h"

namespace gr::drip {

//! A solution of the convex relaxation, with multipliers U for the peaks on the fine
//! grid.
struct relaxed_solution {
    cmatrix x;          //!< on the band's bins, as is the next
    cmatrix peak_force; //!< F^H U: half the gradient that the peak limit adds to the cost
    double peak_support = 0.0; //!< no block within that limit has a larger Re<F^H U, X>
    cmatrix goal;              //!< of zf_distance, at unit norm
};

//! The fast method for wideband blocks, and what else needs its working memory.
class wideband_solver : public solver
{
public:
    //! Another thread's solver, which shares this one's decomposition of the channel.
    virtual std::unique_ptr<wideband_solver> sibling() const = 0;
    //! Decomposes the problem's new channel, for the siblings too.
    virtual void follow_channel() = 0;
    //! Takes these floors in place of the problem's. They must outlive their use.
    virtual void follow_scene(const radar_problem& radar) = 0;

    //! The sum of 1 / sigma^2 over all modes, for a channel_scale of 1. Under \p knee, a
    //! mode counts sigma^2 / knee^2 instead.
    virtual double inverse_power(double knee) const = 0;
    //! Designs one block, and returns its least SINR / floor. \p sinr gets each target's.
    virtual double try_floors(const gr_complex* symbols, double gain, float* sinr) = 0;
    //! Each user's share of |HX - gS|^2 in a quick design of one block of \p symbols.
    virtual std::vector<double> try_gain(const gr_complex* symbols, double gain) = 0;
    //! Needs the zf_distance objective.
    virtual cmatrix nearest_to_reference() = 0;
    //! Leaves out the floors, and lets the power fall short.
    virtual relaxed_solution relax(const gr_complex* symbols, double gain) = 0;
};

//! The problem must outlive the solver.
std::unique_ptr<wideband_solver> make_wideband_solver(const wideband_problem& problem);

} // namespace gr::drip
