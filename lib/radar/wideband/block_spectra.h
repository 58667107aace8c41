// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

#include <gnuradio/fft/fft.h>

// A wideband burst on its subcarriers. Spectra have a row per block and antenna
// (block * antennas + antenna), channels a row per path (receiver * n_tx + transmitter),
// and both a column per subcarrier.
namespace gr::drip {

//! Where the radar's transform of \p block starts. It lies a little inside the prefix,
//! so that a path which comes slightly early does not bring in the next block.
int radar_window_start(const frame_layout& layout, int block);

//! The unitary DFT between a block's samples and the subcarriers in use.
class subcarrier_transform
{
public:
    explicit subcarrier_transform(const frame_layout& layout);

    //! Fill these block_len samples, and then call to_subcarriers().
    gr_complex* samples() { return d_forward.get_inbuf(); }
    void to_subcarriers(gr_complex* spectrum);
    //! The result is valid until the next call.
    const gr_complex* to_samples(const gr_complex* spectrum);

private:
    //! Subcarriers in a row, whose bins are in a row too.
    struct bin_run {
        int first;
        int len;
    };

    std::vector<bin_run> d_runs;
    float d_scale;
    gr::fft::fft_complex_fwd d_forward;
    gr::fft::fft_complex_rev d_inverse;
};

//! The H that minimises the sum of |received - H sent|^2 over the first \p n_blocks, on
//! each subcarrier.
stream_matrix least_squares_channel(const stream_matrix& received,
                                    const stream_matrix& sent,
                                    int n_rx,
                                    int n_tx,
                                    int n_blocks);

//! Sets \p left, a row per receiver, to received - channel sent in one block.
void subtract_channel(const stream_matrix& received,
                      const stream_matrix& channel,
                      const stream_matrix& sent,
                      int block,
                      stream_matrix& left);

} // namespace gr::drip
