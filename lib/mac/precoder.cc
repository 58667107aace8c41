// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/precoder.h"

#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/metrics.h>

namespace gr::drip {
namespace {

// The tolerances that the designer's own blocks have.
constexpr double peak_tolerance_db = 0.01;
constexpr double wideband_peak_tolerance_db = 0.3;
constexpr double similarity_tolerance = 1e-4;
constexpr double floor_tolerance_db = 0.01;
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

} // namespace

precoder::precoder(const designer_options& options)
    : d_baseline(is_baseline(options.method) ? options.method : ""),
      d_designer(for_designer(options))
{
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
    const channel_response& response = d_designer.response();
    return std::any_of(response.begin(), response.end(), [row](const cmatrix& channel) {
        return std::any_of(channel.row(row), channel.row(row + 1),
                           [](cdouble entry) { return entry != 0.0; });
    });
}

designed_blocks precoder::design_baseline(const channel_response& channel,
                                          const std::vector<cmatrix>& symbols)
{
    const designer_options& options = d_designer.options();
    return d_baseline == baseline_names().front()
               ? zero_forcing::plain(options, channel, symbols)
               : d_zero_forcing.clipped(options, channel, symbols);
}

designed_blocks precoder::design_otherwise(const channel_response& channel,
                                           const std::vector<cmatrix>& symbols)
{
    const designer_options& options = d_designer.options();
    if (!has_function())
        return design_baseline(channel, symbols);
    const bool is_flat = options.is_wideband() && channel.size() == 1;
    return d_call.run(d_function,
                      is_flat ? channel_response(options.subcarriers.size(), channel[0])
                              : channel,
                      symbols, options.n_tx, options.block_len);
}

void precoder::design(const stream_matrix& symbols,
                      gr_complex* const* antennas,
                      design_reports& reports,
                      const stream_context& context)
{
    const designer_options& options = d_designer.options();
    const int count = options.symbols_per_block();
    const int n_blocks = symbols.cols() / count;
    if (uses_designer()) {
        d_designer.design_streams(row_pointers(symbols).data(), antennas, n_blocks,
                                  reports, context);
        d_gain = d_designer.gain();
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

    const designed_blocks made = design_otherwise(channel, blocks);
    d_gain = made.gain;
    reports = {};
    reports.n_targets = static_cast<int>(d_designer.scene().targets.size());
    for (int block = 0; block < n_blocks; ++block) {
        measure(channel, blocks[block], made.x[block], reports);
        const cmatrix x = scaled(made.x[block], std::sqrt(made.x[block].size()));
        for (int n = 0; n < x.rows(); ++n)
            std::copy(x.row(n), x.row(n + 1), antennas[n] + block * x.cols());
    }
}

void precoder::measure(const channel_response& channel,
                       const cmatrix& symbols,
                       const cmatrix& x,
                       design_reports& reports)
{
    const designer_options& options = d_designer.options();
    block_report report;
    for (int n = 0; n < x.rows(); ++n) {
        double peak = 0.0;
        double power = 1e-30;
        for (int i = 0; i < x.cols(); ++i) {
            peak = std::max(peak, std::norm(x(n, i)));
            power += std::norm(x(n, i));
        }
        report.papr = std::max<float>(report.papr, peak * x.size());
        report.antenna_papr =
            std::max<float>(report.antenna_papr, peak * x.cols() / power);
        if (options.is_wideband()) {
            const std::vector<gr_complex> row(x.row(n), x.row(n + 1));
            report.shaped_papr =
                std::max<float>(report.shaped_papr,
                                d_peaks.within_block(row.data(), x.cols()) * x.size());
        }
    }
    report.similarity = similarity(x, d_designer.reference());
    report.mui =
        energy(add_scaled(received_symbols(options, channel, x), -d_gain, symbols));
    report.symbol_energy = d_gain * d_gain * energy(symbols);

    const scene& scene = d_designer.scene();
    const std::vector<double> sinrs_db =
        scene.targets.empty() ? std::vector<double>() : sinr_db(options, scene, x);
    for (size_t target = 0; target < sinrs_db.size(); ++target) {
        reports.sinr.push_back(static_cast<float>(from_db(sinrs_db[target])));
        if (sinrs_db[target] < scene.targets[target].min_sinr_db - floor_tolerance_db)
            report.status = design_status::sinr_relaxed;
    }
    if (report.similarity > options.epsilon + similarity_tolerance)
        report.status = design_status::similarity_relaxed;
    if (to_db(std::max(report.papr, report.shaped_papr)) >
        options.papr_db +
            (options.is_wideband() ? wideband_peak_tolerance_db : peak_tolerance_db))
        report.status = design_status::peak_relaxed;
    reports.blocks.push_back(report);
}

design_forecast precoder::forecast()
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
