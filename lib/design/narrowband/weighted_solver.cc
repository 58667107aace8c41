// SPDX-License-Identifier: GPL-3.0-or-later
// min MUI + w PAPR. Its optimum also solves the PAPR-limited problem at its own PAPR, so
// it is found by solving that problem along a ladder of limits.
#include "design/solver.h"

namespace gr::drip {
namespace {

class weighted_solver : public solver
{
public:
    explicit weighted_solver(const problem& problem) : d_problem(problem) {}

    void solve(const block_batch& batch, size_t first, size_t count) override
    {
        std::vector<gr_complex> symbols;
        append_symbols(d_problem, batch, first, count, symbols);

        const radar_problem& radar = d_problem.radar;
        designer_options options = d_problem.options;
        options.papr_weight = 0.0;
        for (int rung = rungs; rung >= 0; --rung) {
            // Denser near 0 dB, where MUI is steepest.
            options.papr_db = d_problem.options.papr_db * rung * rung / (rungs * rungs);
            const problem limited(options, d_problem.channel,
                                  radar.scenes.empty() ? scene() : radar.scenes[0]);
            packed_blocks trial(limited, symbols.data(), count);
            make_solver(limited)->solve(trial.batch(batch.gain), 0, count);
            for (size_t i = 0; i < count; ++i)
                if (rung == rungs ||
                    improves(trial.result.blocks[i], batch.reports->blocks[first + i]))
                    trial.copy_block(i, batch, first + i);
        }
    }

private:
    static constexpr int rungs = 48;

    bool improves(const block_report& trial, const block_report& best) const
    {
        const double weight = d_problem.options.papr_weight;
        return trial.status == design_status::ok &&
               trial.mui + weight * trial.papr < best.mui + weight * best.papr;
    }

    const problem& d_problem;
};

} // namespace

std::unique_ptr<solver> make_weighted_solver(const problem& problem)
{
    return std::make_unique<weighted_solver>(problem);
}

} // namespace gr::drip
