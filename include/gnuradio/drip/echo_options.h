// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/array.h>

namespace gr::drip {

//! What turns a reflector's range and speed into samples; the arrays are inherited.
struct DRIP_API echo_options : array_geometry {
    double samp_rate = 1e6;
    double freq_hz = 5.8e9;
    /*!
     * A delay common to all echoes, as cables and converters add. Interpolation is
     * causal, so a fractional delay under 15 samples in all gets a shorter filter.
     */
    double delay_samples = 0.0;
    //! The history kept. A reflector further away is refused.
    int max_delay_samples = 4096;
    /*!
     * Above 0, the samples are symbols behind a matched filter of this roll-off, as the
     * radar front end gives them. An echo between two samples is then a raised cosine.
     */
    double rolloff = 0.0;

    //! There and back, with delay_samples.
    double echo_delay_samples(const reflector& reflector) const;
    //! Negative for a reflector that moves away.
    double doppler_hz(const reflector& reflector) const;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
    //! \throws std::invalid_argument for a reflector out of range or too far away
    void check_reflectors(const std::vector<reflector>& reflectors) const;
};

} // namespace gr::drip
