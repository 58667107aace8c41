// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/sounding/channel_sounder.h"

#include <atomic>
#include <vector>

namespace gr::drip {

/*!
 * \brief Says when each step of a calibration is due; its owner carries them out.
 *
 * The transmitter is ordered to send calibration frames. At the first, the receiver
 * switches to the reference's port. Once that has settled, some frames are measured and
 * it switches back. Once that has settled too, the room is surveyed and the transmitter
 * is released. A check is the survey alone. Each step follows from the frames received
 * alone, so a replay takes the same steps.
 */
class calibration_sequence
{
public:
    static constexpr size_t measured_frames = 8;

    //! What one calibration frame brings about, in this order.
    struct steps {
        bool select_reference = false;
        //! If not empty: select the radar's port again, and fit these.
        std::vector<stream_matrix> measured;
        std::vector<stream_matrix> room; //!< if not empty, the survey's frames
        bool release_transmitter = false;
    };

    //! \param settle_s from asking for a port until its samples arrive
    calibration_sequence(const frame_layout& layout,
                         double settle_s,
                         const echo_survey& survey = {});

    //! Asks for a calibration after any under way. Any thread may call this one.
    void request() { d_requested = true; }
    //! Begins a check, unless something is under way. True if the transmitter is to be
    //! ordered now.
    bool begin_check();
    //! The stream starts. True if the transmitter is to send calibration frames.
    bool restart();
    //! Any other frame came. True if the transmitter is to be ordered now.
    bool on_other_frame();
    steps on_calibration_frame(stream_matrix received);

private:
    void forget_frames();

    const int64_t d_settle_frames;
    const echo_survey d_survey;
    std::atomic<bool> d_requested{ false };
    bool d_is_ordered = false;
    bool d_is_check = false;
    int64_t d_frames_in_a_row = 0;
    std::vector<stream_matrix> d_measured;
};

} // namespace gr::drip
