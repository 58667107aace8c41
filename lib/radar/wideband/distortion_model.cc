// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/distortion_model.h"

#include "dsp/stream_math.h"
#include "radar/wideband/row_products.h"

namespace gr::drip {
namespace {

constexpr double largest_distortion = 0.3; // a larger term is no fault of a radio

gr_complex cubic_term(gr_complex x) { return x * (std::norm(x) - 1.0F); }
gr_complex image_term(gr_complex x) { return std::conj(x); }

} // namespace

distortion_model::distortion_model(const frame_layout& layout, int n_rx)
    : d_block_len(layout.block_len),
      d_transform(layout),
      d_tx_images(layout.n_tx),
      d_compressions(layout.n_tx),
      d_rx_images(n_rx),
      d_term(layout.subcarriers.size()),
      d_left_at_sender(d_term)
{
}

void distortion_model::distort(int n, const gr_complex* sent, gr_complex* out) const
{
    distort_row(sent, d_tx_images[n].value, d_compressions[n].value, out, d_block_len);
}

void distortion_model::clean(int m, const gr_complex* received, gr_complex* out) const
{
    distort_row(received, -d_rx_images[m].value, 0.0F, out, d_block_len);
}

const gr_complex* distortion_model::term_on_subcarriers()
{
    d_transform.to_subcarriers(d_term.data());
    return d_term.data();
}

void distortion_model::observe(const gr_complex* const* received,
                               const gr_complex* const* sent,
                               const stream_matrix& channel,
                               const stream_matrix& left)
{
    const int n_rx = left.rows();
    const int n_tx = channel.rows() / n_rx;
    const int len = left.cols();
    const auto add = [&](coefficient& fit, const gr_complex* target, double path_power) {
        const gr_complex* term = term_on_subcarriers();
        fit.match += inner_product(term, target, len);
        fit.energy += path_power * stream_energy(term, len);
    };
    for (int m = 0; m < n_rx; ++m) {
        std::transform(received[m], received[m] + d_block_len, d_transform.samples(),
                       image_term);
        add(d_rx_images[m], left.row(m), 1.0);
    }
    for (int n = 0; n < n_tx; ++n) {
        sum_of_products(row_run(left, 0, 1), row_run(channel, n, n_tx), n_rx, true,
                        d_left_at_sender.data(), len);
        double path_power = 0.0;
        for (int m = 0; m < n_rx; ++m)
            path_power += stream_energy(channel.row(m * n_tx + n), len) / len;
        std::transform(sent[n], sent[n] + d_block_len, d_transform.samples(), image_term);
        add(d_tx_images[n], d_left_at_sender.data(), path_power);
        std::transform(sent[n], sent[n] + d_block_len, d_transform.samples(), cubic_term);
        add(d_compressions[n], d_left_at_sender.data(), path_power);
    }
}

void distortion_model::adapt(double share)
{
    for (auto* family : { &d_tx_images, &d_compressions, &d_rx_images }) {
        for (coefficient& fit : *family) {
            const cdouble next = cdouble(fit.value) + share * fit.match / fit.energy;
            fit = { std::abs(next) < largest_distortion ? gr_complex(next) : fit.value };
        }
    }
}

} // namespace gr::drip
