// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame_sequences.h"

#include <functional>

// The gains and delays of propagation paths. Delays are in symbols.
namespace gr::drip {

struct path_fit {
    std::vector<cdouble> gains;
    std::vector<double> delays;
    double energy = 0.0;    //!< of what was observed
    double explained = 0.0; //!< the part of that energy in these paths

    //! Appends a fit to other observations.
    void append(const path_fit& other);
    double residual() const { return 1.0 - explained / energy; }
};

//! Writes what would be observed of one path at this delay, with unit gain.
using path_model = std::function<void(int path, double delay, gr_complex* out)>;

//! The joint least-squares fit, from \p delays that are right to about a symbol.
path_fit fit_paths(const gr_complex* observed,
                   int len,
                   const path_model& model,
                   std::vector<double> delays);

//! Fits the strongest path between two delays to a response at \p frequencies, which are
//! in radians per symbol.
path_fit strongest_path(const std::vector<double>& frequencies,
                        const gr_complex* response,
                        double earliest,
                        double latest);

//! Where \p power peaks: on a grid of \p step, refined to under a hundredth of that.
double peak_delay(const std::function<double(double delay)>& power,
                  double earliest,
                  double latest,
                  double step = 0.5);

struct row_fit {
    cmatrix weights; //!< one column
    double explained;
};

//! The least-squares mix of the first \p count rows of \p basis.
//! \param ridge raises the diagonal of their Gram matrix by this share
row_fit fit_rows(const stream_matrix& basis,
                 int count,
                 const gr_complex* observed,
                 double ridge = 0.0);

} // namespace gr::drip
