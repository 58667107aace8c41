// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/block_spectra.h"

#include <gnuradio/drip/cube_detector.h>

#include <deque>
#include <optional>

namespace gr::drip {

//! What a beamformer that is matched to one point makes of the recent DRIP blocks.
struct beam_reading {
    double gain = 0.0;  //!< a block's echo energy, for a point of unit power
    double noise = 0.0; //!< the power of all else at its output
};

//! Keeps what the known echoes leave of the latest DRIP blocks, to measure SINR on.
class block_meter
{
public:
    block_meter(const frame_layout& layout, const cube_options& options);

    //! Ask once per burst. The bursts that are kept spread over one interval.
    bool wants_next() { return d_bursts_offered++ % d_stride == 0; }
    //! The arguments are laid out as in block_spectra.h.
    void add(const stream_matrix& received,
             const stream_matrix& sent,
             const stream_matrix& channel);
    void forget() { d_bursts.clear(); }

    //! Empty while no block is held.
    std::optional<beam_reading> measure(const reflector& point) const;
    //! The mean energy of a block; that at unit power while none is held.
    double block_energy() const;
    //! In dB over isotropic, from -90 to 90 degrees.
    std::vector<float> beampattern_db() const;

private:
    struct burst {
        std::vector<stream_matrix> left; //!< per block, a row per receiver
        stream_matrix sent;
    };

    const frame_layout d_layout;
    const std::vector<double> d_offsets_hz;
    const antenna_array d_tx;
    const antenna_array d_rx;
    const int d_n_blocks;
    const size_t d_most_bursts;
    const size_t d_stride;
    size_t d_bursts_offered = 0;
    std::deque<burst> d_bursts;
};

} // namespace gr::drip
