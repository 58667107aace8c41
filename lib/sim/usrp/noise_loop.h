// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/keyed_draws.h"

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <vector>

namespace gr::drip::sim {

/*!
 * \brief What a receive chain delivers while the air is silent, at the cost of a copy.
 *
 * It records the chain's noise once, and plays pieces from random places in that record.
 */
class noise_loop
{
public:
    //! Has \p receive turn silence into the chain's output, in place.
    template <typename Chain>
    void record(const Chain& receive)
    {
        d_record.assign(record_len, 0.0F);
        receive(d_record.data(), d_record.size());
    }

    //! \param key keeps chains apart. \param first numbers the samples.
    void play(uint64_t key, uint64_t first, gr_complex* out, size_t n_samples) const
    {
        for (size_t done = 0; done < n_samples;) {
            const uint64_t piece = (first + done) / piece_len;
            const size_t within = (first + done) % piece_len;
            const size_t count = std::min(n_samples - done, piece_len - within);
            const auto start = static_cast<size_t>(std::abs(draw({ key, piece })) *
                                                   (record_len - piece_len));
            std::copy_n(&d_record[start + within], count, out + done);
            done += count;
        }
    }

private:
    static constexpr size_t record_len = 16384;
    static constexpr size_t piece_len = 512;

    std::vector<gr_complex> d_record;
};

} // namespace gr::drip::sim
