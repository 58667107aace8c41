// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/link_scheduler.h"

#include "core/checks.h"
#include "core/units.h"

#include <gnuradio/drip/design_methods.h>

namespace gr::drip {
namespace {

// Plans come quickly at first, while the reports are few, and then this seldom.
constexpr long first_plan_interval = 8;
constexpr long least_plan_interval = 64;
constexpr double plan_interval_s = 0.1;
// A different number of time slots must be forecast to carry this much more.
constexpr double least_gain_of_change = 1.08;
constexpr int most_undated_frames = 20;
constexpr double newest_snr_share = 0.125;
// The designer ends some 6 dB under its stop_evm_db. These set that so that its error is
// small beside the noise, or beside the SINR that the mode needs.
constexpr double stop_over_noise_db = 2.0;
constexpr double least_stop_under_need_db = 7.0;
constexpr double most_stop_under_need_db = 9.0;
constexpr double lowest_stop_db = -33.0;
constexpr double highest_stop_db = -16.0;
// Near the best gain the rate is flat, and the time to design a block rises steeply.
constexpr double extra_backoff_db = 0.3;
// What the floors leave each user of its automatic mode's data rate.
constexpr double least_goodput_share = 0.75;

bool is_automatic(const std::string& constellation) { return constellation == "auto"; }

double power_of(const channel_predictor::row& channel)
{
    double power = 0.0;
    for (const cdouble entry : channel)
        power += std::norm(entry);
    return channel.empty() ? 0.0 : power / channel.size();
}

//! Whether the designer can hold its blocks to a max_evm_db.
bool can_limit_evm(const designer_options& options)
{
    return options.objective == "mui" &&
           (is_baseline(options.method) || method_named(options.method).is_vectorised);
}

double mean_error(const design_reports& reports)
{
    double mui = 0.0;
    double energy = 1e-300;
    for (const block_report& block : reports.blocks) {
        mui += block.mui;
        energy += block.symbol_energy;
    }
    return mui / energy;
}

std::vector<double> mean_sinrs_db(const design_reports& reports)
{
    std::vector<double> sinrs(reports.n_targets);
    for (size_t i = 0; i < reports.sinr.size(); ++i)
        sinrs[i % sinrs.size()] += reports.sinr[i];
    for (double& sinr : sinrs)
        sinr = to_db(sinr / static_cast<double>(reports.blocks.size()));
    return sinrs;
}

} // namespace

link_scheduler::link_scheduler(const frame_layout& layout,
                               designer_options options,
                               int n_users,
                               bool time_division)
    : d_layout(layout),
      d_traits(traits_of(layout)),
      d_options(std::move(options)),
      d_time_division(time_division && !d_traits.has_flat_channel),
      d_users(n_users)
{
}

void link_scheduler::set_mode(const std::string& alphabet, const std::string& rate_name)
{
    const code_rate rate = parse_code_rate(rate_name, d_traits.default_code_rate);
    const link_mode mode =
        is_automatic(alphabet)
            ? automatic_modes().front()
            : link_mode{ modulation_of(constellation(alphabet)), rate };
    if (frame_codec(d_layout).capacity(mode) < least_payload_bytes)
        throw std::invalid_argument("the frame is too short for a payload in " +
                                    mode.name() + "; raise frame_len");
    d_fixed_mode = is_automatic(alphabet) ? std::nullopt : std::optional(mode);
    for (user_state& user : d_users)
        user.rate = {};
    forget_plan();
}

void link_scheduler::set_priority(const std::string& priority)
{
    if (priority.empty()) {
        d_priority =
            d_traits.has_flat_channel ? link_priority::none : link_priority::users;
    } else {
        check_choice("priority", priority, { "users", "radar" });
        if (!can_limit_evm(d_options))
            throw std::invalid_argument("priority needs the fast method and the mui "
                                        "objective; leave it out");
        d_priority = priority == "users" ? link_priority::users : link_priority::radar;
    }
    for (floor_control& floors : d_floors)
        floors.find_reach_again();
}

void link_scheduler::forget_plan()
{
    d_groups.clear();
    d_draft.reset();
    d_frames_to_plan = d_plan_interval = 0;
}

void link_scheduler::update(design_settings settings, precoder& target)
{
    if (settings.has_new_limits) {
        const designer_options& options = settings.options;
        // A scene that follows people changes too often to plan for each time.
        if (options.method != d_options.method || options.papr_db != d_options.papr_db ||
            options.epsilon != d_options.epsilon || options.gain != d_options.gain)
            plan_again();
        target.designer().set_max_evm_db(std::nullopt); // the next method may take none
        target.set_method(options.method);
        settings.apply_limits(target.designer());
        target.set_scene(settings.scene);
        d_options = std::move(settings.options);
        for (floor_control& floors : d_floors)
            floors.find_reach_again();
    }
    if (settings.response.empty())
        return;
    d_flat_channel = std::move(settings.response);
    target.designer().set_channel_response(d_flat_channel);
    add_channel(channel_tensor(d_flat_channel), {}, 0);
    plan_again();
}

void link_scheduler::add_channel(
    const channel_tensor& channel,
    const std::vector<std::optional<uint32_t>>& measured_frames,
    int64_t now)
{
    const int n_tx = channel.n_tx();
    for (size_t index = 0; index < d_users.size(); ++index) {
        channel_predictor::row row(static_cast<size_t>(channel.n_subcarriers()) * n_tx);
        auto entry = row.begin();
        for (int k = 0; k < channel.n_subcarriers(); ++k)
            entry = std::copy_n(channel.row(k, static_cast<int>(index)), n_tx, entry);
        user_state& user = d_users[index];
        const bool was_present = user.channel_power > 0.0;
        user.channel_power = power_of(row);
        const bool is_present = user.channel_power > 0.0;
        if (is_present != was_present)
            forget_plan();
        const std::optional<uint32_t> low_bits =
            is_present && index < measured_frames.size() ? measured_frames[index]
                                                         : std::nullopt;
        user.channel.add(
            std::move(row),
            low_bits ? std::optional(now - (static_cast<uint32_t>(now) - *low_bits))
                     : std::nullopt);
    }
}

void link_scheduler::add_quality(int index, const link_quality& quality)
{
    user_state& user = d_users[index];
    const double before_db = user.snr_db.value_or(quality.snr_db);
    user.snr_db = before_db + newest_snr_share * (quality.snr_db - before_db);
    if (!quality.sinr_db)
        return;
    user.rate.add(*quality.sinr_db, quality.is_intact);
    user.margin.add(*quality.sinr_db, quality.is_intact);
}

size_t link_scheduler::n_present() const
{
    return std::count_if(d_users.begin(), d_users.end(),
                         [](const user_state& user) { return user.channel_power > 0.0; });
}

bool link_scheduler::has_users() const { return n_present() > 0; }

bool link_scheduler::may_steer(const precoder& target) const
{
    return d_priority != link_priority::none && target.uses_designer() &&
           can_limit_evm(d_options) && has_floors(target.scene());
}

link_mode link_scheduler::mode_of(int user) const
{
    return d_fixed_mode ? *d_fixed_mode : d_users[user].rate.mode();
}

double link_scheduler::snr_db_of(int user) const
{
    return d_users[user].snr_db.value_or(d_options.snr_db);
}

// Per symbol, and for blocks of unit norm.
double link_scheduler::noise_of(int index, const group& among) const
{
    const user_state& user = d_users[index];
    // The share of the power that is the other users', or in the channel's null space.
    const double share_of_others =
        1.0 - std::min(std::pow(among.gain_share, 2), 1.0) / among.users.size();
    // A user who reports, but has yet to read a header, may be moving too fast.
    const bool is_lost = user.snr_db && user.undated_frames > most_undated_frames;
    const double ageing = is_lost ? 1.0 : user.channel.error_share();
    // What a user would hear of a block that is not precoded.
    const double unprecoded = user.channel_power / d_options.symbols_per_block();
    return unprecoded * (from_db(-snr_db_of(index)) + ageing * share_of_others);
}

void link_scheduler::prepare_precoder(precoder& target,
                                      const std::vector<int>& users,
                                      std::optional<int64_t> frame)
{
    const int n_tx = d_layout.n_tx;
    const int n_rows = static_cast<int>(users.size());
    const int count = static_cast<int>(d_users[users[0]].channel.latest().size()) / n_tx;
    d_served_channel.resize(count, n_rows, n_tx);
    double snr_db = 0.0;
    double need_db = 0.0;
    for (int row = 0; row < n_rows; ++row) {
        channel_predictor& predictor = d_users[users[row]].channel;
        const auto channel = frame ? predictor.predict(*frame) : predictor.latest();
        for (int k = 0; k < count; ++k)
            std::copy_n(&channel[static_cast<size_t>(k) * n_tx], n_tx,
                        d_served_channel.row(k, row));
        snr_db += snr_db_of(users[row]) / n_rows;
        need_db = std::max(need_db, mode_of(users[row]).needed_sinr_db());
    }
    designer& design = target.designer();
    design.set_channel_tensor(d_served_channel);
    design.set_snr_db(snr_db);
    design.set_gain(d_options.gain);
    design.set_max_evm_db(d_options.max_evm_db);
    if (!d_options.is_wideband())
        return;
    const double stop_db =
        std::clamp(stop_over_noise_db - snr_db,
                   d_fixed_mode ? -need_db - most_stop_under_need_db : -INFINITY,
                   -need_db - least_stop_under_need_db);
    design.set_stop_evm_db(d_options.stop_evm_db.value_or(
        std::clamp(stop_db, lowest_stop_db, highest_stop_db)));
}

void link_scheduler::restore_flat_settings(designer& design) const
{
    design.set_channel_response(d_flat_channel);
    design.set_snr_db(d_options.snr_db);
    design.set_gain(d_options.gain);
    design.set_max_evm_db(d_options.max_evm_db);
}

void link_scheduler::try_group(precoder& target, group& tried)
{
    prepare_precoder(target, tried.users, std::nullopt);
    // Steered floors get what the users can spare, so they have no say in the plan.
    const design_forecast forecast = target.forecast(!may_steer(target));
    tried.gain_share = forecast.gain_share * from_db(-extra_backoff_db / 2);
    for (size_t row = 0; row < tried.users.size(); ++row) {
        const double error = forecast.errors[row];
        tried.error += error / forecast.signal / tried.users.size();
        tried.sinrs_db.push_back(
            to_db(forecast.signal / (error + noise_of(tried.users[row], tried))));
    }
    if (d_traits.has_flat_channel)
        restore_flat_settings(target.designer());
}

std::vector<link_scheduler::group> link_scheduler::split_users(size_t n_slots) const
{
    std::vector<group> groups(n_slots);
    size_t n_placed = 0;
    for (size_t user = 0; user < d_users.size(); ++user)
        if (d_users[user].channel_power > 0.0)
            groups[n_placed++ % n_slots].users.push_back(static_cast<int>(user));
    return groups;
}

// The geometric mean of the users' goodputs, so that no plan wins by starving one.
double link_scheduler::proportional_fair_metric(const std::vector<group>& groups) const
{
    constexpr double starved = 0.02;
    // Half of the frames fail this far under the SINR that is needed, and nearly all or
    // none some widths further.
    constexpr double half_failing_db = 1.0;
    constexpr double waterfall_width_db = 0.5;
    double log_sum = 0.0;
    int n_users = 0;
    for (const group& each : groups)
        for (const double sinr_db : each.sinrs_db) {
            const double margin_db =
                d_fixed_mode ? sinr_db - d_fixed_mode->needed_sinr_db() + half_failing_db
                             : 0.0;
            const double goodput =
                d_fixed_mode ? 1.0 / (1.0 + std::exp(-margin_db / waterfall_width_db))
                             : rate_control::efficiency_at(sinr_db);
            log_sum += std::log((starved + goodput) / groups.size());
            ++n_users;
        }
    return std::exp(log_sum / n_users);
}

void link_scheduler::adopt(const draft& made)
{
    if (made.best.size() != d_groups.size() || made.is_first)
        for (const group& each : made.best)
            for (size_t row = 0; row < each.users.size(); ++row)
                d_users[each.users[row]].rate.expect(each.sinrs_db[row]);
    d_groups = made.best;
}

//! Goes on to the next candidate; it is left empty if there is none.
void link_scheduler::judge_candidate(draft& made, bool may_add_slots)
{
    const size_t n_slots = made.candidate.size();
    const bool is_in_force = !made.is_first && n_slots == d_groups.size();
    const double metric = proportional_fair_metric(made.candidate) *
                          (is_in_force ? least_gain_of_change : 1.0);
    if (made.best.empty() || metric > made.best_metric) {
        made.best = std::move(made.candidate);
        made.best_metric = metric;
        if (made.is_first)
            adopt(made);
    }
    const size_t next_slots = std::min(2 * n_slots, n_present());
    // With a fixed mode, more slots cannot beat frames that mostly pass.
    const bool is_unbeatable =
        d_fixed_mode && made.best_metric > least_gain_of_change / next_slots;
    made.candidate = may_add_slots && next_slots > n_slots && !is_unbeatable
                         ? split_users(next_slots)
                         : std::vector<group>();
    made.n_tried = 0;
}

void link_scheduler::plan(precoder& target)
{
    if (!d_draft) {
        if (d_frames_to_plan-- > 0)
            return;
        const size_t least_slots =
            d_time_division ? (n_present() + d_layout.n_tx - 1) / d_layout.n_tx : 1;
        d_draft = draft{ split_users(least_slots), d_groups.empty() };
        if (d_groups.empty())
            d_groups = d_draft->candidate;
        const long longest = std::max(least_plan_interval,
                                      std::lround(plan_interval_s / d_layout.frame_s()));
        d_plan_interval = std::clamp(2 * d_plan_interval, first_plan_interval, longest);
        d_frames_to_plan = d_plan_interval;
    }
    draft& made = *d_draft;
    try_group(target, made.candidate[made.n_tried++]);
    if (made.n_tried < made.candidate.size())
        return;
    // Nothing is known of what a user's function could do with fewer users.
    judge_candidate(made, d_time_division && !target.has_function());
    if (!made.candidate.empty())
        return;
    if (!made.is_first)
        adopt(made);
    d_draft.reset();
}

const link_scheduler::group& link_scheduler::next_group(frame_builder& builder)
{
    const auto has_data = [&](const group& each) {
        return std::any_of(each.users.begin(), each.users.end(),
                           [&](int user) { return builder.sender(user).has_data(); });
    };
    // A user without data gives up its slot to those with some.
    const bool any_has_data = std::any_of(d_groups.begin(), d_groups.end(), has_data);
    do
        d_slot = (d_slot + 1) % d_groups.size();
    while (any_has_data && !has_data(d_groups[d_slot]));
    return d_groups[d_slot];
}

void link_scheduler::steer(precoder& target)
{
    const group& served = d_groups[d_slot];
    const double full_power = std::pow(target.designer().full_gain(), 2);
    link_budget budget;
    budget.plain_power = d_options.gain ? std::pow(*d_options.gain, 2) / full_power
                                        : std::pow(served.gain_share, 2);
    budget.plain_error = served.error;
    for (const int index : served.users) {
        const user_state& user = d_users[index];
        const double noise =
            user.margin.noise_factor() * noise_of(index, served) / full_power;
        const double plain_sinr_db = -to_db(served.error + noise / budget.plain_power);
        const double least_db =
            d_fixed_mode
                ? d_fixed_mode->needed_sinr_db() + user.margin.margin_db()
                : user.rate.sinr_db_for_share(least_goodput_share, plain_sinr_db);
        budget.users.push_back({ noise, from_db(least_db) });
    }
    if (d_floors.size() != d_groups.size())
        d_floors.assign(d_groups.size(), {});
    d_floors[d_slot].steer(target, d_options, d_priority, budget);
}

void link_scheduler::note_ages(const std::vector<int>& users, int64_t frame)
{
    double age_sum = 0.0;
    int n_ages = 0;
    for (const int user : users) {
        const std::optional<int64_t> age = d_users[user].channel.age_at(frame);
        int& undated = d_users[user].undated_frames;
        undated = age ? 0 : std::min(undated, most_undated_frames) + 1;
        if (age) {
            age_sum += static_cast<double>(*age);
            ++n_ages;
        }
    }
    d_age_s =
        n_ages > 0 ? std::optional(age_sum / n_ages * d_layout.frame_s()) : std::nullopt;
    d_age_sum_s += d_age_s.value_or(0.0);
    d_aged_frames += n_ages > 0;
}

std::vector<user_share> link_scheduler::next(int64_t frame, frame_builder& builder)
{
    precoder& target = builder.precoder();
    designer& design = target.designer();
    const bool was_steered = std::exchange(d_is_steered, may_steer(target));
    if (was_steered && !d_is_steered) {
        d_floors.clear();
        target.lower_floors(0.0);
    }
    std::vector<user_share> shares;
    if (d_traits.has_flat_channel) {
        if (d_is_steered) {
            plan(target);
            steer(target);
        } else if (was_steered) {
            restore_flat_settings(design);
        }
        for (int user = 0; user < builder.n_users(); ++user)
            shares.push_back({ user, mode_of(user) });
        return shares;
    }

    plan(target);
    const group& served = next_group(builder);
    prepare_precoder(target, served.users, frame);
    if (d_is_steered)
        steer(target);
    else if (target.uses_designer() && !d_options.gain)
        design.set_gain(std::clamp(served.gain_share * design.full_gain(), 1e-30, 1e20));
    for (const int user : served.users)
        shares.push_back({ user, mode_of(user) });
    note_ages(served.users, frame);
    return shares;
}

void link_scheduler::observe(const design_reports& reports, const precoder& source)
{
    floor_reach had = floor_reach::of(source.scene(), mean_sinrs_db(reports),
                                      d_options.max_evm_db ? "max_evm_db" : "power");
    const double error = mean_error(reports);
    if (d_is_steered)
        d_floors[d_slot].observe(error, had.margin_db());
    const bool gives_way = source.uses_designer() && had.margin_db() < -held_floor_db;
    d_unsteered_reach = gives_way ? std::move(had) : floor_reach();

    if (d_groups.empty()) // a flat channel without steering, or a new mode meanwhile
        return;
    const bool is_usual = !d_is_steered || !d_floors[d_slot].overdraws();
    const group& served = d_groups[d_slot];
    for (const int user : served.users) {
        const link_margin::forecast forecast{ error, noise_of(user, served) /
                                                         std::pow(source.gain(), 2) };
        d_users[user].margin.expect(is_usual ? std::optional(forecast) : std::nullopt);
    }
}

const floor_reach& link_scheduler::reach() const
{
    const auto worst = std::min_element(
        d_floors.begin(), d_floors.end(), [](const auto& one, const auto& other) {
            return one.reach().margin_db() < other.reach().margin_db();
        });
    return worst == d_floors.end() ? d_unsteered_reach : worst->reach();
}

} // namespace gr::drip
