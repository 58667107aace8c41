// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

#include <string>
#include <vector>

// The amplifier file, which docs/amplifier.md describes. Amplitudes and powers are in the
// measurement's own units.
namespace gr::drip {

//! AM/AM and AM/PM: one entry per point, by rising input.
struct amplifier_table {
    static constexpr int max_points = 4096;

    std::vector<double> input_db;
    std::vector<double> output_db;
    std::vector<double> phase_deg;
};

/*!
 * \brief y[n] = max_output times the sum of coefficients(m, k) u[n - m] |u[n - m]|^k,
 * where u = x / max_input. Both u and the sum are clipped to a magnitude of 1.
 */
struct memory_polynomial {
    static constexpr int max_taps = 64;
    static constexpr int max_order = 9;

    cmatrix coefficients; //!< taps by order
    double max_input = 1.0;
    double max_output = 1.0;
    int delay_samples = 0; //!< the main tap; those before it look ahead
    //! The taps are one sample apart at this rate. 0 is unknown.
    double samp_rate = 0.0;
    //! The share of the sample rate that the fitted signal filled. Outside that band the
    //! model is a guess.
    double bandwidth_share = 1.0;
};

//! A table, a memory polynomial, or both. The one that is absent is empty.
struct DRIP_API measured_amplifier {
    double gain_db = 0.0; //!< the nominal gain, which the amplifier class divides out
    amplifier_table table;
    memory_polynomial polynomial;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! \throws std::invalid_argument naming the cause
DRIP_API measured_amplifier parse_amplifier(const std::string& text);
DRIP_API std::string to_json(const measured_amplifier& measured);

//! \throws std::invalid_argument naming the file and the cause
DRIP_API measured_amplifier read_amplifier(const std::string& path);
//! Replaces the file whole or not at all.
DRIP_API void write_amplifier(const std::string& path,
                              const measured_amplifier& measured);

} // namespace gr::drip
