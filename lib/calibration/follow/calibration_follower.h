// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/follow/chain_watch.h"
#include "radar/frontend/frame_aligner.h"

#include <gnuradio/drip/echo_options.h>

namespace gr::drip {

struct follower_status {
    uint64_t checks = 0;
    uint64_t corrections = 0;
    std::string warning; //!< stays until a new calibration
    std::string error;   //!< stays until the echoes fit again
};

struct frame_advice {
    bool hold = false;        //!< the chains in use are wrong for this frame
    bool wants_check = false; //!< calibration frames are needed, for on_survey
    bool has_news = false;    //!< the status has changed
};

/*!
 * \brief Keeps a calibration right through restarts, gain changes and phase jumps.
 *
 * It watches every frame, but changes the chains only after a survey. Calibration frames
 * are uncorrected and the frames after them have the new corrections, so it never has
 * to guess what the transmitter applied.
 */
class calibration_follower
{
public:
    calibration_follower(const frame_layout& layout, const echo_options& radio);

    //! One from an earlier run, whose chains may have changed since.
    void load(const calibration& saved);
    //! One measured just now. The next survey gives its echoes.
    void take_measured(const calibration& measured,
                       const calibration_reference& reference);

    bool awaits_first_check() const { return d_state == state::loaded; }
    bool awaits_room() const { return d_state == state::measured; }
    const channel_sounder& sounder() const { return *d_sounder; }
    const calibration& current() const { return d_current; }
    const follower_status& status() const { return d_status; }

    //! For each frame but calibration frames, with the chains in use undone.
    frame_advice on_frame(const aligned_frame& frame);
    //! \param received the static part of uncorrected calibration frames
    void on_survey(const stream_matrix& sent, const stream_matrix& received);

private:
    enum class state : uint8_t {
        idle,
        loaded,
        loaded_without_echoes,
        measured,
        watching,
        awaiting_check
    };

    void check(const static_echoes& room);
    void watch(const static_echoes& room);
    frame_advice check_first_frame(const aligned_frame& frame);
    frame_advice wait_for_check();

    const frame_layout d_layout;
    const std::unique_ptr<channel_sounder> d_sounder;
    const echo_options d_radio;
    calibration d_current;
    calibration_reference d_reference;
    follower_status d_status;
    state d_state = state::idle;
    bool d_are_chains_known = false;

    std::optional<chain_watch> d_watch;
    double d_threshold_scale = 1.0;
    int64_t d_outlier_frames = 0; //!< in a row
    int64_t d_frames_waited = 0;
};

} // namespace gr::drip
