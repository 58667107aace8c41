// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sampler.h"
#include "phy/waveform.h"

#include <gnuradio/drip/chain_response.h>

#include <array>
#include <deque>
#include <optional>

namespace gr::drip {

//! A burst's window opens with it or up to this much sooner, and lasts this much longer.
constexpr int window_slack_samples = 256;

//! What was sent in one frame's time, and what came back, at one sample per symbol.
//! Of a wideband frame, the burst alone.
struct aligned_frame {
    frame_info info;
    stream_matrix sent;
    stream_matrix received; //!< a reflector at range 0 lines up with `sent`
};

//! Pairs each frame sent with the samples received at its time on the device's clock.
//! They come as a continuous stream, or as one window per burst. DC is removed from
//! narrowband frames.
class frame_aligner
{
public:
    frame_aligner(const frame_layout& layout, int n_rx);

    //! Calibration frames stay uncorrected. \throws std::invalid_argument
    void set_chains(const std::vector<chain_response>& chains);

    void push_sent(const frame_info& info, stream_matrix symbols);
    size_t frames_waiting() const { return d_waiting.size(); }

    /*!
     * Says when the next sample was received. Samples before the first call are dropped.
     *
     * \param sample its number on the device's clock
     * \param fraction how far past that number it lies, from -0.5 to 0.5
     * \return whether time jumped, other than from one burst's window to another's
     */
    bool set_time(int64_t sample, double fraction = 0.0);
    //! For samples that must not be used: frames that need them count as missed.
    void discard_received();
    //! How many more samples the oldest waiting frame needs.
    int64_t samples_wanted() const;
    void push_received(const gr_complex* const* channels, size_t n_samples);
    //! Passes over as many of the next \p n_samples as no frame needs.
    //! \return their number
    int skip_received(int n_samples);

    //! The next frame that was both sent and received whole.
    std::optional<aligned_frame> next();
    //! The number of the latest frame that next() returned or passed over.
    std::optional<int64_t> latest_frame() const { return d_latest_frame; }
    //! Takes back a frame's memory, which is still in the cache, for spare_rows().
    void recycle(aligned_frame frame);
    //! With any values.
    stream_matrix spare_rows(int n_rows, int len);
    //! Frames passed over because samples were missing.
    uint64_t frames_missed() const { return d_missed; }
    //! Frames passed over because nothing came back: a late or a cut burst.
    uint64_t frames_unsent() const { return d_unsent; }
    //! Frames in which a channel reached full scale.
    uint64_t frames_clipped() const { return d_clipped; }
    //! Forgets frames, samples and the time.
    void reset();

private:
    int received_len(const frame_info& frame) const;
    std::pair<int64_t, int64_t> window(const frame_info& frame) const;
    bool opens_window(int64_t sample) const;
    std::pair<int64_t, int64_t> needed(const frame_info& frame) const;
    void filter(aligned_frame& frame);
    bool was_sent(const aligned_frame& frame);

    frame_layout d_layout;
    waveform_traits d_traits;
    std::vector<frame_sampler> d_samplers; //!< one for each channel
    std::vector<chain_response> d_chains;
    std::vector<dc_estimator> d_dc;
    std::deque<aligned_frame> d_waiting;
    std::vector<std::vector<gr_complex>> d_samples;
    std::optional<int64_t> d_end; //!< the number of the sample after the last one held
    int64_t d_opened = 0;         //!< the number of the first since time last jumped
    double d_fraction = 0.0;
    std::vector<gr_complex> d_padded;
    std::vector<stream_matrix> d_spares;
    //! Recent energies of the pilots and of the tail, for data and sounding frames.
    std::array<std::array<std::deque<double>, 2>, 2> d_levels;
    std::optional<int64_t> d_latest_frame;
    uint64_t d_missed = 0;
    uint64_t d_unsent = 0;
    uint64_t d_clipped = 0;
};

} // namespace gr::drip
