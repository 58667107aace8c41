// SPDX-License-Identifier: GPL-3.0-or-later
// The designer alone: data for four users in a waveform that also lights a target.
#include <gnuradio/drip/constellation.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/downlink_channel.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>

namespace drip = gr::drip;

int main()
{
    drip::designer_options options;
    options.n_tx = 12;
    options.block_len = 7;
    options.papr_db = 2.5;
    options.epsilon = 1.3;

    drip::downlink_options rayleigh;
    rayleigh.n_users = 4;
    rayleigh.n_tx = options.n_tx;

    drip::target target;
    target.angle_deg = 10.0;
    target.min_sinr_db = 20.0;
    drip::scene scene;
    scene.targets = { target };

    const size_t n_blocks = 100;
    const drip::constellation qam("16qam");
    std::mt19937 random(1);
    std::vector<gr_complex> symbols(n_blocks * rayleigh.n_users * options.block_len);
    for (gr_complex& symbol : symbols)
        symbol = qam.points()[random() % qam.points().size()];

    drip::designer designer(options);
    designer.set_channel(drip::downlink_channel(rayleigh).channel());
    designer.set_scene(scene);
    const drip::design_result result = designer.design(symbols);

    int n_feasible = 0;
    float papr = 0.0F;
    double error = 0.0;
    double energy = 0.0;
    for (const drip::block_report& block : result.blocks) {
        n_feasible += block.status == drip::design_status::ok;
        papr = std::max(papr, block.papr);
        error += block.mui;
        energy += block.symbol_energy;
    }
    const float sinr = *std::min_element(result.sinr.begin(), result.sinr.end());
    std::printf("%d of %zu blocks meet every limit\n", n_feasible, n_blocks);
    std::printf("worst PAPR %.2f dB\n", 10.0 * std::log10(papr));
    std::printf("worst SINR %.2f dB\n", 10.0 * std::log10(sinr));
    std::printf("EVM %.2f dB\n", 10.0 * std::log10(error / energy));
}
