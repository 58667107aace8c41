// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/models/path_taps.h"

#include "dsp/fractional_delay.h"

#include <algorithm>

namespace gr::drip {

std::vector<float> path_interpolator(double fraction)
{
    constexpr double margin = 1e-9; // on a sample, the sinc would be 0 / 0
    return interpolator_taps(path_half_taps, std::clamp(fraction, margin, 1 - margin));
}

const std::vector<float>& tabled_interpolator(double fraction)
{
    constexpr int n_steps = 1024;
    static const auto table = [] {
        std::vector<std::vector<float>> rows(n_steps + 1);
        for (int step = 0; step <= n_steps; ++step)
            rows[step] = path_interpolator(static_cast<double>(step) / n_steps);
        return rows;
    }();
    return table[std::lrint(std::clamp(fraction, 0.0, 1.0) * n_steps)];
}

void add_path(tap_matrix& taps, int row, double delay, gr_complex gain)
{
    if (!(delay >= path_half_taps - 1 && delay < taps.cols() - path_half_taps))
        return;
    const int whole = static_cast<int>(delay);
    // The interpolator lists the oldest sample first, which mirrors its fraction.
    const float* shape = tabled_interpolator(1 - (delay - whole)).data();
    gr_complex* first = taps.row(row) + whole - (path_half_taps - 1);
    for (int k = 0; k < 2 * path_half_taps; ++k)
        first[k] += gain * shape[k];
}

impulse_response impulse_of(const tap_matrix& taps, int n_inputs, int first_delay)
{
    impulse_response impulse{ std::vector<cmatrix>(
                                  taps.cols(), cmatrix(taps.rows() / n_inputs, n_inputs)),
                              first_delay };
    for (int row = 0; row < taps.rows(); ++row)
        for (int k = 0; k < taps.cols(); ++k)
            impulse.taps[k].data()[row] = taps(row, k);
    return impulse;
}

} // namespace gr::drip
