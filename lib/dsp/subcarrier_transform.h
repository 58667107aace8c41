// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fft/fft.h>

#include <vector>

namespace gr::drip {

//! Where \p index falls in a block that repeats; its length is a power of two.
inline int wrapped(int index, int block_len) { return index & (block_len - 1); }

//! Every subcarrier from \p lowest to \p highest.
std::vector<int> subcarrier_range(int lowest, int highest);

/*!
 * \brief The OFDM transform: the unitary DFT between a block and the subcarriers in use.
 *
 * A channel's taps are a block too. to_subcarriers() and from_subcarriers() in the public
 * subcarriers.h do the same in double precision, for what is computed once.
 */
class subcarrier_transform
{
public:
    subcarrier_transform(const std::vector<int>& subcarriers, int block_len);
    //! From a frame's or a designer's options.
    template <typename Options>
    explicit subcarrier_transform(const Options& options)
        : subcarrier_transform(options.subcarriers, options.block_len)
    {
    }

    int block_len() const { return d_forward.inbuf_length(); }
    //! Fill these block_len samples, and then call to_subcarriers().
    gr_complex* samples() { return d_forward.get_inbuf(); }
    void to_subcarriers(gr_complex* spectrum, double gain = 1.0);
    //! The result is valid until the next call.
    const gr_complex* to_samples(const gr_complex* spectrum, double gain = 1.0);

    //! The frequency response of paths. Path i has the gain taps[i * stride].
    void to_response(const std::vector<int>& delays,
                     const gr_complexd* taps,
                     int stride,
                     gr_complex* response);
    //! Its adjoint: the inner product of \p response with that of a path at each delay.
    const gr_complex* to_delays(const gr_complex* response)
    {
        return to_samples(response, d_root_len);
    }

private:
    //! Subcarriers in a row, whose bins are in a row too.
    struct bin_run {
        int first;
        int len;
    };

    std::vector<bin_run> d_runs;
    double d_root_len;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
};

} // namespace gr::drip
