// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/measured_amplifier.h>

// From captures of an amplifier's input and output to its model. Captures that cannot be
// used throw std::invalid_argument naming the cause.
namespace gr::drip {

constexpr int max_capture_len = 1 << 20;

//! The part that two captures have in common, sample against sample.
struct aligned_captures {
    std::vector<gr_complex> input;
    std::vector<gr_complex> output; //!< with the delay and the phase taken out
    double delay_samples = 0.0;     //!< how late the output was; may be negative
    double phase_deg = 0.0;
    double bandwidth_share = 1.0; //!< of the sample rate, for 99 % of the input's power
};

//! The captures may differ in length, but not in sample rate or carrier.
DRIP_API aligned_captures align_captures(const std::vector<gr_complex>& input,
                                         const std::vector<gr_complex>& output);

struct amplifier_fit_options {
    int order = 5;          //!< the highest power; even ones are included
    int taps = 32;          //!< 1 is no memory; a sixth of them look ahead
    double samp_rate = 0.0; //!< only recorded
};

//! Errors are energies relative to the output, on the samples that were not fitted.
struct amplifier_fit {
    measured_amplifier model;
    int n_fitted = 0; //!< the first half; the second is the test
    double linear_error_db = 0.0;
    double table_error_db = 0.0;
    double polynomial_error_db = 0.0;
    std::vector<gr_complex> predicted; //!< the polynomial's output, for both halves
};

DRIP_API amplifier_fit fit_amplifier(const aligned_captures& captures,
                                     const amplifier_fit_options& options = {});

} // namespace gr::drip
