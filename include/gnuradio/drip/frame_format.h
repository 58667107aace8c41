// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

#include <cstdint>
#include <string>

// The frame on the air. docs/frame.md describes it.
namespace gr::drip {

//! What a transmitter and its receivers must agree on.
struct DRIP_API frame_options {
    int n_tx = 4;
    int block_len = 64;
    //! Symbols from one frame to the next; rounded down to whole blocks, or up to fit.
    int frame_len = 2048;
    int sps = 2; //!< samples per symbol
    double rolloff = 0.25;
    double samp_rate = 2e6;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

/*!
 * \brief Where the fields lie, in symbols from the start of a frame.
 *
 * Frame n starts at sample n * frame_samples() of the device's clock. The body and the
 * frame are whole numbers of blocks.
 */
struct DRIP_API frame_layout : frame_options {
    static constexpr int precoded_pilot_len = 48;
    static constexpr int header_len = 80;
    static constexpr int postamble_len = 32;

    explicit frame_layout(const frame_options& options);

    int pilot_len;      //!< of the preamble, and of the sounding pilots that follow it
    int preamble_start; //!< silence before it lets the pulse rise
    int body_start;     //!< the DRIP blocks: precoded pilots, header, payload
    int body_len;
    int burst_len; //!< the radio rests from here to the next frame

    int postamble_start() const { return body_start + body_len; }
    int payload_len() const { return body_len - precoded_pilot_len - header_len; }
    int frame_samples() const { return frame_len * sps; }
    double frame_s() const { return frame_samples() / samp_rate; }
    //! The bytes that one frame carries for one user.
    int payload_bytes(int bits_per_symbol) const;
};

enum class frame_kind : uint8_t {
    data,       //!< the body is DRIP blocks
    sounding,   //!< the body is unprecoded, and orthogonal across the antennas
    calibration //!< as sounding, but uncorrected and without a preamble
};

DRIP_API const char* to_string(frame_kind kind);
//! \throws std::invalid_argument for any other text
DRIP_API frame_kind parse_frame_kind(const std::string& name);

//! The contents of a `drip_frame` tag.
struct frame_info {
    int64_t number = 0;
    frame_kind kind = frame_kind::sounding;
};

} // namespace gr::drip
