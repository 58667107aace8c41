// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/dc_estimator.h"
#include "dsp/polyphase_filter.h"
#include "phy/failure_diagnosis.h"
#include "phy/frame_assembler.h"
#include "phy/frame_reader.h"

namespace gr::drip {

//! What the code that all waveforms share needs to know of one, for a given layout.
struct waveform_traits {
    // Coding.
    code_rate default_code_rate = code_rate::none;
    bool has_short_header =
        false;                  //!< in QPSK and without a code, if the payload has none
    int body_symbols = 0;       //!< of one user
    int interleaver_blocks = 1; //!< in a payload

    // Sending.
    //! The channel is one matrix, and every frame serves all users. Otherwise it has one
    //! per subcarrier and is new in each frame, and users are scheduled.
    bool has_flat_channel = false;
    bool skips_frames_when_slow = false; //!< if the designer cannot keep up
    double default_queue_s = 0.0;        //!< see frame_pacer
    double max_tx_delay_samples = 0.0;   //!< that a burst has room to correct
    //! A burst's highest magnitude over its symbols', unless the shaping taps decide
    //! that.
    std::optional<double> overshoot;

    // Receiving.
    int sampler_margin = 0; //!< see frame_sampler::margin()
    //! The last symbols that have about the same level in every frame.
    int tail_start = 0;
    int tail_len = 0;
    int receiver_buffer_len = 0; //!< 0 leaves it to the scheduler
    int diagnosed_frames = 1;    //!< whose samples diagnose() needs
};

//! All that differs between the kinds of frame. It has no state; docs/frame.md has the
//! formats.
class waveform
{
public:
    virtual ~waveform() = default;

    //! \throws std::invalid_argument naming the first value out of range
    virtual void validate(const frame_options& options) const = 0;
    //! Places the fields of a layout whose options are valid. \throws
    //! std::invalid_argument
    virtual void lay_out(frame_layout& layout) const = 0;
    virtual waveform_traits traits(const frame_layout& layout) const = 0;
    virtual int payload_len(const frame_layout& layout, bool is_coded) const = 0;
    virtual symbol_map
    map_symbols(const frame_layout& layout, int user, bool has_coded_header) const = 0;
    virtual std::unique_ptr<frame_assembler>
    make_assembler(const frame_layout& layout) const = 0;

    //! From a frame's symbols to a burst's samples, which come \p advance_samples early.
    virtual polyphase_taps shaping_taps(const frame_layout& layout,
                                        double advance_samples) const = 0;
    //! And back, for symbols that lie \p fraction of a sample late, from 0 to 1.
    virtual polyphase_taps sampling_taps(const frame_layout& layout,
                                         double fraction) const = 0;
    //! For the radar's front end. Empty if the radar removes DC itself.
    virtual std::optional<dc_estimator>
    make_dc_estimator(const frame_layout& layout) const = 0;

    virtual std::unique_ptr<frame_reader> make_reader(const frame_layout& layout,
                                                      int user) const = 0;
    //! A sentence with the likely cause and its remedy. Empty if nothing stands out.
    virtual std::string diagnose(const frame_layout& layout,
                                 const failure_evidence& evidence) const = 0;
};

const waveform& narrowband_waveform();
const waveform& wideband_waveform();

//! The one place where a waveform is chosen.
inline const waveform& waveform_of(const frame_options& options)
{
    return options.is_wideband() ? wideband_waveform() : narrowband_waveform();
}

inline waveform_traits traits_of(const frame_layout& layout)
{
    return waveform_of(layout).traits(layout);
}

} // namespace gr::drip
