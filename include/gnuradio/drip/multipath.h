// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/wideband.h>

#include <vector>

namespace gr::drip {

//! A channel in time: matrices of n_users by n_tx, a sample apart.
struct DRIP_API impulse_response {
    std::vector<cmatrix> taps;
    int first_delay = 0; //!< of taps[0], in samples; negative for precursors

    /*!
     * \brief Taps that have exactly \p response on the subcarriers.
     *
     * Each user's strongest path is taken to lie from -1/4 to 3/4 of a block. Unused
     * subcarriers are filled in smoothly, which keeps the taps near it. No precursor is
     * earlier than block_len / 2.
     */
    static impulse_response of(const channel_response& response,
                               const std::vector<int>& subcarriers,
                               int block_len);

    //! H on each subcarrier.
    channel_response on(const std::vector<int>& subcarriers, int block_len) const;
    //! H at the carrier: the sum of the taps.
    cmatrix at_carrier() const;
};

/*!
 * \brief Convolves n_tx streams with a channel, into n_users streams.
 *
 * Output sample i belongs to the instant of input sample i. For the sake of precursors it
 * is ready only when \p lookahead more have come in. Streams may be cut anywhere.
 */
class DRIP_API multipath_filter
{
public:
    multipath_filter(int n_users, int n_tx, int lookahead);

    //! For the input from now on. Earlier input rings out through the former taps.
    void set_impulse(const impulse_response& impulse);

    //! How many samples process() gives for the next \p n_inputs.
    size_t n_outputs(size_t n_inputs) const;
    void process(const gr_complex* const* in, gr_complex* const* out, size_t n_inputs);

    //! The samples that have come in, but not yet gone out.
    size_t held() const { return d_held; }
    //! At the end of the stream: gives at most held() samples, as if silence followed.
    void flush(gr_complex* const* out, size_t n_samples);
    //! The next sample begins a stream.
    void restart();

private:
    //! One set of taps, and the input that it still acts on.
    struct delay_line {
        cmatrix weights; //!< per user: each antenna's taps, the latest first
        int memory = 0;  //!< the longest delay, with the look-ahead
        matrix<gr_complex> samples;
        long ringing = 0; //!< outputs that its input has yet to reach
    };

    void advance(const gr_complex* const* in, gr_complex* const* out, size_t n_inputs);
    void add_line(const delay_line& line, int user, gr_complex* out, size_t n_samples);

    int d_n_users;
    int d_n_tx;
    int d_lookahead;
    std::vector<delay_line> d_lines; //!< the last takes the input
    std::vector<gr_complex> d_partial_sum;
    size_t d_to_skip;
    size_t d_held = 0;
};

} // namespace gr::drip
