// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/block_spectra.h"

#include "radar/wideband/row_products.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::drip {

int radar_window_start(const frame_layout& layout, int block)
{
    return layout.block_start(block) - layout.block_prefix().guard_len() / 4;
}

// H G = C, with G = X X^H and C = Y X^H. The column operations that turn G into the
// identity turn C into H. The pilots keep G far from singular, so none needs a pivot.
stream_matrix least_squares_channel(const stream_matrix& received,
                                    const stream_matrix& sent,
                                    int n_rx,
                                    int n_tx,
                                    int n_blocks)
{
    constexpr float least_pivot = 1e-20F;
    const int len = sent.cols();
    stream_matrix table((n_tx + n_rx) * n_tx, len);
    const auto entry = [&](int row, int column) {
        return table.row(row * n_tx + column);
    };
    for (int row = 0; row < n_tx + n_rx; ++row) {
        for (int column = 0; column < n_tx; ++column) {
            if (row < n_tx && column < row)
                volk_32fc_conjugate_32fc(entry(row, column), entry(column, row), len);
            else
                sum_of_products(row < n_tx ? row_run(sent, row, n_tx)
                                           : row_run(received, row - n_tx, n_rx),
                                row_run(sent, column, n_tx), n_blocks, true,
                                entry(row, column), len);
        }
    }

    std::vector<float> inverse(len);
    for (int pivot = 0; pivot < n_tx; ++pivot) {
        for (int k = 0; k < len; ++k)
            inverse[k] = 1.0F / (std::abs(entry(pivot, pivot)[k].real()) + least_pivot);
        for (int row = pivot + 1; row < n_tx + n_rx; ++row) {
            gr_complex* lead = entry(row, pivot);
            for (int k = 0; k < len; ++k)
                lead[k] *= inverse[k];
            for (int column = 0; column < n_tx; ++column) {
                gr_complex* value = entry(row, column);
                const gr_complex* factor = entry(pivot, column);
                for (int k = 0; column != pivot && k < len; ++k)
                    value[k] -= lead[k] * factor[k];
            }
        }
    }
    return stream_matrix::from(n_rx * n_tx, len, entry(n_tx, 0));
}

void subtract_channel(const stream_matrix& received,
                      const stream_matrix& channel,
                      const stream_matrix& sent,
                      int block,
                      stream_matrix& left)
{
    const int n_rx = left.rows();
    const int n_tx = channel.rows() / n_rx;
    const int len = left.cols();
    for (int m = 0; m < n_rx; ++m) {
        gr_complex* out = left.row(m);
        sum_of_products(row_run(channel, m * n_tx, 1), row_run(sent, block * n_tx, 1),
                        n_tx, false, out, len);
        const gr_complex* heard = received.row(block * n_rx + m);
        for (int k = 0; k < len; ++k)
            out[k] = heard[k] - out[k];
    }
}

} // namespace gr::drip
