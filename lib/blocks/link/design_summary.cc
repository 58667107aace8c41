// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/design_summary.h"

#include "core/units.h"

#include <gnuradio/drip/metrics.h>

#include <map>

namespace gr::drip {

void design_summary::add(const design_reports& reports, size_t first, size_t count)
{
    const size_t n_targets = reports.n_targets;
    if (d_sinr_sum.size() != n_targets) {
        d_sinr_blocks = 0;
        d_sinr_sum.assign(n_targets, 0.0);
        d_sinr_least.assign(n_targets, INFINITY);
    }
    for (size_t b = first; b < first + count; ++b) {
        const block_report& block = reports.blocks[b];
        d_feasible += block.status == design_status::ok;
        d_papr = std::max(d_papr, block.papr);
        d_antenna_papr = std::max(d_antenna_papr, block.antenna_papr);
        d_shaped_papr = std::max(d_shaped_papr, block.shaped_papr);
        d_similarity = std::max(d_similarity, block.similarity);
        if (block.status != design_status::bad_input) {
            d_mui += block.mui;
            d_symbol_energy += block.symbol_energy;
        }
        for (size_t q = 0; q < n_targets; ++q) {
            d_sinr_sum[q] += reports.sinr[b * n_targets + q];
            d_sinr_least[q] = std::min(d_sinr_least[q], reports.sinr[b * n_targets + q]);
        }
    }
    d_blocks += count;
    d_sinr_blocks += count;
}

dict_writer design_summary::fields() const
{
    std::vector<double> mean_db;
    std::vector<double> least_db;
    for (size_t q = 0; q < d_sinr_sum.size(); ++q) {
        mean_db.push_back(to_db(d_sinr_sum[q] / d_sinr_blocks));
        least_db.push_back(to_db(d_sinr_least[q]));
    }
    dict_writer fields;
    if (d_shaped_papr > 0.0F)
        fields.number("shaped_papr_db", to_db(d_shaped_papr));
    return fields.count("n_blocks", d_blocks)
        .count("feasible_blocks", d_feasible)
        .number("mui", d_mui / d_blocks)
        .number("evm_db", error_ratio_db(d_mui, d_symbol_energy))
        .number("papr_db", to_db(d_papr))
        .number("antenna_papr_db", to_db(d_antenna_papr))
        .number("similarity", d_similarity)
        .numbers("sinr_db", mean_db)
        .numbers("worst_sinr_db", least_db);
}

void peak_warning::check(const design_reports& reports, gr::logger& logger)
{
    for (auto block = reports.blocks.begin(); !d_said && block != reports.blocks.end();
         ++block) {
        d_said = block->status == design_status::peak_relaxed;
        if (d_said)
            logger.warn("papr_db is too low for this pulse and epsilon: the lowest peak "
                        "found is {:.2f} dB",
                        to_db(block->shaped_papr));
    }
}

size_t count_blocks(const design_reports& reports, design_status status)
{
    return std::count_if(
        reports.blocks.begin(), reports.blocks.end(),
        [status](const block_report& block) { return block.status == status; });
}

void limit_warnings::check(const design_reports& reports,
                           const floor_reach& reach,
                           gr::logger& logger)
{
    if (!d_said_similarity && count_blocks(reports, design_status::similarity_relaxed)) {
        d_said_similarity = true;
        logger.warn("epsilon gives way: no waveform within papr_db is that near the "
                    "reference");
    }
    // The first reports on a user, and a floor at the very edge, are no news.
    constexpr int lasting_frames = 32;
    const double margin_db = reach.margin_db();
    d_frames_out_of_reach = margin_db < -held_floor_db
                                ? std::min(d_frames_out_of_reach, lasting_frames) + 1
                                : 0;
    if (d_frames_out_of_reach != lasting_frames || !is_worth_logging(++d_spells))
        return;
    const double asked_db =
        *std::max_element(reach.asked_db.begin(), reach.asked_db.end());
    static const std::map<std::string, const char*> limits = {
        { "users", "what the users' modes need" },
        { "max_evm_db", "max_evm_db" },
        { "power", "the power, papr_db and epsilon" },
        { "bandwidth", "the bandwidth that the echoes need" }
    };
    logger.warn("the SINR floor of {:.1f} dB gives way to {}: {:.1f} dB can be had",
                asked_db, limits.at(reach.limit), asked_db + margin_db);
}

} // namespace gr::drip
