// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/demodulated_frame.h"
#include "phy/user_feedback.h"

namespace gr::drip {

//! All that one user learns from a frame.
struct received_frame {
    const demodulated_frame& share;
    std::vector<cdouble> channel;    //!< a narrowband row of H
    std::optional<delay_taps> paths; //!< wideband, in its place
    bool pilots_damaged = false;
    double snr_db = 0.0;
    double carrier_offset_hz = 0.0;
    double clock_offset_ppm = 0.0;
    //! Wideband: the low bits of its number, from its header or counted on from an
    //! earlier one.
    std::optional<uint32_t> number;
};

//! One user's receiver, from samples to payloads.
class frame_reader
{
public:
    virtual ~frame_reader() = default;

    virtual void push(const gr_complex* samples, size_t n_samples) = 0;
    //! The next frame that has come in whole. Its share is valid until the next call.
    virtual std::optional<received_frame> next() = 0;
    //! Call where samples are missing, with the next one's number if that is known.
    virtual void resume(std::optional<int64_t> sample) = 0;
};

} // namespace gr::drip
