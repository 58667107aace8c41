// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/design_function.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/frame_format.h>

namespace gr::drip {

struct transmitter_options {
    int n_users = 2;
    //! Of the payloads. "auto" picks it, and the code rate, from each user's reports.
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
    //! "1/2", "2/3", "3/4", "5/6" or "none". Empty is 3/4 if wideband, and else none.
    std::string code_rate = {};
    //! Wideband: serve users in different frames when that carries more than serving them
    //! together.
    bool take_turns = true;
    //! How long before its time a frame is made; it grows if bursts are late. 0 makes
    //! them as fast as the radio takes them. Empty is 4 ms if wideband, and else 0. It
    //! needs the `async_msgs` port.
    std::optional<double> queue_s = std::nullopt;
    //! Add `peak_db` to the `frames` messages of DRIP's methods too.
    bool measure_peaks = false;
    //! Makes the blocks, in place of the designer's method.
    design_function design = {};
    /*!
     * "users": SINR floors rise only as far as the users' modes allow; with "auto", until
     * three quarters of their data rate are left. "radar": any floor within reach is
     * held, whatever they lose; one out of reach gets what "users" gives it. Empty is
     * "users" if wideband, and else leaves the floors to the designer, in reach or not.
     */
    std::string priority = {};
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
    //! In which an SINR floor or similarity gave way, or that exceed the peak limit.
    uint64_t relaxed_blocks = 0;
    uint64_t clipped_samples = 0; //!< that were cut down to full scale
    //! Per user, the data frames that served it.
    std::vector<uint64_t> frames_served = {};
    //! Per user, the latest constellation and code rate, such as "16qam 3/4".
    std::vector<std::string> modes = {};
    int turns = 1; //!< frames that it takes to serve every user once
    //! Wideband: the mean time from the burst on which a user measured its channel to a
    //! burst designed for that channel. 0 until it is known.
    double channel_age_s = 0.0;
    double queue_s = 0.0; //!< how long before its time a frame is made now
    int frame_step = 1;   //!< above 1, design is slow and only every such frame is sent
    double data_s = 0.0;  //!< the air time of the data frames, and of those so left out
    //! Frames that went out as sounding frames because the design function failed.
    uint64_t failed_designs = 0;
    std::string design_error = {}; //!< why it last did
    // The relaxed blocks, by the limit that gave way.
    uint64_t sinr_relaxed_blocks = 0;
    uint64_t similarity_relaxed_blocks = 0;
    uint64_t peak_relaxed_blocks = 0;
    //! Per target, the floor that is asked for now, and the one that can be had. Both are
    //! empty without floors; and without a priority, unless the floors give way.
    std::vector<double> min_sinr_db = {};
    std::vector<double> reachable_sinr_db = {};
    //! What keeps the floors from rising further: "users", "max_evm_db", "power", or in a
    //! resolved scene the "bandwidth" of the echoes.
    std::string floor_limit = {};
    double work_s = 0.0; //!< the time that all data frames took to make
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
    //! H for each subcarrier of a wideband frame.
    virtual void set_channel_response(const channel_response& response) = 0;
    //! As designer_options::method. A design function, while there is one, comes first.
    virtual void set_method(const std::string& method) = 0;
    //! An empty function returns to the method.
    virtual void set_design(design_function design) = 0;
    //! "auto" starts afresh, from what the channel predicts.
    virtual void set_constellation(const std::string& constellation) = 0;
    virtual void set_code_rate(const std::string& code_rate) = 0;
    //! Makes the next \p n_frames sounding frames, in place of an earlier request.
    virtual void sound(int n_frames) = 0;
    //! The next frame starts at this time on the device's clock, or just after.
    virtual void set_start_time(double time_s) = 0;

    virtual transmitter_reading reading() const = 0;
    virtual uint64_t bad_messages() const = 0;

    //! As transmitter_options::priority.
    virtual void set_priority(const std::string& priority) = 0;
    //! As designer_options::max_evm_db. It holds under either priority.
    virtual void set_max_evm_db(std::optional<double> max_evm_db) = 0;
};

} // namespace gr::drip
