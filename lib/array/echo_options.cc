// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/echo_options.h>

#include "core/checks.h"
#include "core/units.h"

namespace gr::drip {

double echo_options::echo_delay_samples(const reflector& reflector) const
{
    return delay_samples + 2.0 * reflector.range_m / speed_of_light_mps * samp_rate;
}

double echo_options::doppler_hz(const reflector& reflector) const
{
    return -2.0 * reflector.velocity_mps / speed_of_light_mps * freq_hz;
}

void echo_options::validate() const
{
    array_geometry::validate();
    check_range("samp_rate", samp_rate, 1.0, 1e11);
    check_range("freq_hz", freq_hz, 1.0, 1e13);
    check_range("rolloff", rolloff, 0.0, 1.0);
    check_count("max_delay_samples", max_delay_samples, 0, 1 << 18);
    check_range("delay_samples", delay_samples, 0.0, max_delay_samples);
}

void echo_options::check_reflectors(const std::vector<reflector>& reflectors) const
{
    scene{ {}, reflectors }.validate();
    for (const reflector& each : reflectors) {
        check_angle("a reflector's angle_deg", each.angle_deg);
        check_range("the delay in samples that range_m gives (see max_delay_samples)",
                    echo_delay_samples(each), 0.0, max_delay_samples);
    }
}

} // namespace gr::drip
