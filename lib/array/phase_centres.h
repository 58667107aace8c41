// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <vector>

namespace gr::drip {

//! Where isotropic elements would have to be to give a table's turns of phase.
struct phase_centres {
    rmatrix positions; //!< a row (x, y) per element, in wavelengths
    //! 1 if they explain every turn from one row to the next; near 0 if they explain
    //! none.
    double coherence = 0.0;
};

//! \param angles_deg rising, one per row of \p response; two or more
phase_centres fit_phase_centres(const std::vector<double>& angles_deg,
                                const cmatrix& response);

} // namespace gr::drip
