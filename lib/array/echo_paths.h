// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/polyphase_filter.h"

#include <gnuradio/drip/echo_options.h>

namespace gr::drip {

/*!
 * \brief What reaches each reflector and comes back, before its gain and the receive
 * array: the transmit beam at its angle, delayed and Doppler shifted.
 *
 * The echo model sums these; a receiver correlates with them.
 */
class echo_paths
{
public:
    static constexpr size_t tile_len = 512;

    explicit echo_paths(const echo_options& options);

    //! Path k keeps the Doppler phase of the former k.
    void set_reflectors(const std::vector<reflector>& reflectors);
    //! Takes in samples [first, first + n_samples), at most tile_len, of each antenna.
    void advance(const gr_complex* const* tx, size_t first, size_t n_samples);
    //! Moves the Doppler phases on by \p n_samples, and nothing else.
    void advance_phases(uint64_t n_samples);
    //! Per reflector, the samples of the latest advance().
    const gr_complex* const* signals() const { return d_signal_rows.data(); }

private:
    struct path {
        std::vector<cdouble> steering;
        polyphase_taps delay;
        double cycles_per_sample = 0.0;
        std::vector<gr_complex> doppler_ramp; //!< over one tile; empty when at rest
        double phase_cycles = 0.0;
    };

    void render(path& path, gr_complex* out, size_t n_samples);

    echo_options d_options;
    std::vector<path> d_paths;
    size_t d_history_len;
    matrix<gr_complex> d_sent; //!< per antenna; the present is at column d_now
    size_t d_now;
    std::vector<gr_complex> d_beam;
    matrix<gr_complex> d_signals;
    std::vector<const gr_complex*> d_signal_rows;
};

} // namespace gr::drip
