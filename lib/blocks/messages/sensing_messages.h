// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages/messages.h"

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/drip/papr_statistics.h>
#include <gnuradio/drip/tracker.h>

// The messages of the sensing blocks. Parsers throw std::invalid_argument naming the
// fault.
namespace gr::drip {

namespace ports {
inline pmt::pmt_t detections() { return pmt::intern("detections"); }
inline pmt::pmt_t tracks() { return pmt::intern("tracks"); }
inline pmt::pmt_t picture() { return pmt::intern("picture"); }
inline pmt::pmt_t pin() { return pmt::intern("pin"); }
inline pmt::pmt_t estimates() { return pmt::intern("estimates"); }
inline pmt::pmt_t skipped() { return pmt::intern("skipped"); }
} // namespace ports

struct detections_message {
    interval_info interval;
    std::vector<detection> detections;
    double noise_db = 0.0;
    bool sounding = false;             //!< the interval held no DRIP block
    std::optional<pmt::pmt_t> picture; //!< a dict, passed on to the screens
    int n_speeds = 0; //!< of each micro-Doppler spectrum; 0 if there are none
    //! Above 0, nothing was searched in this many intervals, of which this is the last.
    int missed_intervals = 0;

    static detections_message parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

//! From a front end: it has put out `items` so far, and has no more up to this frame.
struct skipped_message {
    int64_t frame = 0;
    uint64_t items = 0;

    static skipped_message parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

pmt::pmt_t make_picture_message(const radar_picture& picture,
                                const detector_coverage& coverage,
                                const papr_reading& papr);

//! One vector per field, with an entry per track.
dict_writer write_tracks(const std::vector<track>& tracks,
                         const detections_message& found);

//! \param channel a row per path, and a column per subcarrier
pmt::pmt_t make_estimate_message(const matrix<gr_complex>& channel,
                                 const frame_layout& layout,
                                 int64_t number);

} // namespace gr::drip
