// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/dc_estimator.h"
#include "phy/frame_sampler.h"
#include "phy/frame_sequences.h"

#include <optional>

namespace gr::drip {

//! One frame at one sample per symbol, on time and with the carrier offset removed.
struct narrowband_frame {
    std::vector<cdouble> channel; //!< this user's row of H, up to a common phase
    double snr_db = 0.0;          //!< of the pilots
    double carrier_offset_hz = 0.0;
    double preamble_sample = 0.0; //!< where it begins, among all that were pushed
    //! The SNR fell at once, as when a burst is cut within its pilots: distrust
    //! `channel`.
    bool pilots_damaged = false;
    std::vector<gr_complex> body;
};

//! Uses half of the silence between two frames, and leaves the rest to late echoes.
dc_estimator narrowband_dc_estimator(const frame_layout& layout);

//! Finds frames in one antenna's samples, knowing neither clock nor channel.
class narrowband_synchronizer
{
public:
    explicit narrowband_synchronizer(const frame_layout& layout);

    //! NaN and infinity count as silence, and a DC offset is removed.
    void push(const gr_complex* samples, size_t n_samples);
    //! The next frame that has come in whole; null if there is none.
    const narrowband_frame* next();
    //! Call where samples are missing.
    void reset();

private:
    struct timing {
        double position; //!< of the preamble's first symbol in d_samples
        double offset;   //!< of the carrier, in cycles per symbol
    };

    std::optional<timing> search();
    double offset_step() const { return 1.0 / (16 * d_layout.pilot_len); }
    double best_offset_near(const timing& guess);
    bool refine(timing& guess);
    double misfit(const timing& guess);
    void extract(const timing& at, int n_symbols);

    frame_layout d_layout;
    frame_sampler d_sampler;
    dc_estimator d_dc;
    int64_t d_pushed = 0;
    stream_matrix d_pilots;
    std::vector<gr_complex> d_pilot_steps; //!< the pilots' steps in phase
    std::vector<gr_complex> d_template;    //!< the same, less their mean
    std::vector<gr_complex> d_samples;
    double d_last_snr_db = 0.0;
    long d_cursor = 0; //!< where the search goes on
    std::optional<timing> d_found;
    std::vector<gr_complex> d_rotated;
    std::vector<gr_complex> d_symbols;
    std::vector<gr_complex> d_products;
    std::vector<float> d_magnitudes;
    narrowband_frame d_frame;
};

} // namespace gr::drip
