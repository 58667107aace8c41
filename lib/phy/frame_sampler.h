// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rrc_filter.h"

#include <gnuradio/drip/frame_format.h>

#include <optional>

namespace gr::drip {

//! Takes a frame's symbols from samples at any fractional delay: through the matched
//! filter, or for a wideband frame, whose symbols are samples, through an interpolator.
class frame_sampler
{
public:
    explicit frame_sampler(const frame_layout& layout);

    //! Samples read before the first symbol's position, and after the last one's.
    int margin() const;
    //! \param position of the first symbol, in samples from \p samples
    void
    sample(const gr_complex* samples, double position, gr_complex* out, int n_symbols);

private:
    std::optional<rrc_sampler> d_matched;
    double d_fraction = 0.0; //!< that d_taps delay by
    std::vector<float> d_taps;
};

} // namespace gr::drip
