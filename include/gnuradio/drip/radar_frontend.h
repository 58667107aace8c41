// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/frame_format.h>

namespace gr::drip {

struct frontend_options {
    int n_rx = 4;
    double tx_spacing = 0.5; //!< in wavelengths
    double rx_spacing = 0.5; //!< in wavelengths
    double freq_hz = 5.8e9;
    std::string device; //!< names the radio in calibration files

    bool calibrate_at_start = true;
    calibration_reference reference;
    //! The receive port that hears the reference, and the radar's. Empty never switches.
    std::string calibration_antenna;
    std::string radar_antenna = "RX2";
    //! From asking for a port until its samples arrive; at least 32768 samples are used.
    double settle_s = 0.0;
    std::string load_path; //!< a calibration to start with
    std::string save_path; //!< where each new one is written

    // In place of the spacings. They give the response to a reflector as the reference.
    std::optional<antenna_array> tx_array = {};
    std::optional<antenna_array> rx_array = {};

    //! Find the chains again from the static echoes, at the start and when they change.
    bool follow_echoes = true;
};

struct frontend_reading {
    uint64_t frames = 0;        //!< passed on
    uint64_t frames_missed = 0; //!< samples were missing, or at another rate
    uint64_t frames_unsent = 0; //!< nothing came back: a late or a cut burst
    uint64_t overflows = 0;
    uint64_t calibrations = 0;
    uint64_t failed_calibrations = 0;
    std::string calibration_error; //!< why it failed, was not saved, or does not fit
    std::string rate_error = {};   //!< why the samples are refused, if they are
    uint64_t frames_clipped = 0;   //!< passed on, but a channel reached full scale

    uint64_t frames_held = 0; //!< left out, since the chains had just changed
    uint64_t echo_checks = 0; //!< comparisons of the static echoes with the saved ones
    uint64_t corrections = 0; //!< those of them that changed the chains
    std::string calibration_warning = {}; //!< why the chains in use are in doubt
};

/*!
 * \brief Aligns the radar's channels with the frames sent, and calibrates the array.
 *
 * Inputs are the radio's n_rx channels, continuous or in one window per burst, then the
 * transmitter's `sent` output.
 * Outputs are n_rx received, then n_tx sent streams, at one sample per symbol and in
 * whole frames, each opened by a `drip_frame` tag. Of a wideband frame they carry the
 * burst alone. Frames that were not both sent and received whole are left out.
 * docs/link.md lists the messages and the tag.
 */
class DRIP_API radar_frontend : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<radar_frontend>;

    //! \param vector_ports two ports of vectors on each side, received and sent
    static sptr make(const frame_options& frame,
                     const frontend_options& options = {},
                     bool vector_ports = false);

    //! Calibrates again. Link and radar pause for some 70 frames.
    virtual void calibrate() = 0;
    //! The one in use, with the chains as last found; empty before the first.
    virtual drip::calibration calibration() const = 0;
    virtual frontend_reading reading() const = 0;
};

} // namespace gr::drip
