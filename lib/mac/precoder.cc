// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/precoder.h"

#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/design_check.h>
#include <gnuradio/drip/design_methods.h>

#include <numeric>

namespace gr::drip {
namespace {

constexpr uint32_t trial_seed = 4;

designer_options for_designer(designer_options options)
{
    options.validate();
    if (is_baseline(options.method))
        options.method = design_methods().front().name;
    return options;
}

template <typename Value>
cmatrix
some_rows(const matrix<Value>& all, const std::vector<int>& rows, int first, int count)
{
    cmatrix chosen(static_cast<int>(rows.size()), count);
    for (int i = 0; i < chosen.rows(); ++i)
        std::copy_n(all.row(rows[i]) + first, count, chosen.row(i));
    return chosen;
}

cmatrix trial_symbols(int n_users, int count)
{
    static const constellation alphabet("16qam");
    cmatrix symbols(n_users, count);
    bytes patterns(symbols.size());
    scramble(patterns, trial_seed);
    std::transform(patterns.begin(), patterns.end(), symbols.begin(),
                   [](uint8_t pattern) { return alphabet.points()[pattern >> 4]; });
    return scaled(symbols, std::sqrt(symbols.size() / energy(symbols)));
}

//! (sum p)^2 / (n sum p^2) for a beam's power p in n parts of the band. Each part spans
//! enough subcarriers to average out their symbols.
double filled_share(const cmatrix& beam)
{
    constexpr int subcarriers_per_part = 8;
    const int n_parts = std::max(beam.cols() / subcarriers_per_part, 1);
    std::vector<double> powers(n_parts);
    for (int k = 0; k < beam.cols(); ++k)
        powers[k * n_parts / beam.cols()] += std::norm(beam(0, k));
    const double squares =
        std::inner_product(powers.begin(), powers.end(), powers.begin(), 1e-300);
    return std::pow(energy(beam), 2) / (n_parts * squares);
}

} // namespace

precoder::precoder(const designer_options& options)
    : d_baseline(is_baseline(options.method) ? options.method : ""),
      d_designer(for_designer(options))
{
}

void precoder::set_scene(const drip::scene& scene)
{
    d_designer.set_scene(scene);
    d_scene = scene;
    d_lowered_db = 0.0;
}

void precoder::lower_floors(double by_db)
{
    if (std::exchange(d_lowered_db, by_db) == by_db)
        return;
    drip::scene lowered = d_scene;
    for (target& each : lowered.targets)
        each.min_sinr_db = std::max(each.min_sinr_db - by_db, no_floor_db);
    d_designer.set_scene(lowered);
}

void precoder::mark_missed_floors(design_reports& reports) const
{
    const size_t n_targets = reports.n_targets;
    for (size_t i = 0; i < reports.sinr.size(); ++i) {
        design_status& status = reports.blocks[i / n_targets].status;
        if (status == design_status::ok &&
            to_db(reports.sinr[i]) < d_scene.targets[i % n_targets].min_sinr_db)
            status = design_status::sinr_relaxed;
    }
}

void precoder::set_method(const std::string& method)
{
    d_baseline = is_baseline(method) ? method : "";
    if (is_baseline(method) || method == d_designer.options().method)
        return;
    designer_options options = d_designer.options();
    options.method = method;
    drip::designer changed(options);
    changed.set_scene(d_designer.scene());
    if (!d_designer.response().empty())
        changed.set_channel_response(d_designer.response());
    d_designer = std::move(changed);
}

void precoder::set_function(design_function function)
{
    d_function = std::move(function);
    d_call.abandon();
}

bool precoder::is_present(int row) const
{
    const channel_tensor& channel = d_designer.tensor();
    for (int k = 0; k < channel.n_subcarriers(); ++k)
        if (std::any_of(channel.row(k, row), channel.row(k, row) + channel.n_tx(),
                        [](gr_complex entry) { return entry != 0.0F; }))
            return true;
    return false;
}

designed_blocks precoder::design_baseline(const channel_response& channel,
                                          const std::vector<cmatrix>& symbols)
{
    const designer_options& options = d_designer.options();
    return d_baseline == baseline_names().front()
               ? zero_forcing::plain(options, channel, symbols)
               : d_zero_forcing.clipped(options, channel, symbols);
}

designed_blocks precoder::call_function(channel_response channel,
                                        const std::vector<cmatrix>& symbols)
{
    // The function gets a matrix for each subcarrier, even of a flat channel.
    if (channel.size() < d_designer.options().subcarriers.size())
        channel.resize(d_designer.options().subcarriers.size(), cmatrix(channel[0]));
    return d_call.run(d_function, std::move(channel), symbols);
}

void precoder::design(const stream_matrix& symbols,
                      gr_complex* const* antennas,
                      design_reports& reports,
                      const stream_context& context)
{
    const int count = d_designer.options().symbols_per_block();
    const int n_blocks = symbols.cols() / count;
    if (uses_designer()) {
        d_designer.design_streams(row_pointers(symbols).data(), antennas, n_blocks,
                                  reports, context);
        d_gain = d_designer.gain();
        if (d_lowered_db > 0.0)
            mark_missed_floors(reports);
        return;
    }

    std::vector<int> present;
    for (int row = 0; row < symbols.rows(); ++row)
        if (is_present(row))
            present.push_back(row);
    channel_response channel;
    for (const cmatrix& each : d_designer.response())
        channel.push_back(some_rows(each, present, 0, each.cols()));
    std::vector<cmatrix> blocks(n_blocks);
    for (int block = 0; block < n_blocks; ++block)
        blocks[block] = some_rows(symbols, present, block * count, count);

    designed_blocks made;
    try {
        made = has_function() ? call_function(channel, blocks)
                              : design_baseline(channel, blocks);
        reports = check_design(d_designer, channel, blocks, made);
    } catch (const std::exception& fault) {
        const std::string name = has_function() ? "the design function" : d_baseline;
        throw design_failure(name + " failed: " + fault.what());
    }
    d_gain = made.gain;
    for (int block = 0; block < n_blocks; ++block) {
        const cmatrix x = scaled(made.x[block], std::sqrt(made.x[block].size()));
        for (int n = 0; n < x.rows(); ++n)
            std::copy(x.row(n), x.row(n + 1), antennas[n] + block * x.cols());
    }
}

design_forecast precoder::forecast(bool with_floors)
{
    if (with_floors)
        return try_block();
    const drip::scene in_use = d_designer.scene();
    d_designer.set_scene({});
    design_forecast plain = try_block();
    d_designer.set_scene(in_use);
    return plain;
}

double precoder::kept_bandwidth(const std::vector<double>& floors_db)
{
    const designer_options& options = d_designer.options();
    const cmatrix symbols =
        trial_symbols(d_designer.tensor().n_users(), options.symbols_per_block());
    const auto design_for = [&](const drip::scene& tried) {
        d_designer.set_scene(tried);
        return d_designer.design(std::vector<gr_complex>(symbols.begin(), symbols.end()));
    };
    const drip::scene in_use = d_designer.scene();
    drip::scene raised = d_scene;
    for (size_t q = 0; q < floors_db.size(); ++q)
        if (raised.targets[q].min_sinr_db > no_floor_db)
            raised.targets[q].min_sinr_db = std::clamp(floors_db[q], no_floor_db, 300.0);
    const design_result with_floors = design_for(raised);
    const design_result plain = design_for({});
    d_designer.set_scene(in_use);

    const auto spectrum_of = [&](const design_result& result) {
        return to_subcarriers(
            cmatrix::from(options.n_tx, options.block_len, result.x.data()),
            options.subcarriers);
    };
    const cmatrix floored_spectrum = spectrum_of(with_floors);
    const cmatrix plain_spectrum = spectrum_of(plain);
    double sum = 0.0;
    int n_binding = 0;
    for (size_t q = 0; q < raised.targets.size(); ++q) {
        const target& each = raised.targets[q];
        if (to_db(with_floors.sinr[q]) > each.min_sinr_db + binding_margin_db)
            continue;
        const cmatrix steering =
            cmatrix::from(1, options.n_tx, options.tx_steering(each.angle_deg).data());
        sum += filled_share(multiply(steering, floored_spectrum)) /
               (filled_share(multiply(steering, plain_spectrum)) + 1e-9);
        ++n_binding;
    }
    return n_binding > 0 ? sum / n_binding : 1.0;
}

design_forecast precoder::try_block()
{
    const designer_options& options = d_designer.options();
    const channel_response& channel = d_designer.response();
    const cmatrix symbols = trial_symbols(channel[0].rows(), options.symbols_per_block());
    designed_blocks made;
    design_forecast forecast;
    if (d_baseline.empty()) {
        const design_result result =
            d_designer.design(std::vector<gr_complex>(symbols.begin(), symbols.end()));
        made = { { cmatrix::from(options.n_tx, options.block_len, result.x.data()) },
                 result.gain };
        forecast.gain_share = result.gain / d_designer.full_gain();
    } else {
        made = design_baseline(channel, { symbols });
    }
    forecast.signal = made.gain * made.gain;
    const cmatrix errors =
        add_scaled(received_symbols(options, channel, made.x[0]), -made.gain, symbols);
    for (int user = 0; user < errors.rows(); ++user)
        forecast.errors.push_back(energy(some_rows(errors, { user }, 0, errors.cols())) /
                                  errors.cols());
    return forecast;
}

} // namespace gr::drip
