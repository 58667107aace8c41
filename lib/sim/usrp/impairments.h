// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/path_taps.h"

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::drip::sim {

//! The RMS, in full scale, that stands for the scenario's unit power at nominal gain.
constexpr double nominal_amplitude = 0.25;

//! A 16-bit converter: scales by \p gain, then rounds and saturates I and Q apart.
void convert(const gr_complex* in, gr_complex* out, size_t n_samples, double gain);

void scale_samples(gr_complex* samples, size_t n_samples, cdouble factor);

//! Delays a stream by any number of samples from least_delay up.
class delay_line
{
public:
    static constexpr double least_delay = path_half_taps;

    explicit delay_line(double delay_samples);
    /*!
     * From now on delays by \p delay_samples, and filters with the symmetric \p shape,
     * which stays the same. Half of its length must fit between the delay and both
     * least_delay and the first delay.
     */
    void reshape(double delay_samples, const std::vector<float>& shape);
    //! \p out may be \p in.
    void process(const gr_complex* in, gr_complex* out, size_t n_samples);

private:
    std::vector<float> d_taps;
    size_t d_history_len;
    size_t d_unused_history = 0;
    double d_reshaped_delay = 0.0;
    std::vector<gr_complex> d_samples;
};

} // namespace gr::drip::sim
