// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"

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
} // namespace ports

struct detections_message {
    interval_info interval;
    std::vector<detection> detections;
    double noise_db = 0.0;
    bool sounding = false;             //!< the interval held no DRIP block
    std::optional<pmt::pmt_t> picture; //!< a dict, passed on to the screens

    static detections_message parse(const pmt::pmt_t& message);
    pmt::pmt_t message() const;
};

pmt::pmt_t make_picture_message(const radar_picture& picture,
                                const detector_coverage& coverage,
                                const papr_reading& papr);

//! One vector per field, with an entry per track.
dict_writer write_tracks(const std::vector<track>& tracks);

} // namespace gr::drip
