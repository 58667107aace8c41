// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/demodulated_frame.h"
#include "phy/link_mode.h"

#include <gnuradio/drip/frame_format.h>

#include <string>

namespace gr::drip {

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
    struct tally {
        int good = 0;
        int bad = 0;
        int sounding = 0;
        int bad_after_clean_start = 0;
        //! Of the latest that failed after its header was read.
        std::optional<link_mode> failed_mode;
        double failed_sinr_db = 0.0;
        double snr_db = 0.0; //!< of the latest
    };

    size_t samples_left_to_keep() const;
    void end_span();
    std::string examine() const;
    std::string examine_wideband() const;

    frame_layout d_layout;
    double d_radio_rate;
    size_t d_span_left; //!< samples until the frames are next judged
    tally d_frames;
    tally d_failed; //!< of the span that is being examined
    bool d_has_found_frames = false;
    int d_vain_spans = 0; //!< in a row, that had no good data frames
    bool d_is_keeping = false;
    std::vector<gr_complex> d_kept;
    std::string d_cause;
};

} // namespace gr::drip
