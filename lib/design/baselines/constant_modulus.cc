// SPDX-License-Identifier: GPL-3.0-or-later
// Branch and bound after Liu et al. (2018), and SQR-BS, a reconstruction.
#include "design/baselines/arcs.h"
#include "design/methods.h"

#include <queue>

namespace gr::drip {
namespace {

struct search_node {
    double bound;
    std::vector<arc> arcs;
    phasors relaxed;

    bool operator<(const search_node& other) const { return bound > other.bound; }
};

phasors arc_centres(const instant_problem& instant)
{
    phasors centres;
    for (const arc& each : instant.arcs())
        centres.push_back(each.centre);
    return centres;
}

//! The antenna whose relaxed value is farthest from its arc.
size_t branching_antenna(const search_node& node)
{
    std::vector<double> moved;
    for (size_t n = 0; n < node.arcs.size(); ++n)
        moved.push_back(
            std::norm(node.relaxed[n] - node.arcs[n].nearest(node.relaxed[n])));
    return std::max_element(moved.begin(), moved.end()) - moved.begin();
}

phasors branch_and_bound(const instant_problem& instant)
{
    // The search is exponential in the antennas. Past this it returns its best so far.
    const size_t max_expansions = 40000 / instant.arcs().size();
    constexpr double relative_gap = 1e-3;

    phasors best = arc_centres(instant);
    double best_cost = INFINITY;
    const auto cutoff = [&] {
        return (1.0 - relative_gap) * best_cost - instant.negligible();
    };
    std::priority_queue<search_node> open;
    const auto visit = [&](search_node node) {
        node.bound =
            std::max(node.bound, instant.relax(node.arcs, node.relaxed, cutoff()));
        if (node.bound >= cutoff())
            return;
        phasors rounded = node.relaxed;
        if (instant.round(instant.arcs(), rounded, 2) < best_cost) {
            best = rounded;
            best_cost = instant.round(instant.arcs(), best, 50);
        }
        open.push(std::move(node));
    };

    visit({ 0.0, instant.arcs(), best });
    for (size_t i = 0; i < max_expansions && !open.empty() && open.top().bound < cutoff();
         ++i) {
        const search_node parent = open.top();
        open.pop();
        const size_t n = branching_antenna(parent);
        for (const bool upper : { false, true }) {
            search_node child = parent;
            child.arcs[n] = parent.arcs[n].half(upper);
            visit(std::move(child));
        }
    }
    return best;
}

phasors successive_refinement(const instant_problem& instant)
{
    std::vector<arc> arcs = instant.arcs();
    phasors x = arc_centres(instant);
    phasors best = x;
    double best_cost = INFINITY;
    for (int halving = 0; halving < 10; ++halving) {
        instant.relax(arcs, x, INFINITY);
        // A halving cannot be undone, so an earlier stage may round to a better point.
        phasors rounded = x;
        const double cost = instant.round(instant.arcs(), rounded, 10);
        if (cost < best_cost) {
            best = std::move(rounded);
            best_cost = cost;
        }
        for (size_t n = 0; n < arcs.size(); ++n)
            arcs[n] = arcs[n].half((x[n] * std::conj(arcs[n].centre)).imag() >= 0.0);
    }
    return best;
}

} // namespace

cmatrix solve_branch_and_bound(const problem& problem, const cmatrix& wanted)
{
    return solve_each_instant(problem, wanted, branch_and_bound);
}

cmatrix solve_sqr_bs(const problem& problem, const cmatrix& wanted)
{
    return solve_each_instant(problem, wanted, successive_refinement);
}

} // namespace gr::drip
