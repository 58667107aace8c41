// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/cube_detector.h>
#include <gnuradio/drip/frame_format.h>
#include <gnuradio/drip/reflector_detector.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::drip {

struct detector_reading {
    uint64_t intervals = 0;         //!< searched
    uint64_t dropped_intervals = 0; //!< that came while the search was busy
    uint64_t broken_intervals = 0;  //!< in or cut by a gap, silent, or not finite
    uint64_t detections = 0;
    uint64_t thinned_intervals = 0; //!< searched at a frame step above 1
    // The worst of any searched interval; coverage() has the latest.
    int largest_frame_step = 1;
    double least_unambiguous_speed_mps = 0.0;
};

/*!
 * \brief Searches each coherent interval for reflectors, and publishes `detections`.
 *
 * Inputs are the n_rx received, then the n_tx sent streams. Intervals that cannot be
 * searched are published too, so that tracks age. A front end's `skipped` messages let
 * that go on while no frame comes. docs/sensing.md lists the messages' keys.
 */
class DRIP_API radar_detector : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radar_detector>;

    /*!
     * \param frame behind a radar front end, the frame whose tags give time and gaps. Its
     *        n_tx, block_len, rolloff and symbol rate replace those of \p options.
     *        Empty for plain streams of blocks.
     * \param drop_intervals search on a thread of its own, and skip the intervals that
     *        come meanwhile. Off, the streams wait: right for files and simulations.
     * \param picture_rate_hz the most pictures per second of the wall's clock; 0 is none
     * \param vector_ports two inputs of vectors, received and sent
     */
    static sptr make(const detector_options& options,
                     const std::optional<frame_options>& frame = std::nullopt,
                     bool drop_intervals = true,
                     double picture_rate_hz = 15.0,
                     bool vector_ports = false);

    /*!
     * \brief For a wideband frame, behind a radar front end. It also publishes each
     * burst's channel on `estimates`. Its searches are short, so it skips none.
     *
     * \param frame its n_tx, subcarriers and burst rate replace those of \p options
     * \param use_data sense with the DRIP blocks as well as the pilots
     */
    static sptr make_wideband(const cube_options& options,
                              const frame_options& frame,
                              bool use_data = true,
                              double picture_rate_hz = 15.0,
                              bool vector_ports = false);

    //! Forgets what earlier intervals have taught it, as after a change of gain.
    virtual void reset() = 0;
    virtual void set_false_alarm_probability(double probability) = 0;
    //! That of the latest interval searched.
    virtual detector_coverage coverage() const = 0;
    virtual detector_reading reading() const = 0;
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::drip
