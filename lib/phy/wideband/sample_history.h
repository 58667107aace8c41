// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/stream_math.h"

namespace gr::drip {

//! The part of a stream that is still wanted, addressed by the samples' own numbers.
class sample_history
{
public:
    //! NaN and infinity count as silence. Samples that nobody wants are not even copied.
    void push(const gr_complex* samples, size_t n_samples)
    {
        const auto count = static_cast<int64_t>(n_samples);
        if (const int64_t stale = d_wanted - d_first; 2 * stale > size()) {
            const int64_t dropped = std::min(stale, size());
            d_samples.erase(d_samples.begin(), d_samples.begin() + dropped);
            d_first += dropped;
        }
        const int64_t skipped = std::clamp<int64_t>(d_wanted - end(), 0, count);
        d_first += skipped;
        append_finite(d_samples, samples + skipped, count - skipped);
    }

    //! The next sample has this number, and all before it are gone.
    void restart_at(int64_t number)
    {
        d_samples.clear();
        d_first = d_wanted = number;
    }

    void forget_before(int64_t number) { d_wanted = number; }
    int64_t first() const { return d_first; }
    int64_t end() const { return d_first + size(); }
    //! \p number must lie from first() to end().
    const gr_complex* at(int64_t number) const
    {
        return d_samples.data() + (number - d_first);
    }

    //! With \p offset taken from each sample, and zeros where there is none.
    void
    copy(int64_t number, int count, gr_complex offset, std::vector<gr_complex>& out) const
    {
        out.assign(count, 0.0F);
        const int64_t low = std::max(number, d_first);
        const int64_t high = std::min(number + count, end());
        if (low < high)
            std::transform(at(low), at(high), out.begin() + (low - number),
                           [offset](gr_complex sample) { return sample - offset; });
    }

private:
    int64_t size() const { return static_cast<int64_t>(d_samples.size()); }

    std::vector<gr_complex> d_samples;
    int64_t d_first = 0;
    int64_t d_wanted = 0;
};

} // namespace gr::drip
