// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/error_ratio.h>

#include "core/units.h"

namespace gr::drip {

double error_ratio_db(double error_energy, double signal_energy)
{
    return error_energy == 0.0 ? to_db(0.0)
                               : to_db(std::min(error_energy / signal_energy, 1e30));
}

} // namespace gr::drip
