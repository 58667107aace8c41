// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/subcarrier_transform.h"

#include <algorithm>
#include <numeric>

namespace gr::drip {

std::vector<int> subcarrier_range(int lowest, int highest)
{
    std::vector<int> subcarriers(highest - lowest + 1);
    std::iota(subcarriers.begin(), subcarriers.end(), lowest);
    return subcarriers;
}

subcarrier_transform::subcarrier_transform(const std::vector<int>& subcarriers,
                                           int block_len)
    : d_root_len(std::sqrt(block_len)), d_forward(block_len), d_inverse(block_len)
{
    for (const int k : subcarriers) {
        const int bin = wrapped(k, block_len);
        if (d_runs.empty() || d_runs.back().first + d_runs.back().len != bin)
            d_runs.push_back({ bin, 0 });
        ++d_runs.back().len;
    }
    std::fill_n(d_inverse.get_inbuf(), block_len, 0.0F);
}

void subcarrier_transform::to_subcarriers(gr_complex* spectrum, double gain)
{
    const auto scale = static_cast<float>(gain / d_root_len);
    d_forward.execute();
    const gr_complex* bins = d_forward.get_outbuf();
    for (const auto [first, len] : d_runs)
        spectrum = std::transform(bins + first, bins + first + len, spectrum,
                                  [scale](gr_complex bin) { return scale * bin; });
}

const gr_complex* subcarrier_transform::to_samples(const gr_complex* spectrum,
                                                   double gain)
{
    const auto scale = static_cast<float>(gain / d_root_len);
    gr_complex* bins = d_inverse.get_inbuf();
    for (const auto [first, len] : d_runs) {
        std::transform(spectrum, spectrum + len, bins + first,
                       [scale](gr_complex value) { return scale * value; });
        spectrum += len;
    }
    d_inverse.execute();
    return d_inverse.get_outbuf();
}

void subcarrier_transform::to_response(const std::vector<int>& delays,
                                       const gr_complexd* taps,
                                       int stride,
                                       gr_complex* response)
{
    gr_complex* block = samples();
    const int len = block_len();
    std::fill_n(block, len, 0.0F);
    for (size_t i = 0; i < delays.size(); ++i)
        block[wrapped(delays[i], len)] += gr_complex(taps[i * stride]);
    to_subcarriers(response, d_root_len);
}

} // namespace gr::drip
