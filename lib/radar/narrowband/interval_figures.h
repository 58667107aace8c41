// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/narrowband/search_map.h"

// What is read off a finished fit: SINR for the tracks, and pictures for people.
namespace gr::drip {

//! Up to a few hundred blocks of \p designed, spread evenly; empty means the interval.
std::vector<int> sample_blocks(const coherent_interval& interval,
                               const std::vector<sample_span>& designed);

//! The mean of x x^H over the blocks that start at \p blocks.
cmatrix sent_covariance(const coherent_interval& interval,
                        const std::vector<int>& blocks);

//! Per echo, the mean linear SINR of those blocks behind the MVDR beamformer.
std::vector<double> block_sinr(const coherent_interval& interval,
                               const echo_fit& fit,
                               const std::vector<int>& blocks);

radar_picture draw_picture(const coherent_interval& interval,
                           const search_map& map,
                           const echo_fit& fit,
                           const cmatrix& covariance);

} // namespace gr::drip
