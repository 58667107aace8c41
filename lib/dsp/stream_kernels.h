// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <cstdint>

// The inner loops of the models, dispatched at run time to the best instruction set.
namespace gr::drip {

//! out[i] = the sum over k of weights[k] in[k][i]; at most max_antennas terms.
DRIP_API void weighted_sum(const cdouble* weights,
                           const gr_complex* const* in,
                           int n_terms,
                           gr_complex* out,
                           size_t n_samples);

//! out[i] = the sum over k of taps[k] in[i + k]
DRIP_API void correlate_taps(const std::vector<float>& taps,
                             const gr_complex* in,
                             gr_complex* out,
                             size_t n_samples);

//! rows[r][i] = vectors[i * n_rows + r]
void split_vectors(const gr_complex* vectors,
                   int n_rows,
                   gr_complex* const* rows,
                   size_t count);
//! The other way round.
void join_rows(const gr_complex* const* rows,
               int n_rows,
               gr_complex* vectors,
               size_t count);

//! Generators run side by side; fixed, so that a seed means the same on every processor.
constexpr size_t noise_lanes = 16;

/*!
 * Gaussian samples of unit power, from xoshiro128++ by the Box-Muller transform.
 * \param state 4 * noise_lanes words
 * \param n_samples a multiple of noise_lanes
 */
void fill_gaussian(uint32_t* state, gr_complex* out, size_t n_samples);

//! samples[i] += factor * addend[i]
DRIP_API void
add_scaled(gr_complex* samples, const gr_complex* addend, float factor, size_t n_samples);

} // namespace gr::drip
