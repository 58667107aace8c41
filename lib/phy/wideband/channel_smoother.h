// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"
#include "phy/user_feedback.h"

#include <gnuradio/fft/fft.h>

namespace gr::drip {

struct smoothed_channel {
    delay_taps paths;
    double noise = 0.0; //!< the variance of each measured value's error
};

/*!
 * \brief Takes the noise out of a channel that was measured on each subcarrier.
 *
 * A room's paths lie within a few delays, and noise lies in all. A first fit over every
 * delay near 0 finds the noise and the power at each delay. With those the second is the
 * linear estimate of least mean square error.
 */
class channel_smoother
{
public:
    explicit channel_smoother(const frame_layout& layout);

    //! \param rows a column per subcarrier, with the strongest path near delay 0;
    //! smoothed in place. The rows share their delays.
    smoothed_channel smooth(stream_matrix& rows);
    //! The mean power of the rows at every delay, modulo block_len, with no window.
    std::vector<double> delay_profile(const stream_matrix& rows);

private:
    //! Each row's inner product with the tone of each delay; a column per row.
    cmatrix correlate(const stream_matrix& rows);
    const gr_complex* to_delays(const gr_complex* row);
    //! All block_len bins of column \p row of \p taps.
    const gr_complex*
    to_bins(const cmatrix& taps, int row, const std::vector<int>& delays);
    cmatrix gram(const std::vector<int>& delays) const;
    std::vector<double>
    expected_powers(std::vector<double> profile, double noise, int n_rows) const;

    int d_block_len;
    std::vector<int> d_bins;         //!< of the subcarriers
    std::vector<int> d_delays;       //!< that a path may have
    std::vector<cdouble> d_overlaps; //!< of two delays' tones, by their difference
    cmatrix d_first_fit;
    double d_residual_share =
        0.0; //!< of one value's noise, that the first fit leaves per row
    std::vector<float> d_window; //!< per bin, over the whole band; it sums to 1
    double d_window_noise = 0.0;
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
};

} // namespace gr::drip
