// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk.h>
#include <volk/volk_version.h>

namespace gr::drip {

//! out[n] = in[n] phase step^n, for a phase and a step of unit magnitude.
inline void rotate_samples(const gr_complex* in,
                           gr_complex* out,
                           size_t n_samples,
                           gr_complex phase,
                           gr_complex step)
{
    // VOLK 3.1 deprecates passing a complex number by value.
#if VOLK_VERSION_MAJOR * 100 + VOLK_VERSION_MINOR >= 301
    volk_32fc_s32fc_x2_rotator2_32fc(out, in, &step, &phase, n_samples);
#else
    volk_32fc_s32fc_x2_rotator_32fc(out, in, step, &phase, n_samples);
#endif
}

} // namespace gr::drip
