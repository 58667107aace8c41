// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/subcarrier_transform.h"
#include "phy/frame_sequences.h"
#include "phy/user_feedback.h"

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
    cmatrix gram(const std::vector<int>& delays) const;
    std::vector<double>
    expected_powers(std::vector<double> profile, double noise, int n_rows) const;

    int d_block_len;
    std::vector<int> d_band;         //!< the subcarriers, and the gaps between them
    std::vector<int> d_places;       //!< of the subcarriers in d_band
    std::vector<int> d_delays;       //!< that a path may have
    std::vector<cdouble> d_overlaps; //!< of two delays' tones, by their difference
    cmatrix d_first_fit;
    //! The noise that the first fit leaves in a row, over that of one value.
    double d_residual_share = 0.0;
    std::vector<float> d_window; //!< over d_band; it sums to 1
    double d_window_noise = 0.0;
    subcarrier_transform d_transform;
    subcarrier_transform d_band_transform;
    std::vector<gr_complex> d_fitted; //!< over d_band
};

} // namespace gr::drip
