// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "design/projection.h"

#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

//! Antenna n's chirp is shifted by n * \p shift frequency bins.
cmatrix shifted_chirps(int n_tx, int block_len, long shift)
{
    cmatrix chirps(n_tx, block_len);
    const double magnitude = 1.0 / std::sqrt(chirps.size());
    for (long n = 0; n < n_tx; ++n)
        for (long l = 0; l < block_len; ++l) {
            const long half_cycles = (l * l + 2 * n * shift * l) % (2L * block_len);
            chirps(n, l) = std::polar(magnitude, pi * half_cycles / block_len);
        }
    return chirps;
}

void check_reference_size(int n_tx, int block_len)
{
    check_count("n_tx", n_tx, 1, max_antennas);
    check_count("block_len", block_len, 1, max_block_len);
}

} // namespace

cmatrix chirp_reference(int n_tx, int block_len)
{
    check_reference_size(n_tx, block_len);
    return shifted_chirps(n_tx, block_len, 0);
}

cmatrix orthogonal_lfm_reference(int n_tx, int block_len)
{
    check_reference_size(n_tx, block_len);
    // A frequency shift of a chirp is also a delay, so spread them as far as they go.
    return shifted_chirps(n_tx, block_len, std::max(1, block_len / n_tx));
}

cmatrix zf_waveform(const cmatrix& channel, const cmatrix& symbols)
{
    check_channel(channel, check_count("n_tx", channel.cols(), 1, max_antennas));
    check_shape("symbols", symbols, channel.rows(), symbols.cols());
    check_finite("symbols", symbols);
    return normalised(multiply(pseudo_inverse(channel), symbols));
}

cmatrix
clipped_zf_waveform(const cmatrix& channel, const cmatrix& symbols, double level_db)
{
    cmatrix x = zf_waveform(channel, symbols);
    clip_peaks(x, from_db(check_range("level_db", level_db, -100.0, 100.0)) / x.size());
    return x;
}

} // namespace gr::drip
