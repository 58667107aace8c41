// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::drip {

//! Seeded circular Gaussian noise, the same however it is cut into calls.
class DRIP_API gaussian_noise
{
public:
    //! Sources with one seed and different \p stream numbers are independent.
    explicit gaussian_noise(uint64_t seed, uint64_t stream = 0);

    //! Adds noise of mean power \p power to \p samples.
    void add(gr_complex* samples, size_t n_samples, double power);
    //! One sample of unit mean power.
    gr_complex next();

private:
    void refill();

    std::vector<uint32_t> d_state;
    std::vector<gr_complex> d_batch;
    size_t d_used;
};

} // namespace gr::drip
