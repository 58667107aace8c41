// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/path_taps.h"

#include <functional>
#include <memory>

namespace gr::drip {

/*!
 * \brief Convolves streams that are mostly silent with a channel that changes slowly.
 *
 * It works by FFT, and only where an input is not zero. It asks for the channel at the
 * start of a burst, and again each hold_s while that lasts.
 *
 * multipath_filter cannot use this FFT: it promises the same bits however the stream is
 * cut, and fixed segments would hold back output that it owes at once. Its sums in time
 * cost a product per tap, which is too slow for the many taps of a room.
 */
class DRIP_API burst_filter
{
public:
    static constexpr double hold_s = 200e-6;

    struct shape {
        int n_inputs;
        int n_outputs;
        int n_taps;
        double samp_rate;
        int first_delay = 0; //!< in samples, from 0 up
    };
    //! Overwrites the taps, which have their size already.
    using tap_source = std::function<void(double time_s, tap_matrix& taps)>;

    burst_filter(const shape& sizes, tap_source source);
    ~burst_filter();

    //! \param time_s of the first sample
    void process(const gr_complex* const* in,
                 gr_complex* const* out,
                 size_t n_samples,
                 double time_s);
    //! A burst on its own: \p n_samples of the output, from its sample \p first.
    matrix<gr_complex> process_burst(const matrix<gr_complex>& burst,
                                     double time_s,
                                     int first,
                                     int n_samples);
    //! Forgets what is still ringing, and the channel's age.
    void restart();

private:
    struct transforms;

    void refresh(double time_s);
    void add_segment(const gr_complex* const* in, size_t first, size_t n_samples);

    const shape d_shape;
    const tap_source d_source;
    const int d_fft_len;
    const std::unique_ptr<transforms> d_fft;
    tap_matrix d_taps;
    tap_matrix d_next_taps;
    matrix<gr_complex> d_response; //!< the transform of each row of taps
    matrix<gr_complex> d_spectra;  //!< of each input's segment
    std::vector<gr_complex> d_product;
    double d_refreshed_s;
    std::vector<std::vector<gr_complex>> d_pending; //!< each output, from now on
    size_t d_n_pending = 0;                         //!< after which that is zero
};

} // namespace gr::drip
