// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/solver.h"

#include <gnuradio/drip/constellation.h>

#include <algorithm>
#include <random>

namespace gr::drip {

packed_blocks::packed_blocks(const problem& problem,
                             const gr_complex* symbols,
                             size_t n_blocks)
    : d_block_len(problem.options.block_len),
      d_symbols_per_block(problem.options.symbols_per_block())
{
    result.x.resize(n_blocks * problem.n_samples());
    resize_reports(problem, n_blocks, result);
    for (int p = 0; n_blocks > 0 && p < problem.n_users(); ++p)
        d_symbol_rows.push_back(symbols + p * d_symbols_per_block);
    for (int n = 0; n_blocks > 0 && n < problem.options.n_tx; ++n)
        d_antenna_rows.push_back(result.x.data() + n * d_block_len);
}

block_batch packed_blocks::batch(double gain)
{
    result.gain = gain;
    return { d_symbol_rows.data(),
             d_symbol_rows.size() * d_symbols_per_block,
             d_antenna_rows.data(),
             d_antenna_rows.size() * d_block_len,
             1.0F,
             gain,
             &result };
}

void packed_blocks::copy_block(size_t from, const block_batch& batch, size_t to) const
{
    const gr_complex* sample = &result.x[from * d_antenna_rows.size() * d_block_len];
    for (size_t n = 0; n < d_antenna_rows.size(); ++n)
        for (size_t l = 0; l < d_block_len; ++l)
            batch.sample(n, to, l) = *sample++ * batch.output_scale;
    design_reports& reports = *batch.reports;
    reports.blocks[to] = result.blocks[from];
    std::copy_n(result.sinr.begin() + from * result.n_targets, result.n_targets,
                reports.sinr.begin() + to * result.n_targets);
    if (!reports.history.empty())
        reports.history[to] = result.history[from];
}

void append_symbols(const problem& problem,
                    const block_batch& batch,
                    size_t first,
                    size_t count,
                    std::vector<gr_complex>& symbols)
{
    for (size_t block = first; block < first + count; ++block)
        for (int p = 0; p < problem.n_users(); ++p)
            for (int l = 0; l < problem.options.block_len; ++l)
                symbols.push_back(batch.symbol(p, block, l));
}

std::vector<gr_complex> training_symbols(size_t count)
{
    static const constellation alphabet("16qam");
    std::minstd_rand random(7);
    std::vector<gr_complex> symbols(count);
    double energy = 0.0;
    for (gr_complex& symbol : symbols) {
        symbol = alphabet.points()[(random() >> 8) % 16];
        energy += std::norm(symbol);
    }
    for (gr_complex& symbol : symbols)
        symbol *= static_cast<float>(std::sqrt(symbols.size() / energy));
    return symbols;
}

void resize_reports(const problem& problem, size_t n_blocks, design_reports& reports)
{
    reports.blocks.resize(n_blocks);
    reports.n_targets = problem.radar.n_targets;
    reports.sinr.resize(n_blocks * reports.n_targets);
    reports.history.resize(problem.method->keeps_history ? n_blocks : 0);
}

std::unique_ptr<solver> make_solver(const problem& problem)
{
    if (problem.options.papr_weight > 0.0)
        return make_weighted_solver(problem);
    return problem.method->make_solver(problem);
}

} // namespace gr::drip
