// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/frame_format.h>

namespace gr::drip {

struct transmitter_options {
    int n_users = 2;
    std::string constellation = "qpsk";
    //! RMS per channel, with full scale at 1. Lowered where a peak could exceed that.
    double amplitude = 0.25;
    //! Keep data until a user's report acknowledges them. Needs the `reports` port.
    bool repeat_lost = true;
    //! Of the first burst, on the device's clock. If that is past, the block catches up.
    double start_time_s = 0.2;
    //! How far ahead of the device's clock it restarts behind a UHD sink, which
    //! reports a late burst up to 0.1 s after it. The radio block names its own time.
    double lead_s = 0.25;
    //! It finishes after this many frames, calibration aside; 0 never does.
    uint64_t max_frames = 0;
};

struct transmitter_reading {
    uint64_t frames = 0; //!< calibration aside
    uint64_t sounding_frames = 0;
    int64_t next_frame = 0; //!< its number
    uint64_t late_bursts = 0;
    uint64_t underflows = 0;
    uint64_t restarts = 0;     //!< times it fell behind and skipped ahead
    uint64_t repeats = 0;      //!< payloads sent again
    uint64_t dropped_pdus = 0; //!< that found a user's queue full
    uint64_t blocks = 0;
    uint64_t relaxed_blocks = 0; //!< in which an SINR floor or similarity gave way
};

/*!
 * \brief Frames the users' PDUs as DRIP blocks, in timed bursts for the UHD sink.
 *
 * Outputs 0 to n_tx - 1 go to the sink, whose length tag is `packet_len`. The optional
 * last output is what was sent, one vector of n_tx per symbol, for the radar front end.
 * Without a channel it sends sounding frames; without data, idle frames. Setters may be
 * called from any thread and hold from the next frame. docs/link.md lists the messages.
 */
class DRIP_API frame_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_transmitter>;

    //! \param vector_ports one output of vectors for the radio, then the `sent` output
    static sptr make(const frame_options& frame,
                     const designer_options& design,
                     const transmitter_options& options = {},
                     bool vector_ports = false);

    //! Queues a PDU of 1 to 65535 bytes. False if that user's queue is full.
    virtual bool send(int user, const std::vector<uint8_t>& pdu) = 0;
    //! Bytes that are queued or not yet acknowledged.
    virtual size_t pending_bytes(int user) = 0;

    virtual void set_channel(const cmatrix& channel) = 0;
    virtual void set_scene(const drip::scene& scene) = 0;
    virtual void set_papr_db(double papr_db) = 0;
    virtual void set_epsilon(double epsilon) = 0;
    virtual void set_gain(std::optional<double> gain) = 0;
    //! Makes the next \p n_frames sounding frames, in place of an earlier request.
    virtual void sound(int n_frames) = 0;
    //! The next frame starts at this time on the device's clock, or just after.
    virtual void set_start_time(double time_s) = 0;

    virtual transmitter_reading reading() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
