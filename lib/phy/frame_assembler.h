// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/peak_finder.h"
#include "phy/frame_sequences.h"

#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! Puts the known fields around a frame's DRIP blocks, at unit mean power per antenna.
class frame_assembler
{
public:
    static std::unique_ptr<frame_assembler> make(const frame_layout& layout);
    virtual ~frame_assembler() = default;

    //! Begins a frame. The known fields are sent weaker if they would exceed \p papr_db.
    virtual void begin(frame_kind kind, double papr_db) = 0;
    //! Where each antenna's DRIP blocks go, side by side and without prefixes.
    virtual std::vector<gr_complex*> body() = 0;
    //! At most \p len samples on either side of the body.
    virtual stream_context around_body(int len) const = 0;
    //! n_tx by sent_len(); valid until the next begin().
    virtual stream_matrix& finish() = 0;
    //! The body's highest power, between the samples too.
    virtual double body_peak() = 0;
};

} // namespace gr::drip
