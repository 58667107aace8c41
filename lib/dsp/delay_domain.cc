// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/delay_domain.h"

#include "core/fourier.h"
#include "core/linear_algebra.h"
#include "core/units.h"

namespace gr::drip {
namespace {

int strongest_delay(const cyclic_taps& channel)
{
    // Evenly spread subcarriers give equal copies of a path, but for rounding. The one
    // nearest to no delay is taken.
    constexpr double clearly_more = 1.0 + 1e-6;
    const int length = channel.taps.cols();
    int best = 0;
    for (int distance = 1; distance < 3 * length / 4; ++distance)
        for (const int delay : { distance, -distance })
            if (delay >= -length / 4 &&
                channel.power_at(delay) > clearly_more * channel.power_at(best))
                best = delay;
    return best;
}

// Straight lines across each gap, once the phase slope of \p delay is removed. Of all
// fillings, this one has the least spread of delays around it. Zeros would ring for the
// whole block, and no prefix would hold that.
void fill_gaps(cmatrix& bins, std::vector<int> used, int delay)
{
    const int length = bins.cols();
    const auto phasor = [&](int steps) {
        return std::polar(1.0, -2.0 * pi * wrapped(steps * delay, length) / length);
    };
    std::sort(used.begin(), used.end());
    used.push_back(used.front() + length);
    for (size_t i = 0; i + 1 < used.size(); ++i) {
        const int low = used[i];
        const int high = used[i + 1];
        for (int k = low + 1; k < high; ++k) {
            const double share = static_cast<double>(k - low) / (high - low);
            const cdouble from_low = (1.0 - share) * phasor(k - low);
            const cdouble from_high = share * phasor(k - high);
            for (int n = 0; n < bins.rows(); ++n)
                bins(n, wrapped(k, length)) = from_low * bins(n, wrapped(low, length)) +
                                              from_high * bins(n, wrapped(high, length));
        }
    }
}

} // namespace

cyclic_taps::cyclic_taps(const channel_response& response,
                         int user,
                         const std::vector<int>& subcarriers,
                         int block_len)
{
    cmatrix bins(response[0].cols(), block_len);
    for (size_t i = 0; i < subcarriers.size(); ++i)
        for (int n = 0; n < bins.rows(); ++n)
            bins(n, wrapped(subcarriers[i], block_len)) =
                response[i % response.size()](user, n);
    taps = inverse_unitary_dft(bins);
    strongest = strongest_delay(*this);
    fill_gaps(bins, subcarriers, strongest);
    taps = scaled(inverse_unitary_dft(bins), 1.0 / std::sqrt(block_len));
}

double cyclic_taps::power_at(int delay) const
{
    double power = 0.0;
    for (int n = 0; n < taps.rows(); ++n)
        power += std::norm(taps(n, wrapped(delay, taps.cols())));
    return power;
}

} // namespace gr::drip
