// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/cyclic_prefix.h>

#include <cstdint>
#include <string>
#include <vector>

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

    //! With subcarriers the frame is wideband. It has no pulse, and the settings below
    //! take the place of frame_len, sps and rolloff.
    std::vector<int> subcarriers = {};
    prefix_options prefix = {};
    //! Bursts a second. Above what fits, they follow each other without a gap.
    double burst_rate_hz = 500.0;
    int blocks_per_burst = 8; //!< DRIP blocks, those of the header included

    bool is_wideband() const { return !subcarriers.empty(); }

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

/*!
 * \brief Where the fields lie, in symbols from the start of a frame.
 *
 * Frame n starts at sample n * frame_samples() of the device's clock. The body and the
 * frame are whole numbers of blocks. In a wideband frame a symbol is a sample here, and
 * only the body is whole blocks.
 */
struct DRIP_API frame_layout : frame_options {
    static constexpr int precoded_pilot_len = 48;
    static constexpr int header_len = 80;
    static constexpr int postamble_len = 32;
    static constexpr int coded_header_len = 332; //!< in BPSK, at rate 1/2
    static constexpr int wideband_preamble_len = 288;
    static constexpr int wideband_preamble_period = 32;

    explicit frame_layout(const frame_options& options);

    int pilot_len = 0;      //!< of the sounding pilots, and of a narrowband preamble
    int preamble_start = 0; //!< silence before it lets the pulse rise
    int body_start = 0;     //!< the DRIP blocks: precoded pilots, header, payload
    int body_len = 0;
    int burst_len = 0; //!< the radio rests from here to the next frame
    // Wideband only.
    int pilot_blocks = 0;  //!< between the preamble and the body
    int header_blocks = 0; //!< the first of the body: precoded pilots and the header

    int postamble_start() const { return body_start + body_len; }
    //! The symbols of one user's payload. A coded narrowband frame has a longer header.
    int payload_len(bool is_coded = false) const;
    int frame_samples() const { return frame_len * sps; }
    double frame_s() const { return frame_samples() / samp_rate; }
    //! The bytes that one frame carries for one user.
    int payload_bytes(int bits_per_symbol, const std::string& code_rate = "") const;
    //! What the transmitter's `sent` output carries of each frame.
    int sent_len() const { return is_wideband() ? burst_len : frame_len; }

    // Wideband only. Blocks count from the first of the pilots.
    cyclic_prefix block_prefix() const { return cyclic_prefix(block_len, prefix); }
    int stride() const { return block_prefix().stride(); }
    int n_blocks() const { return pilot_blocks + blocks_per_burst; }
    //! The first sample after that block's prefix.
    int block_start(int block) const;
    //! How many subcarriers of each payload block carry a pilot.
    int tracking_pilots() const;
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
