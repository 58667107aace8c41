// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/demodulated_frame.h"
#include "phy/link_mode.h"

#include <gnuradio/drip/frame_format.h>

#include <string>

namespace gr::drip {

// Beginnings of the causes that every waveform can name.
constexpr const char* silence_cause =
    "no frames are heard; check that the base station sends, and this radio's frequency, "
    "antenna port and gain";
constexpr const char* layout_cause = "the frame layout differs between the two ends";

//! What became of a user's frames over some time.
struct frame_tally {
    int good = 0;
    int bad = 0;
    int sounding = 0;
    int bad_after_clean_start = 0;
    //! Of the latest that failed after its header was read.
    std::optional<link_mode> failed_mode;
    double failed_sinr_db = 0.0;
    double snr_db = 0.0; //!< of the latest

    //! A sign that the ends differ in a frame's length. One such failure may be a cut
    //! burst.
    bool fails_after_clean_starts() const
    {
        return good == 0 && bad_after_clean_start >= 3 && 2 * bad_after_clean_start > bad;
    }
};

struct failure_evidence {
    const frame_tally& frames;              //!< of the span that failed
    const std::vector<gr_complex>& samples; //!< that came after it
    bool has_passed_since;                  //!< whether a frame among those was good
    bool has_found_frames;                  //!< ever
    bool has_earlier_cause;
};

/*!
 * \brief Names the likely cause when a user's frames fail, or none are found.
 *
 * While frames pass it only counts them. Otherwise it keeps a few frames' samples and
 * examines those, ever more rarely.
 */
class failure_diagnosis
{
public:
    explicit failure_diagnosis(const frame_layout& layout);

    /*!
     * \brief The most that the next add_samples() may be given.
     *
     * Each verdict then falls on the same sample, however the stream is cut, provided
     * that the frames that those samples complete are added first.
     */
    size_t samples_to_next_step() const;
    void add_samples(const gr_complex* samples, size_t n_samples);
    void add_frame(const demodulated_frame& frame, double snr_db);
    //! Call where samples are missing.
    void on_gap() { d_kept.clear(); }
    //! What the radio says that its rate is.
    void set_radio_rate(double samp_rate) { d_radio_rate = samp_rate; }

    //! A sentence with the remedy. Empty while frames pass, or if nothing stands out.
    const std::string& likely_cause() const { return d_cause; }
    bool hears_nothing() const;

private:
    size_t samples_left_to_keep() const;
    void end_span();
    std::string examine() const;

    frame_layout d_layout;
    int d_diagnosed_frames;
    double d_radio_rate;
    size_t d_span_left; //!< samples until the frames are next judged
    frame_tally d_frames;
    frame_tally d_failed; //!< of the span that is being examined
    bool d_has_found_frames = false;
    int d_failed_spans = 0; //!< in a row
    bool d_is_keeping = false;
    std::vector<gr_complex> d_kept;
    std::string d_cause;
};

} // namespace gr::drip
