// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/simd_targets.h"
#include "core/checks.h"
#include "design/solver.h"

#include <gnuradio/drip/designer.h>

#include <hwy/highway.h>

#include <atomic>
#include <cstdlib>
#include <iostream>

namespace gr::drip {
namespace {

//! DRIP_SIMD_TARGET makes every kernel act as if the host had nothing wider.
std::vector<int64_t> find_usable_targets()
{
    std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    const char* widest = std::getenv("DRIP_SIMD_TARGET");
    if (!widest || !*widest)
        return targets;
    const auto named = std::find_if(targets.begin(), targets.end(), [&](int64_t target) {
        return std::string(widest) == hwy::TargetName(target);
    });
    if (named == targets.end()) {
        std::cerr << "gr-drip: DRIP_SIMD_TARGET is " << widest
                  << ", which this host lacks; using " << hwy::TargetName(targets[0])
                  << '\n';
        return targets;
    }
    hwy::DisableTargets(*named - 1); // the wider targets have the lower bits
    return { named, targets.end() };
}

const std::vector<int64_t> usable_targets = find_usable_targets();
std::atomic<int64_t> chosen_target{ usable_targets[0] };

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    names.reserve(usable_targets.size());
    for (const int64_t target : usable_targets)
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void set_simd_target(const std::string& name)
{
    const int index = check_choice("the SIMD target", name, simd_targets());
    chosen_target = usable_targets[index];
    hwy::GetChosenTarget().Update(usable_targets[index]);
}

int64_t chosen_simd_target() { return chosen_target; }

} // namespace gr::drip
