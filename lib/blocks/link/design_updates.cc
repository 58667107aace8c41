// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/design_updates.h"

#include "blocks/messages/messages.h"
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <utility>

namespace gr::drip {

design_updates::design_updates(int n_users, const designer_options& options)
    : d_n_users(check_count("n_users", n_users, 1, max_users)),
      d_n_tx(options.n_tx),
      d_n_subcarriers(static_cast<int>(options.subcarriers.size())),
      d_settings{ options, {}, {}, true }
{
    d_settings.options.reference = {};
}

template <typename Change>
void design_updates::change_options(Change change)
{
    const std::lock_guard lock(d_mutex);
    designer_options changed = d_settings.options;
    change(changed);
    changed.validate();
    d_settings.options = std::move(changed);
    d_changed = d_settings.has_new_limits = true;
}

void design_updates::set_channel(const cmatrix& channel)
{
    set_channel_response({ channel });
}

void design_updates::set_channel_response(const channel_response& response)
{
    if (d_n_subcarriers == 0)
        check_count("without subcarriers, the channel's number of matrices",
                    response.size(), 1, 1);
    if (!response.empty())
        check_shape("channel (n_users by n_tx)", response[0], d_n_users, d_n_tx);
    check_channel_response(response, std::max(d_n_subcarriers, 1), d_n_tx);
    if (d_n_subcarriers > 0) {
        channel_tensor channel(response);
        return swap_in(channel);
    }
    const std::lock_guard lock(d_mutex);
    d_settings.response = response;
    d_changed = true;
}

void design_updates::swap_in(channel_tensor& channel)
{
    const std::lock_guard lock(d_mutex);
    std::swap(d_channel, channel);
    d_has_new_channel = true;
}

void design_updates::set_scene(const scene& scene)
{
    const std::lock_guard lock(d_mutex);
    d_settings.options.check_scene(scene);
    d_settings.scene = scene;
    d_changed = d_settings.has_new_limits = true;
}

void design_updates::set_papr_db(double papr_db)
{
    change_options([&](designer_options& options) { options.papr_db = papr_db; });
}

void design_updates::set_epsilon(double epsilon)
{
    change_options([&](designer_options& options) { options.epsilon = epsilon; });
}

void design_updates::set_gain(std::optional<double> gain)
{
    change_options([&](designer_options& options) { options.gain = gain; });
}

void design_updates::set_stop_evm_db(std::optional<double> stop_evm_db)
{
    change_options([&](designer_options& options) { options.stop_evm_db = stop_evm_db; });
}

void design_updates::set_max_evm_db(std::optional<double> max_evm_db)
{
    change_options([&](designer_options& options) { options.max_evm_db = max_evm_db; });
}

void design_updates::set_method(const std::string& method)
{
    change_options([&](designer_options& options) { options.method = method; });
}

void design_updates::handle_channel(const pmt::pmt_t& message)
{
    parse_tensor_message(message, d_parsed);
    if (d_parsed.n_subcarriers() == d_n_subcarriers && d_parsed.n_users() == d_n_users &&
        d_parsed.n_tx() == d_n_tx)
        swap_in(d_parsed);
    else
        set_channel_response(d_parsed.matrices());
}

void design_updates::handle_scene(const pmt::pmt_t& message)
{
    const std::lock_guard lock(d_mutex);
    const scene changed = parse_scene_message(message, d_settings.scene);
    d_settings.options.check_scene(changed);
    d_settings.scene = changed;
    d_changed = d_settings.has_new_limits = true;
}

void design_updates::handle_cmd(const pmt::pmt_t& message)
{
    const dict_reader dict(message);
    dict.allow_only({ "papr_db", "epsilon", "gain", "stop_evm_db", "max_evm_db" });
    // Nil returns to the automatic choice, or lifts the limit.
    const auto take = [&](const std::string& key, std::optional<double>& setting) {
        if (const auto value = dict.find(key))
            setting = pmt::is_null(*value) ? std::nullopt : dict.number(key);
    };
    change_options([&](designer_options& options) {
        options.papr_db = dict.number("papr_db").value_or(options.papr_db);
        options.epsilon = dict.number("epsilon").value_or(options.epsilon);
        take("gain", options.gain);
        take("stop_evm_db", options.stop_evm_db);
        take("max_evm_db", options.max_evm_db);
    });
}

std::optional<design_settings> design_updates::take()
{
    const std::lock_guard lock(d_mutex);
    if (!std::exchange(d_changed, false))
        return std::nullopt;
    design_settings taken = d_settings;
    d_settings.has_new_limits = false;
    return taken;
}

const channel_tensor* design_updates::take_channel()
{
    const std::lock_guard lock(d_mutex);
    if (!std::exchange(d_has_new_channel, false))
        return nullptr;
    std::swap(d_channel, d_taken);
    return &d_taken;
}

bool design_updates::apply(designer& designer)
{
    // A channel comes first, so that it never overtakes limits that were set before it.
    const channel_tensor* channel = take_channel();
    if (channel)
        designer.set_channel_tensor(*channel);
    const std::optional<design_settings> settings = take();
    if (!settings)
        return channel != nullptr;
    if (!settings->response.empty())
        designer.set_channel_response(settings->response);
    settings->apply_limits(designer);
    return true;
}

} // namespace gr::drip
