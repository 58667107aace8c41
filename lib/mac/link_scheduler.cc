// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/link_scheduler.h"

#include "core/units.h"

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

bool is_automatic(const std::string& constellation) { return constellation == "auto"; }

double power_of(const channel_predictor::row& channel)
{
    double power = 0.0;
    for (const cdouble entry : channel)
        power += std::norm(entry);
    return channel.empty() ? 0.0 : power / channel.size();
}

} // namespace

link_scheduler::link_scheduler(const frame_layout& layout,
                               designer_options options,
                               int n_users,
                               bool time_division)
    : d_layout(layout),
      d_traits(traits_of(layout)),
      d_options(std::move(options)),
      d_time_division(time_division),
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
    d_groups.clear();
    d_frames_to_plan = d_plan_interval = 0;
}

void link_scheduler::update(design_settings settings,
                            const std::vector<std::optional<uint32_t>>& measured_frames,
                            int64_t now,
                            precoder& target)
{
    if (settings.has_new_limits) {
        const designer_options& options = settings.options;
        // A scene that follows people changes too often to plan for each time.
        if (options.method != d_options.method || options.papr_db != d_options.papr_db ||
            options.epsilon != d_options.epsilon || options.gain != d_options.gain)
            plan_again();
        target.set_method(options.method);
        settings.apply_limits(target.designer());
        d_options = std::move(settings.options);
    }
    if (settings.response.empty())
        return;
    if (d_traits.has_flat_channel)
        target.designer().set_channel_response(settings.response);
    for (size_t index = 0; index < d_users.size(); ++index) {
        channel_predictor::row row;
        row.reserve(settings.response.size() * d_layout.n_tx);
        for (const cmatrix& channel : settings.response)
            row.insert(row.end(), channel.row(index), channel.row(index + 1));
        user_state& user = d_users[index];
        const bool is_present = power_of(row) > 0.0;
        if (is_present != user.is_present) {
            user.is_present = is_present;
            d_frames_to_plan = d_plan_interval = 0;
        }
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
    if (quality.sinr_db)
        user.rate.add(*quality.sinr_db, quality.is_intact);
}

bool link_scheduler::has_users() const
{
    return std::any_of(d_users.begin(), d_users.end(),
                       [](const user_state& user) { return user.is_present; });
}

link_mode link_scheduler::mode_of(int user) const
{
    return d_fixed_mode ? *d_fixed_mode : d_users[user].rate.mode();
}

double link_scheduler::snr_db_of(int user) const
{
    return d_users[user].snr_db.value_or(d_options.snr_db);
}

void link_scheduler::prepare_precoder(precoder& target,
                                      const std::vector<int>& users,
                                      std::optional<int64_t> frame)
{
    const int n_tx = d_layout.n_tx;
    const int n_rows = static_cast<int>(users.size());
    channel_response response(d_users[users[0]].channel.latest().size() / n_tx,
                              cmatrix(n_rows, n_tx));
    double snr_db = 0.0;
    double need_db = 0.0;
    for (int row = 0; row < n_rows; ++row) {
        channel_predictor& predictor = d_users[users[row]].channel;
        const auto channel = frame ? predictor.predict(*frame) : predictor.latest();
        for (size_t k = 0; k < response.size(); ++k)
            std::copy_n(&channel[k * n_tx], n_tx, response[k].row(row));
        snr_db += snr_db_of(users[row]) / n_rows;
        need_db = std::max(need_db, mode_of(users[row]).needed_sinr_db());
    }
    const double stop_db =
        std::clamp(stop_over_noise_db - snr_db,
                   d_fixed_mode ? -need_db - most_stop_under_need_db : -INFINITY,
                   -need_db - least_stop_under_need_db);
    designer& design = target.designer();
    design.set_channel_response(response);
    design.set_snr_db(snr_db);
    design.set_stop_evm_db(d_options.stop_evm_db.value_or(
        std::clamp(stop_db, lowest_stop_db, highest_stop_db)));
    design.set_gain(d_options.gain);
}

link_scheduler::group link_scheduler::try_group(precoder& target, std::vector<int> users)
{
    prepare_precoder(target, users, std::nullopt);
    const design_forecast forecast = target.forecast();
    group tried{ std::move(users),
                 forecast.gain_share * from_db(-extra_backoff_db / 2),
                 {} };
    // The share of the power that is the other users', or in the channel's null space.
    const double share_of_others =
        1.0 - std::min(std::pow(tried.gain_share, 2), 1.0) / tried.users.size();
    for (size_t row = 0; row < tried.users.size(); ++row) {
        const int user = tried.users[row];
        const channel_predictor& channel = d_users[user].channel;
        // A user who reports, but has yet to read a header, may be moving too fast.
        const bool is_lost =
            d_users[user].snr_db && d_users[user].undated_frames > most_undated_frames;
        const double ageing = is_lost ? 1.0 : channel.error_share();
        // What a user would hear of a block that is not precoded.
        const double unprecoded =
            power_of(channel.latest()) / d_layout.subcarriers.size();
        const double disturbance =
            forecast.errors[row] +
            unprecoded * (from_db(-snr_db_of(user)) + ageing * share_of_others);
        tried.sinrs_db.push_back(to_db(forecast.signal / disturbance));
    }
    return tried;
}

std::vector<link_scheduler::group>
link_scheduler::try_slots(precoder& target, const std::vector<int>& users, size_t n_slots)
{
    std::vector<group> groups;
    for (size_t slot = 0; slot < n_slots; ++slot) {
        std::vector<int> members;
        for (size_t i = slot; i < users.size(); i += n_slots)
            members.push_back(users[i]);
        groups.push_back(try_group(target, std::move(members)));
    }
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

void link_scheduler::plan(precoder& target)
{
    std::vector<int> present;
    for (size_t user = 0; user < d_users.size(); ++user)
        if (d_users[user].is_present)
            present.push_back(static_cast<int>(user));
    const size_t least_slots =
        d_time_division ? (present.size() + d_layout.n_tx - 1) / d_layout.n_tx : 1;
    // Nothing is known of what a user's function could do with fewer users.
    const size_t most_slots =
        d_time_division && !target.has_function() ? present.size() : least_slots;
    std::vector<group> best;
    double best_metric = 0.0;
    for (size_t n_slots = least_slots;; n_slots = std::min(2 * n_slots, most_slots)) {
        std::vector<group> groups = try_slots(target, present, n_slots);
        const double value = proportional_fair_metric(groups) *
                             (n_slots == d_groups.size() ? least_gain_of_change : 1.0);
        if (best.empty() || value > best_metric) {
            best = std::move(groups);
            best_metric = value;
        }
        // With a fixed mode, more slots cannot beat frames that mostly pass.
        const double most_of_next =
            least_gain_of_change / std::min(2 * n_slots, most_slots);
        if (n_slots == most_slots || (d_fixed_mode && best_metric > most_of_next))
            break;
    }
    if (best.size() != d_groups.size() || d_plan_interval == 0)
        for (const group& each : best)
            for (size_t row = 0; row < each.users.size(); ++row)
                d_users[each.users[row]].rate.expect(each.sinrs_db[row]);
    d_groups = std::move(best);
    const long longest =
        std::max(least_plan_interval, std::lround(plan_interval_s / d_layout.frame_s()));
    d_plan_interval = std::clamp(2 * d_plan_interval, first_plan_interval, longest);
    d_frames_to_plan = d_plan_interval;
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

std::vector<user_share> link_scheduler::next(int64_t frame, frame_builder& builder)
{
    std::vector<user_share> shares;
    if (d_traits.has_flat_channel) {
        for (int user = 0; user < builder.n_users(); ++user)
            shares.push_back({ user, mode_of(user) });
        return shares;
    }

    precoder& target = builder.precoder();
    if (d_frames_to_plan-- <= 0)
        plan(target);
    const group& served = next_group(builder);
    prepare_precoder(target, served.users, frame);
    if (designer& design = target.designer(); target.uses_designer() && !d_options.gain)
        design.set_gain(std::clamp(served.gain_share * design.full_gain(), 1e-30, 1e20));

    double age_sum = 0.0;
    int n_ages = 0;
    for (const int user : served.users) {
        shares.push_back({ user, mode_of(user) });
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
    return shares;
}

} // namespace gr::drip
