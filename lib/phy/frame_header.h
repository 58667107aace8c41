// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checksum.h"
#include "phy/coding/code_rate.h"

#include <gnuradio/drip/constellation.h>

#include <optional>

namespace gr::drip {

//! Opens each user's share of a data frame.
struct frame_header {
    static constexpr int n_bytes = 20;
    static constexpr uint16_t no_pdu_start = 0xFFFF;

    uint8_t modulation = 1; //!< of the payload; see modulation_of()
    uint8_t user = 0;
    uint8_t backlog = 0;  //!< how many segments before this one may still be repeated
    uint32_t frame = 0;   //!< the low bits of the frame's number
    uint32_t segment = 0; //!< counts the segments of this user's byte stream
    uint16_t length = 0;  //!< bytes of that stream in the payload; 0 is an idle frame
    uint16_t pdu_start = no_pdu_start; //!< where the first PDU starts among them
    code_rate rate = code_rate::none;  //!< of the payload
    //! The payload holds an offset into the segment, and as much from there as fits.
    bool is_fragment = false;

    //! With its checksum, scrambled.
    bytes encode() const;
    //! Empty unless the checksum holds and every field makes sense.
    static std::optional<frame_header> decode(bytes data);

    //! Differs from frame to frame, so that a repeat meets other interference.
    uint32_t payload_seed() const { return 64 * frame + 32 + user; }
};

uint8_t modulation_of(const constellation& alphabet);
const constellation& constellation_of(uint8_t modulation);

//! Most significant bit first. Bits past the end of \p data are zeros.
void map_bytes(const bytes& data,
               const constellation& alphabet,
               gr_complex* symbols,
               int n_symbols);
//! The whole bytes in the bit patterns that constellation::decide() gave.
bytes pack_patterns(const bytes& patterns, int bits_per_symbol);

} // namespace gr::drip
