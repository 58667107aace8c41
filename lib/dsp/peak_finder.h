// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/subcarrier_transform.h"

#include <memory>

namespace gr::drip {

//! The offset from \p at, in steps, of the top of a parabola through three values. 0 if
//! it has no top.
inline double parabolic_peak(double before, double at, double after)
{
    const double curvature = 2 * at - before - after;
    return curvature > 0.0 ? 0.5 * (after - before) / curvature : 0.0;
}

//! The highest power of a signal between its samples too, as an amplifier sees it.
class peak_finder
{
public:
    //! Of symbols that go through a root raised cosine.
    static double after_pulse(const gr_complex* symbols, int n_symbols, double rolloff);
    //! Of a block that repeats, as one behind a cyclic prefix does.
    double within_block(const gr_complex* block, int block_len);

private:
    std::unique_ptr<subcarrier_transform> d_block;
    std::unique_ptr<subcarrier_transform> d_oversampled;
    std::vector<gr_complex> d_spectrum;
};

} // namespace gr::drip
