// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/design_methods.h>

#include "core/checks.h"
#include "design/methods.h"
#include "design/solver.h"

#include <algorithm>

namespace gr::drip {
namespace {

std::unique_ptr<solver> make_bccd_solver(const problem& problem)
{
    return make_block_solver(problem, solve_bccd);
}

template <cmatrix (*Solve)(const problem&, const cmatrix&)>
std::unique_ptr<solver> make_baseline(const problem& problem)
{
    return make_block_solver(problem, [](const drip::problem& p, const cmatrix& wanted,
                                         auto&) { return Solve(p, wanted); });
}

} // namespace

const std::vector<design_method>& design_methods()
{
    // clang-format off
    static const std::vector<design_method> table = {
        // name, label, cost, is_vectorised, takes_pulse, takes_subcarriers, keeps_history,
        // make_solver
        { "fast", "Fast", "", true, true, true, false, make_fast_solver },
        { "bccd", "Algorithm 1", "zf_distance", false, false, false, true, make_bccd_solver },
        { "srip", "SRIP", "zf_distance", false, false, false, false,
          make_baseline<solve_srip> },
        { "bnb", "BnB", "mui", false, false, false, false,
          make_baseline<solve_branch_and_bound> },
        { "sqr_bs", "SQR-BS", "mui", false, false, false, false,
          make_baseline<solve_sqr_bs> },
    };
    // clang-format on
    return table;
}

std::vector<std::string> method_names(bool design_method::*ability)
{
    std::vector<std::string> names;
    for (const design_method& method : design_methods())
        if (ability == nullptr || method.*ability)
            names.push_back(method.name);
    return names;
}

const std::vector<std::string>& baseline_names()
{
    static const std::vector<std::string> names = { "zf", "clipped_zf" };
    return names;
}

bool is_baseline(const std::string& method)
{
    const auto& names = baseline_names();
    return std::find(names.begin(), names.end(), method) != names.end();
}

const design_method& method_named(const std::string& name)
{
    static const std::vector<std::string> names = method_names();
    return design_methods()[check_choice("method", name, names)];
}

} // namespace gr::drip
