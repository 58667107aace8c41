// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/units.h"
#include "design/solver.h"

#include <gnuradio/drip/metrics.h>

namespace gr::drip {
namespace {

class block_solver : public solver
{
public:
    block_solver(const problem& problem, block_method method)
        : d_problem(problem), d_method(std::move(method))
    {
    }

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        for (size_t block = first; block < first + count; ++block)
            solve_block(batch, block);
    }

private:
    void solve_block(const block_batch& batch, size_t block)
    {
        const int length = d_problem.options.block_len;
        cmatrix symbols(d_problem.n_users(), length);
        for (int p = 0; p < symbols.rows(); ++p)
            for (int l = 0; l < length; ++l)
                symbols(p, l) = batch.symbol(p, block, l);
        const bool usable = energy(symbols) <= max_symbol_energy;
        const cmatrix wanted =
            usable ? scaled(symbols, batch.gain) : cmatrix(symbols.rows(), length);

        std::vector<iteration_record> history;
        cmatrix x = usable ? d_method(d_problem, wanted, history) : cmatrix();
        if (!usable || !std::isfinite(energy(x)))
            x = d_problem.limits.reference;
        x = project(x, d_problem.limits).x;

        for (int n = 0; n < x.rows(); ++n)
            for (int l = 0; l < length; ++l)
                batch.sample(n, block, l) =
                    gr_complex(x(n, l) * double(batch.output_scale));
        design_reports& reports = *batch.reports;
        measure(x, wanted, block, reports);
        if (!usable)
            reports.blocks[block].status = design_status::bad_input;
        if (!reports.history.empty())
            reports.history[block] = std::move(history);
    }

    void measure(const cmatrix& x,
                 const cmatrix& wanted,
                 size_t block,
                 design_reports& reports) const
    {
        const radar_problem& radar = d_problem.radar;
        const std::vector<double> per_antenna = antenna_papr_db(x);
        block_report& report = reports.blocks[block];
        report.status = d_problem.status(radar.worst_margin(x) >= floor_tolerance);
        report.papr = from_db(papr_db(x));
        report.antenna_papr =
            from_db(*std::max_element(per_antenna.begin(), per_antenna.end()));
        report.similarity = similarity(x, d_problem.limits.reference);
        report.mui = mui(d_problem.channel, x, wanted, 1.0);
        report.symbol_energy = energy(wanted);
        if (radar.n_targets == 0)
            return;
        const std::vector<double> sinr = sinr_db(radar.array, radar.scenes[0], x);
        std::transform(sinr.begin(), sinr.end(), &reports.sinr[block * radar.n_targets],
                       from_db);
    }

    const problem& d_problem;
    block_method d_method;
};

} // namespace

std::unique_ptr<solver> make_block_solver(const problem& problem, block_method method)
{
    return std::make_unique<block_solver>(problem, std::move(method));
}

} // namespace gr::drip
