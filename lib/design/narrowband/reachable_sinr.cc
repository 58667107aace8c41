// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/narrowband/reachable_sinr.h"

#include "design/floor_reach.h"
#include "design/solver.h"

namespace gr::drip {

std::vector<double>
reachable_sinr_db(const problem& given, const scene& scene, double gain)
{
    const designer_options& options = given.options;
    // Long blocks cost more, and differ less from each other.
    const int n_blocks = std::clamp(512 / options.block_len, 2, 16);
    const drip::scene raised = with_floors_out_of_reach(options, scene);
    const problem trial(options, given.channel, raised);
    const std::vector<gr_complex> symbols =
        training_symbols(n_blocks * trial.n_users() * options.block_len);
    packed_blocks blocks(trial, symbols.data(), n_blocks);
    make_fast_solver(trial)->solve(blocks.batch(gain), 0, n_blocks);

    const std::vector<float> margins = worst_margins(trial, blocks.result);
    const auto worst = std::min_element(margins.begin(), margins.end());
    return reached_db(
        raised, *worst,
        &blocks.result.sinr[(worst - margins.begin()) * scene.targets.size()]);
}

} // namespace gr::drip
