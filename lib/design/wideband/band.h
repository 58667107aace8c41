// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! How far the interpolated signal of a wideband block may rise over papr_db.
constexpr double interpolation_allowance_db = 0.3;

/*!
 * \brief Equally spaced instants, the samples among them, at which the peak is limited.
 *
 * A signal of half-width B subcarriers cannot peak more than 1 / cos(pi B / n_points)
 * over its largest value on the grid. So a limit on the grid bounds it at every instant.
 */
struct peak_grid {
    int n_points = 0;
    int points_per_sample = 0;
    //! The limits on a point's power, over papr_db.
    double sample_limit = 1.0;
    double between_limit = 1.0;

    //! \param overshoot_db how far the signal may peak over the grid's points
    peak_grid(int n_points, int block_len, double overshoot_db);

    //! The grid with the fewest points whose bound is at most \p most_overshoot_db.
    static peak_grid
    within(double most_overshoot_db, int block_len, const std::vector<int>& subcarriers);
};

/*!
 * \brief What a wideband designer derives from its subcarriers and its reference.
 *
 * Its spectra have a column for each bin from the lowest subcarrier to the highest, as
 * the FFT needs them, with zeros in the gaps.
 */
struct band {
    //! \param reference in time, at unit norm
    band(const designer_options& options, const cmatrix& reference);

    int size() const { return static_cast<int>(subcarriers.size()); }
    //! exp(j 2 pi power / n), for an n that divides the fine grid's points.
    gr_complex root(int power, int n) const
    {
        return roots[static_cast<size_t>(power * (fine.n_points / n)) &
                     (roots.size() - 1)];
    }

    //! Between a column per subcarrier, in the user's order, and a column per bin.
    cmatrix to_bins(const cmatrix& spectrum) const;
    cmatrix from_bins(const cmatrix& spectrum) const;

    //! A distance to the whole reference, as one to its part on the subcarriers.
    double distance_within(double distance) const;
    double distance_overall(double distance_within) const;

    std::vector<int> subcarriers;
    int lowest;            //!< the subcarrier in bin 0
    int span;              //!< the number of bins
    std::vector<int> bins; //!< of each subcarrier
    peak_grid rough;       //!< for the first steps, whose peaks are far too high anyway
    peak_grid coarse;      //!< quicker, at the price of a lower limit
    peak_grid fine;
    //! The fine grid with the whole allowance: every block that keeps the promise is in
    //! it.
    peak_grid promised;
    std::vector<gr_complex> roots;
    cmatrix reference;     //!< its part on the subcarriers, at unit norm
    double reference_norm; //!< of that part, before scaling
};

} // namespace gr::drip
