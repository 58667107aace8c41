// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/chain_response.h>

#include "core/units.h"

namespace gr::drip {

cdouble chain_response::factor() const
{
    return std::polar(std::sqrt(from_db(gain_db)), to_radians(phase_deg));
}

} // namespace gr::drip
