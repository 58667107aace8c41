// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

namespace gr::drip {

//! What one transmit or receive chain does to a signal.
struct DRIP_API chain_response {
    double gain_db = 0.0;
    double phase_deg = 0.0;
    double delay_samples = 0.0;

    cdouble factor() const;
};

} // namespace gr::drip
