// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

struct receiver_reading {
    uint64_t frames_ok = 0;  //!< data frames, idle ones too, that passed their checksums
    uint64_t frames_bad = 0; //!< data frames that were found but did not
    uint64_t sounding_frames = 0;
    uint64_t pdus = 0;
    uint64_t pdu_bytes = 0;
    //! Against the nearest points, over the good frames. 0 before the first.
    double evm_db = 0.0;
    double snr_db = 0.0;            //!< of the latest frame's pilots
    double carrier_offset_hz = 0.0; //!< likewise
    //! As evm_db, over the bad frames whose header could be read.
    double failed_evm_db = 0.0;
    //! Why frames fail, with the remedy. Empty while they pass, or if nothing stands out.
    std::string likely_cause = {};
    uint64_t frames_unserved = 0; //!< wideband data frames that were for other users
    //! What the good frames could carry, whether or not there were data to send.
    uint64_t payload_bytes = 0;
    //! Of the latest data frame's known symbols, after equalising.
    double sinr_db = 0.0;
    //! Wideband: how much faster this radio's sample clock runs than the transmitter's.
    double clock_offset_ppm = 0.0;
};

/*!
 * \brief One user's receiver: samples of one antenna in, PDUs and channel reports out.
 *
 * It shares no clock with the transmitter. docs/link.md lists the messages.
 */
class DRIP_API frame_receiver : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<frame_receiver>;

    //! \param user counts from 0
    static sptr make(const frame_options& frame, int user);

    //! Everything since the block was made, or since reset().
    virtual receiver_reading reading() const = 0;
    virtual void reset() = 0;
};

} // namespace gr::drip
