// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/chain_response.h>
#include <gnuradio/drip/matrix.h>

#include <string>
#include <vector>

namespace gr::drip {

//! The leakage and the room's static echoes, as they read once the chains are undone.
struct static_echoes {
    static constexpr double least_noise = 1e-30;

    double step_hz = 0.0; //!< between two bins; the middle bin is the carrier
    //! A column per bin, and a row per path: receive channel * n_tx + transmit channel.
    cmatrix response;
    std::vector<double> noise; //!< per path, the variance of a bin's error

    bool empty() const { return response.empty(); }
};

/*!
 * \brief The measured responses of a radio's chains, which the link undoes.
 *
 * Only products of a transmit and a receive chain can be measured. So the transmit
 * chains have a mean gain of 0 dB and a mean delay of 0, and the first has phase 0.
 */
struct DRIP_API calibration {
    std::string device;
    double freq_hz = 0.0;
    double samp_rate = 0.0;
    std::vector<chain_response> tx; //!< empty corrects nothing
    std::vector<chain_response> rx;
    double residual_db = 0.0; //!< what the fit left over, relative to what was received
    //! What the chains are found from again, after a restart. It may be empty.
    static_echoes echoes = {};

    bool empty() const { return tx.empty() && rx.empty(); }
    //! One sentence for each way in which this radio is not the one measured.
    std::vector<std::string>
    mismatches(const std::string& device_now, double freq_now_hz, double rate_now) const;
    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! The one path from all transmit to all receive antennas while calibrating.
struct calibration_reference {
    double angle_deg = 0.0;
    double range_m = 0.0;
    double power_db = 0.0; //!< what it will read afterwards: sets the scale of all echoes

    //! A combiner cabled to a splitter is given as 0 degrees and 0 m.
    bool is_cabled() const { return angle_deg == 0.0 && range_m == 0.0; }
};

//! \throws std::invalid_argument naming the cause
DRIP_API calibration parse_calibration(const std::string& json);
DRIP_API std::string to_json(const calibration& measured);

//! \throws std::invalid_argument naming the file and the cause
DRIP_API calibration read_calibration(const std::string& path);
//! Replaces the file whole or not at all.
DRIP_API void write_calibration(const std::string& path, const calibration& measured);

} // namespace gr::drip
