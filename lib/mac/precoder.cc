// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/precoder.h"

#include "core/linear_algebra.h"

#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/design_check.h>
#include <gnuradio/drip/design_methods.h>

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
