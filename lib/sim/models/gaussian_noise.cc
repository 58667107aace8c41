// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/gaussian_noise.h>

#include "dsp/stream_kernels.h"

#include <algorithm>
#include <random>

namespace gr::drip {

gaussian_noise::gaussian_noise(uint64_t seed, uint64_t stream)
    : d_state(4 * noise_lanes), d_batch(32 * noise_lanes), d_used(d_batch.size())
{
    std::seed_seq{ seed, seed >> 32, stream, stream >> 32 }.generate(d_state.begin(),
                                                                     d_state.end());
}

void gaussian_noise::refill()
{
    fill_gaussian(d_state.data(), d_batch.data(), d_batch.size());
    d_used = 0;
}

void gaussian_noise::add(gr_complex* samples, size_t n_samples, double power)
{
    const auto amplitude = static_cast<float>(std::sqrt(power));
    for (size_t done = 0; done < n_samples;) {
        if (d_used == d_batch.size())
            refill();
        const size_t count = std::min(n_samples - done, d_batch.size() - d_used);
        add_scaled(samples + done, &d_batch[d_used], amplitude, count);
        d_used += count;
        done += count;
    }
}

gr_complex gaussian_noise::next()
{
    if (d_used == d_batch.size())
        refill();
    return d_batch[d_used++];
}

} // namespace gr::drip
