// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/subcarriers.h>

#include "core/checks.h"
#include "core/fourier.h"
#include "dsp/subcarrier_transform.h"

#include <gnuradio/drip/limits.h>

#include <stdexcept>

namespace gr::drip {

void check_subcarriers(const std::vector<int>& subcarriers, int block_len)
{
    check_count("with subcarriers, block_len", block_len, min_wideband_block_len,
                max_block_len);
    if ((block_len & (block_len - 1)) != 0)
        throw std::invalid_argument("block_len is " + std::to_string(block_len) +
                                    "; with subcarriers it must be a power of two");
    check_count("the number of subcarriers", subcarriers.size(), 1, block_len);
    const int half = block_len / 2;
    std::vector<bool> is_taken(block_len);
    for (const int k : subcarriers) {
        if (k < -half || k >= half)
            throw std::invalid_argument("subcarriers holds " + std::to_string(k) +
                                        "; with block_len " + std::to_string(block_len) +
                                        " each must be from " + std::to_string(-half) +
                                        " to " + std::to_string(half - 1));
        if (is_taken[k + half])
            throw std::invalid_argument("subcarriers holds " + std::to_string(k) +
                                        " twice; none may be repeated");
        is_taken[k + half] = true;
    }
}

void check_channel_response(const channel_response& response, int n_subcarriers, int n_tx)
{
    const int count = static_cast<int>(response.size());
    if (count != 1 && count != n_subcarriers)
        throw std::invalid_argument(
            "the channel has " + std::to_string(count) +
            " matrices; it must have one, or one for each of the " +
            std::to_string(n_subcarriers) + " subcarriers");
    check_channel(response[0], n_tx);
    for (int i = 1; i < count; ++i)
        try {
            check_shape("channel", response[i], response[0].rows(), n_tx);
            check_channel(response[i], n_tx);
        } catch (const std::invalid_argument& fault) {
            throw std::invalid_argument("in matrix " + std::to_string(i) + ", " +
                                        fault.what());
        }
}

cmatrix to_subcarriers(const cmatrix& x, const std::vector<int>& subcarriers)
{
    check_subcarriers(subcarriers, x.cols());
    const cmatrix bins = unitary_dft(x);
    cmatrix spectrum(x.rows(), static_cast<int>(subcarriers.size()));
    for (int n = 0; n < x.rows(); ++n)
        for (int i = 0; i < spectrum.cols(); ++i)
            spectrum(n, i) = bins(n, wrapped(subcarriers[i], x.cols()));
    return spectrum;
}

cmatrix from_subcarriers(const cmatrix& spectrum,
                         const std::vector<int>& subcarriers,
                         int block_len)
{
    check_subcarriers(subcarriers, block_len);
    check_shape("the spectrum", spectrum, spectrum.rows(),
                static_cast<int>(subcarriers.size()));
    cmatrix bins(spectrum.rows(), block_len);
    for (int n = 0; n < spectrum.rows(); ++n)
        for (int i = 0; i < spectrum.cols(); ++i)
            bins(n, wrapped(subcarriers[i], block_len)) = spectrum(n, i);
    return inverse_unitary_dft(bins);
}

cmatrix through_channel(const channel_response& response, const cmatrix& spectrum)
{
    check_channel_response(response, spectrum.cols(), spectrum.rows());
    cmatrix received(response[0].rows(), spectrum.cols());
    for (int k = 0; k < spectrum.cols(); ++k) {
        const cmatrix& channel = response[k % response.size()];
        for (int p = 0; p < channel.rows(); ++p)
            for (int n = 0; n < channel.cols(); ++n)
                received(p, k) += channel(p, n) * spectrum(n, k);
    }
    return received;
}

} // namespace gr::drip
