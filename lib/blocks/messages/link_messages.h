// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages/messages.h"
#include "core/device_time.h"
#include "mac/arq.h"
#include "phy/user_feedback.h"

#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/frame_format.h>

// The messages and tags of the link. Parsers throw std::invalid_argument naming the
// fault.
namespace gr::drip {

namespace ports {
inline pmt::pmt_t data() { return pmt::intern("data"); }
inline pmt::pmt_t reports() { return pmt::intern("reports"); }
inline pmt::pmt_t frames() { return pmt::intern("frames"); }
inline pmt::pmt_t sound() { return pmt::intern("sound"); }
inline pmt::pmt_t symbols() { return pmt::intern("symbols"); }
inline pmt::pmt_t async_msgs() { return pmt::intern("async_msgs"); }
inline pmt::pmt_t calibrate() { return pmt::intern("calibrate"); }
inline pmt::pmt_t calibration() { return pmt::intern("calibration"); }
inline pmt::pmt_t command() { return pmt::intern("command"); }
} // namespace ports

namespace tag_keys {
inline pmt::pmt_t rx_time() { return pmt::intern("rx_time"); }
inline pmt::pmt_t rx_rate() { return pmt::intern("rx_rate"); }
inline pmt::pmt_t rx_freq() { return pmt::intern("rx_freq"); }
inline pmt::pmt_t tx_time() { return pmt::intern("tx_time"); }
inline pmt::pmt_t packet_len() { return pmt::intern("packet_len"); }
inline pmt::pmt_t frame() { return pmt::intern("drip_frame"); }
inline pmt::pmt_t settings() { return pmt::intern("drip_settings"); }
inline pmt::pmt_t awaited_time() { return pmt::intern("drip_await"); }
} // namespace tag_keys

pmt::pmt_t make_time_tag(const device_time& time);
//! Takes a tuple, as in tags, or a pair, as in messages.
device_time parse_time(const pmt::pmt_t& value);

dict_writer write_frame_tag(const frame_info& frame);
frame_info parse_frame_tag(const pmt::pmt_t& value);

//! What a user tells the base station after each frame.
struct user_report {
    int user = 0;
    std::vector<cdouble> channel; //!< a narrowband row of H
    std::optional<acknowledgement> received;
    std::optional<link_quality> quality = std::nullopt;
    std::optional<delay_taps> paths = std::nullopt; //!< wideband, in place of the row
    //! The low bits of the number of the frame that was measured, once the user knows it.
    std::optional<uint32_t> heard_frame = std::nullopt;

    static user_report parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

//! Per user, the frame on which its part of a `channel` message was measured.
using heard_frames = std::vector<std::optional<uint32_t>>;
pmt::pmt_t with_heard_frames(const pmt::pmt_t& channel, const heard_frames& frames);
//! Empty if the message does not say.
heard_frames parse_heard_frames(const pmt::pmt_t& channel);

//! What the radar front end tells the transmitter.
struct calibration_order {
    bool measuring = false; //!< send calibration frames until told otherwise
    std::vector<chain_response> tx;

    static calibration_order parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

//! A message from the `async_msgs` port of the radio block or the UHD sink.
struct radio_event {
    bool late = false;
    bool underflow = false;
    std::optional<device_time> time;
    //! Only from the radio block, which reports each burst once: send none before this.
    std::optional<double> resume_s;
    bool burst_ack = false; //!< a burst has gone out

    static radio_event parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

} // namespace gr::drip
