// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/problem.h"

#include <functional>
#include <memory>

namespace gr::drip {

//! Where consecutive blocks are read from and written to.
struct block_batch {
    //! Block b of user p starts at symbols[p] + b * symbol_stride.
    const gr_complex* const* symbols = nullptr;
    size_t symbol_stride = 0;
    //! Block b of antenna n starts at antennas[n] + b * antenna_stride.
    gr_complex* const* antennas = nullptr;
    size_t antenna_stride = 0;
    float output_scale = 1.0F; //!< applied to blocks of unit norm
    double gain = 1.0;
    design_reports* reports = nullptr; //!< already sized
    const stream_context* context = nullptr;
    //! From one sample of a row to its next: 1, or the number of rows if they are
    //! interleaved.
    size_t symbol_step = 1;
    size_t antenna_step = 1;

    const gr_complex& symbol(size_t user, size_t block, size_t index) const
    {
        return symbols[user][block * symbol_stride + index * symbol_step];
    }

    gr_complex& sample(size_t antenna, size_t block, size_t index) const
    {
        return antennas[antenna][block * antenna_stride + index * antenna_step];
    }
};

//! Owns the blocks of a batch in the designer's array layout.
class packed_blocks
{
public:
    //! \param symbols (n_blocks, n_users, symbols_per_block); must outlive this
    packed_blocks(const problem& problem, const gr_complex* symbols, size_t n_blocks);

    block_batch batch(double gain);
    //! Copies block \p from and its reports to block \p to of another batch.
    void copy_block(size_t from, const block_batch& batch, size_t to) const;

    design_result result;

private:
    size_t d_block_len;
    size_t d_symbols_per_block;
    std::vector<const gr_complex*> d_symbol_rows;
    std::vector<gr_complex*> d_antenna_rows;
};

//! Appends blocks of a batch in the layout that packed_blocks reads.
void append_symbols(const problem& problem,
                    const block_batch& batch,
                    size_t first,
                    size_t count,
                    std::vector<gr_complex>& symbols);

//! Fixed 16-QAM symbols of unit mean power, for trial blocks.
std::vector<gr_complex> training_symbols(size_t count);

void resize_reports(const problem& problem, size_t n_blocks, design_reports& reports);

//! A block whose symbols have more energy than this is treated as infinite.
constexpr float max_symbol_energy = 1e30F;

//! One method with its working memory. Each thread has its own.
class solver
{
public:
    virtual ~solver() = default;
    virtual void solve(const block_batch& batch, size_t first, size_t count) = 0;
};

//! Changes whenever set_simd_target() chooses another.
int64_t chosen_simd_target();

// The problem must outlive the solver.
std::unique_ptr<solver> make_solver(const problem& problem);
std::unique_ptr<solver> make_fast_solver(const problem& problem);
//! Trades MUI against PAPR by solving at many limits.
std::unique_ptr<solver> make_weighted_solver(const problem& problem);

//! A reference method: from g S to a block that may miss the limits slightly.
using block_method = std::function<cmatrix(
    const problem&, const cmatrix& wanted, std::vector<iteration_record>& history)>;
//! Runs a method block by block, then enforces the limits and measures the result.
std::unique_ptr<solver> make_block_solver(const problem& problem, block_method method);

} // namespace gr::drip
