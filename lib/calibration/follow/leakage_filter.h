// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/fit/echo_spectrum.h"

namespace gr::drip {

/*!
 * \brief Reads what lies in the first range cell, with nulls on the echoes beyond it.
 *
 * A far reflector has rank 1, so any swap or move looks like a change of the chains'
 * phases. The leakage has full rank and tells them apart, but it may be 45 dB weaker.
 */
class leakage_filter
{
public:
    //! The nulls suit both measurements, which must line up in delay.
    leakage_filter(const static_echoes& one, const static_echoes& other);

    //! The same paths with a single bin.
    static_echoes operator()(const static_echoes& echoes) const;

private:
    spectrum d_weights;
};

} // namespace gr::drip
