// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/sounding/channel_sounder.h"

namespace gr::drip {

//! The strongest echo that a step has added to the background. Vectors are per path.
struct added_echo : path_fit {
    //! \param after one frame of \p sent as received, and \p background likewise
    added_echo(const channel_sounder& sounder,
               const stream_matrix& sent,
               const stream_matrix& background,
               stream_matrix after);

    double snr_db(int path) const;

    std::vector<double> noise; //!< the gains' variance
    spectrum background_gains; //!< at the same delays
    double beyond_drift = 0.0; //!< the share of all that was added that is not drift
};

} // namespace gr::drip
