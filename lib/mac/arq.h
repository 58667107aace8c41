// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_header.h"

#include <bitset>
#include <deque>
#include <map>

// Selective-repeat ARQ: carries PDUs of any length over frames of one length, in order.
namespace gr::drip {

constexpr size_t max_pdu_bytes = 65535;
//! A payload must hold this much, for a fragment of a segment to make progress.
constexpr int least_payload_bytes = 3;
//! The most segments that await an acknowledgement.
constexpr uint32_t arq_window = 255;

//! What a receiver has, as of one frame.
struct acknowledgement {
    uint32_t frame = 0;
    uint32_t next_segment = 0; //!< it has all before this one
    std::bitset<256> held;     //!< bit i: it has next_segment + i
};

class arq_sender
{
public:
    static constexpr size_t max_queued_bytes = 16 << 20;

    //! \param first_segment random, so that a receiver notices a new sender
    arq_sender(bool repeat_lost, uint32_t first_segment);

    //! False if the queue is full. \throws std::invalid_argument on a PDU too long
    bool push(const uint8_t* pdu, size_t n_bytes);
    /*!
     * Returns at most \p capacity bytes for the frame header.frame, and fills in the
     * header's fields about them. A capacity of 0 gives an idle frame. A lost segment
     * that no longer fits is repeated in fragments.
     */
    bytes next(frame_header& header, size_t capacity);
    void acknowledge(const acknowledgement& received);
    //! For when frame numbers go back, and no longer tell what has had time to arrive.
    void repeat_all(uint32_t next_frame);

    //! Bytes not yet sent or not yet acknowledged.
    size_t pending_bytes() const;
    bool has_data() const { return !d_queue.empty() || !d_window.empty(); }
    uint64_t repeats() const { return d_repeats; }

private:
    struct segment {
        bytes data;
        uint16_t pdu_start = frame_header::no_pdu_start;
        uint32_t frame = 0; //!< that carried it last
        bool lost = false;
        size_t next_offset = 0; //!< of its next fragment
    };

    segment cut(size_t capacity);
    static bytes next_fragment(segment& lost, size_t capacity);

    bool d_repeat_lost;
    std::deque<bytes> d_queue; //!< PDUs with their length and checksum
    size_t d_front_used = 0;
    size_t d_queued_bytes = 0;
    std::deque<segment> d_window;
    uint32_t d_oldest; //!< the number of d_window's first
    uint64_t d_repeats = 0;
};

class arq_receiver
{
public:
    /*!
     * \param payload null if its checksum failed
     * \return the PDUs that this frame completes
     */
    std::vector<bytes> accept(const frame_header& header, const bytes* payload);
    //! Empty before the first header.
    std::optional<acknowledgement> status() const;

private:
    struct segment {
        bytes data;
        uint16_t pdu_start;
    };

    struct partial_segment {
        bytes data;
        std::vector<bool> has_byte;
    };

    void add_fragment(const frame_header& header, const bytes& payload);
    void append(const segment& next, std::vector<bytes>& pdus);

    std::optional<uint32_t> d_frame;
    uint32_t d_next = 0;
    std::map<uint32_t, segment> d_early;
    std::map<uint32_t, partial_segment> d_partial;
    bytes d_stream;         //!< from the start of an unfinished PDU
    bool d_in_step = false; //!< false until a PDU's start is known
};

} // namespace gr::drip
