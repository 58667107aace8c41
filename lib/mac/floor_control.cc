// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/floor_control.h"

#include "core/units.h"

#include <algorithm>

namespace gr::drip {
namespace {

// Along a floor, an error of amplitude s lets the gain g rise by about k s. The SINR
// g^2 / (s^2 + noise) then peaks at an EVM of k noise / g^2. This is k.
constexpr double gain_per_error = 4.0;
// Slow enough for the users' reports, and their rate control, to keep up.
constexpr double most_gain_step_db = 0.15;
constexpr double gain_step_per_error_db = 0.05;
constexpr double plain_error_scatter = 1.25; // from block to block
// A new max_evm_db makes a narrowband designer start afresh.
constexpr double least_evm_change_db = 0.2;
constexpr int frames_per_trial = 16;
constexpr int frames_per_slack_trial = 64;
// The last decibels of a floor come from crowding the beam onto the few subcarriers where
// the users' channel lets it pass. The range sidelobes then rise, and a radar that relies
// on resolving the scene loses more than it gains. So echoes must keep this share of
// their bandwidth.
constexpr double least_bandwidth = 0.75;
// One block's bandwidth scatters, so the steps of the search shrink to a running mean.
constexpr double reserve_db_per_bandwidth = 4.0;
constexpr int averaged_trials = 5;
constexpr double most_reserve_db = 6.0;

double gain_at(double power, double full_gain)
{
    return std::clamp(std::sqrt(power) * full_gain, 1e-30, 1e20);
}

} // namespace

floor_reach
floor_reach::of(const scene& scene, std::vector<double> reachable_db, std::string limit)
{
    floor_reach reach{ {}, std::move(reachable_db), std::move(limit) };
    for (const target& each : scene.targets)
        reach.asked_db.push_back(each.min_sinr_db);
    return reach;
}

double floor_reach::margin_db() const
{
    double least_db = INFINITY;
    for (size_t q = 0; q < reachable_db.size(); ++q)
        if (asked_db[q] > no_floor_db)
            least_db = std::min(least_db, reachable_db[q] - asked_db[q]);
    return least_db;
}

bool has_floors(const scene& scene)
{
    return std::any_of(scene.targets.begin(), scene.targets.end(),
                       [](const target& each) { return each.min_sinr_db > no_floor_db; });
}

// With y = noise / power, a user's 1 / SINR is y + idle_error + (k y)^2.
floor_control::allowance floor_control::for_users(const link_budget& budget,
                                                  const designer_options& asked,
                                                  double idle_error)
{
    constexpr double k_squared = gain_per_error * gain_per_error;
    double power = asked.gain ? budget.plain_power : 1e-12;
    for (const link_budget::user& user : budget.users) {
        const double room = std::max(1.0 / user.least_sinr - idle_error, 1e-12);
        const double y = 2.0 * room / (1.0 + std::sqrt(1.0 + 4.0 * k_squared * room));
        power = std::min(std::max(power, user.noise / y), budget.plain_power);
    }
    double error = 1.0;
    for (const link_budget::user& user : budget.users)
        error = std::min(error, 1.0 / user.least_sinr - user.noise / power);
    // Users who have nothing to spare still leave the floors what costs them nothing.
    error = std::max(error, plain_error_scatter * budget.plain_error);
    const double evm_db = std::clamp(to_db(error), -100.0, 0.0);
    if (std::abs(evm_db - d_users_evm_db) > least_evm_change_db)
        d_users_evm_db = evm_db;
    if (asked.max_evm_db && *asked.max_evm_db < d_users_evm_db)
        return { power, asked.max_evm_db, "max_evm_db" };
    return { power, d_users_evm_db, "users" };
}

floor_reach floor_control::find_reach(precoder& target, const allowance& most)
{
    designer& design = target.designer();
    design.set_gain(gain_at(most.least_power, design.full_gain()));
    design.set_max_evm_db(most.max_evm_db);
    return floor_reach::of(target.scene(), design.reachable_sinr_db(), most.limit);
}

//! Takes the reserve off \p reach. Each call is one step of the search for it.
void floor_control::keep_bandwidth(precoder& target, double power, floor_reach& reach)
{
    const auto lower = [&reach](double by_db) {
        for (double& level_db : reach.reachable_db)
            level_db -= by_db;
    };
    lower(d_reserve_db);
    target.designer().set_gain(gain_at(power, target.designer().full_gain()));
    const double lack = least_bandwidth - target.kept_bandwidth(reach.reachable_db);
    d_n_trials = std::min(d_n_trials + 1, averaged_trials);
    const double step_db = std::clamp(reserve_db_per_bandwidth * lack / d_n_trials,
                                      -d_reserve_db, most_reserve_db - d_reserve_db);
    d_reserve_db += step_db;
    lower(step_db);
    if (d_reserve_db > 0.0) {
        reach.limit = "bandwidth";
        d_lowered_db = std::max(-reach.margin_db(), 0.0);
    }
}

//! \param radar empty unless the radar comes first
void floor_control::try_floors(precoder& target,
                               const allowance& users,
                               const std::optional<allowance>& radar,
                               double power)
{
    d_lowered_db = 0.0;
    if (radar)
        d_reach = find_reach(target, *radar);
    // The trials' own scatter must not switch the link off and on.
    d_holds_floors =
        radar && d_reach.margin_db() >= (d_holds_floors ? -held_floor_db : 0);
    if (!d_holds_floors) {
        floor_reach reach = find_reach(target, users);
        if (target.scene().resolved && target.designer().options().is_wideband())
            keep_bandwidth(target, power, reach);
        if (!radar)
            d_reach = std::move(reach);
    }
    d_frames_to_trial = d_reach.margin_db() > binding_margin_db ? frames_per_slack_trial
                                                                : frames_per_trial;
}

void floor_control::steer(precoder& target,
                          const designer_options& asked,
                          link_priority priority,
                          const link_budget& budget)
{
    designer& design = target.designer();
    const std::optional<double> stop_db = design.options().stop_evm_db;
    const double idle_error =
        std::max(budget.plain_error, stop_db ? from_db(*stop_db) : 0.0);
    double noise = 1e-12;
    for (const link_budget::user& user : budget.users)
        noise = std::max(noise, user.noise);

    const allowance users = for_users(budget, asked, idle_error);
    allowance radar{ users.least_power, asked.max_evm_db,
                     asked.max_evm_db ? "max_evm_db" : "power" };
    if (!asked.gain)
        radar.least_power =
            std::min(radar.least_power, gain_per_error * noise /
                                            from_db(asked.max_evm_db.value_or(0.0) / 2));

    if (--d_frames_to_trial <= 0)
        try_floors(target, users,
                   priority == link_priority::radar ? std::optional(radar) : std::nullopt,
                   budget.plain_power * from_db(-d_backoff_db));

    const allowance& most = d_holds_floors ? radar : users;
    d_backoff_db = std::clamp(
        d_backoff_db, 0.0, std::max(to_db(budget.plain_power / most.least_power), 0.0));
    const double power = budget.plain_power * from_db(-d_backoff_db);
    d_balanced_error = idle_error + std::pow(gain_per_error * noise / power, 2);
    d_overdraws = d_holds_floors && power < users.least_power;
    design.set_gain(asked.gain.value_or(gain_at(power, design.full_gain())));
    design.set_max_evm_db(most.max_evm_db);
    target.lower_floors(d_lowered_db);
}

void floor_control::observe(double error, double margin_db)
{
    margin_db += d_lowered_db;
    double step_db = gain_step_per_error_db * to_db(error / d_balanced_error);
    if (margin_db < 0.0) // max_evm_db holds the error down, so only the gain can help
        step_db = std::max(step_db, -margin_db);
    else if (margin_db > binding_margin_db)
        step_db = -most_gain_step_db;
    d_backoff_db += std::clamp(step_db, -most_gain_step_db, most_gain_step_db);
    d_overdraws = d_overdraws || (d_holds_floors && to_db(error) > d_users_evm_db);
}

} // namespace gr::drip
