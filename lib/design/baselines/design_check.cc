// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/design_check.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "design/baselines/zero_forcing.h"
#include "dsp/peak_finder.h"

#include <gnuradio/drip/metrics.h>

namespace gr::drip {
namespace {

// The tolerances that the designer's own blocks have.
constexpr double peak_tolerance_db = 0.01;
constexpr double interpolated_peak_tolerance_db = 0.3;
constexpr double similarity_tolerance = 1e-4;
constexpr double floor_tolerance_db = 0.01;
// Beyond this, single precision overflows on the way to the radio.
constexpr double most_block_energy = 1e20;

block_report measure_peaks(const designer_options& options, const cmatrix& x)
{
    thread_local peak_finder peaks; // keeps its FFT plans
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
            report.shaped_papr = std::max<float>(
                report.shaped_papr, peaks.within_block(row.data(), x.cols()) * x.size());
        }
    }
    return report;
}

} // namespace

design_reports check_design(const designer& limits,
                            const channel_response& channel,
                            const std::vector<cmatrix>& symbols,
                            const designed_blocks& made)
{
    const designer_options& options = limits.options();
    const scene& scene = limits.scene();
    const int n_blocks = static_cast<int>(symbols.size());
    check_count("the number of blocks in x", static_cast<long long>(made.x.size()),
                n_blocks, n_blocks);
    check_range("gain", made.gain, 0.0, 1e20);

    design_reports reports;
    reports.n_targets = static_cast<int>(scene.targets.size());
    for (int block = 0; block < n_blocks; ++block) {
        const cmatrix& x = made.x[block];
        check_shape("a block of x (n_tx by block_len)", x, options.n_tx,
                    options.block_len);
        check_finite("x", x);
        check_range("the energy of a block of x", energy(x), 0.0, most_block_energy);

        block_report report = measure_peaks(options, x);
        report.similarity = similarity(x, limits.reference());
        report.mui = energy(add_scaled(received_symbols(options, channel, x), -made.gain,
                                       symbols[block]));
        report.symbol_energy = made.gain * made.gain * energy(symbols[block]);
        const std::vector<double> sinrs_db =
            scene.targets.empty() ? std::vector<double>() : sinr_db(options, scene, x);
        for (size_t target = 0; target < sinrs_db.size(); ++target) {
            reports.sinr.push_back(static_cast<float>(from_db(sinrs_db[target])));
            if (sinrs_db[target] < scene.targets[target].min_sinr_db - floor_tolerance_db)
                report.status = design_status::sinr_relaxed;
        }
        if (report.similarity > options.epsilon + similarity_tolerance)
            report.status = design_status::similarity_relaxed;
        if (report.papr > from_db(options.papr_db + peak_tolerance_db) ||
            report.shaped_papr >
                from_db(options.papr_db + interpolated_peak_tolerance_db))
            report.status = design_status::peak_relaxed;
        reports.blocks.push_back(report);
    }
    return reports;
}

} // namespace gr::drip
