// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/raised_cosine.h"

#include "core/units.h"

namespace gr::drip {
namespace {

//! Both pulses are smooth where their formulas are 0/0, so step just past those points.
double off_singularity(double time, double singular)
{
    constexpr double step = 1e-7;
    time = std::max(std::abs(time), step);
    return std::abs(time - singular) < step ? singular + step : time;
}

} // namespace

double root_raised_cosine(double time, double rolloff)
{
    const double t = off_singularity(time, 0.25 / rolloff);
    const double u = 4 * rolloff * t;
    return (std::sin(pi * t * (1 - rolloff)) + u * std::cos(pi * t * (1 + rolloff))) /
           (pi * t * (1 - u * u));
}

double raised_cosine(double time, double rolloff)
{
    const double t = off_singularity(time, 0.5 / rolloff);
    const double u = 2 * rolloff * t;
    return std::sin(pi * t) * std::cos(pi * rolloff * t) / (pi * t * (1 - u * u));
}

} // namespace gr::drip
