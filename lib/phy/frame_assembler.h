// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/units.h"
#include "dsp/stream_kernels.h"
#include "phy/frame_sequences.h"

#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! Puts the known fields around a frame's DRIP blocks, at unit mean power per antenna.
class frame_assembler
{
public:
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

protected:
    //! Of known fields whose power peaks at \p peak.
    static double known_amplitude(double peak, double papr_db)
    {
        return std::sqrt(std::min(1.0, from_db(papr_db) / peak));
    }

    //! Copies \p len columns of \p source, from \p first on, times \p amplitude.
    static void copy_scaled(const stream_matrix& source,
                            int first,
                            int len,
                            cdouble amplitude,
                            const std::vector<gr_complex*>& rows)
    {
        for (int n = 0; n < source.rows(); ++n) {
            const gr_complex* in = source.row(n) + first;
            weighted_sum(&amplitude, &in, 1, rows[n], len);
        }
    }
};

} // namespace gr::drip
