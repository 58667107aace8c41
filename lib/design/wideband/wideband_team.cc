// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wideband/wideband_team.h"

#include "design/floor_reach.h"

#include <gnuradio/drip/limits.h>

#include <utility>

namespace gr::drip {

wideband_team::wideband_team(const designer_options& options,
                             const band& band,
                             const channel_tensor& tensor,
                             const cmatrix& anchor,
                             const scene& scene)
    : problem(options, band, tensor, anchor, scene),
      d_solvers(options.threads),
      d_target(chosen_simd_target())
{
    d_solvers[0] = make_wideband_solver(problem);
}

bool wideband_team::is_for_chosen_target() const
{
    return d_target == chosen_simd_target();
}

void wideband_team::catch_up(const scene& scene)
{
    if (std::exchange(d_has_new_channel, false)) {
        problem.follow_channel();
        d_solvers[0]->follow_channel();
    }
    if (!std::exchange(d_has_new_scene, false))
        return;
    problem.radar = radar_problem(problem.options, scene);
    for (const auto& solver : d_solvers)
        if (solver)
            solver->follow_scene(problem.radar);
    d_raised_floors.reset();
}

wideband_solver& wideband_team::solver_of(int worker)
{
    if (!d_solvers[worker])
        d_solvers[worker] = d_solvers[0]->sibling();
    return *d_solvers[worker];
}

std::vector<double> wideband_team::reachable_sinr_db(const scene& scene, double gain)
{
    constexpr int least_symbols = 96;
    const int count = problem.band.size();
    const int n_blocks = (least_symbols + count - 1) / count;
    if (!d_reach_solver) {
        d_reach_solver = d_solvers[0]->sibling();
        d_training = training_symbols(n_blocks * problem.n_users() * count);
    }
    if (!d_raised_floors) {
        d_raised = with_floors_out_of_reach(problem.options, scene);
        d_reach_solver->follow_scene(d_raised_floors.emplace(problem.options, d_raised));
    }
    std::vector<double> reached;
    double least = INFINITY;
    for (int block = 0; block < n_blocks; ++block) {
        std::array<float, max_reflectors> sinr{};
        const double margin = d_reach_solver->try_floors(
            &d_training[block * problem.n_users() * count], gain, sinr.data());
        if (reached.empty() || margin < least)
            reached = reached_db(d_raised, margin, sinr.data());
        least = std::min(least, margin);
    }
    return reached;
}

} // namespace gr::drip
