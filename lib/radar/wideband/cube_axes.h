// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/cube_detector.h>

// The range and the angle axis of a cube, as tables of what a point there returns.
// Positions are indices into these tables, which are fine enough to need no
// interpolation.
namespace gr::drip {

//! One Doppler bin, or one burst: a row per delay mode, and a column per path.
using snapshot = matrix<gr_complex>;

/*!
 * Echoes from the few range cells of a room span few dimensions of the frequencies. The
 * *delay modes* are an orthonormal basis of those, and all later work is done in them.
 */
class range_axis
{
public:
    static constexpr int steps_per_cell = 64;

    explicit range_axis(const cube_options& options);

    double cell_m() const { return d_cell_m; }
    double max_range_m() const { return d_max_range_m; }
    double unambiguous_range_m() const { return d_unambiguous_m; }
    int n_offsets() const { return d_modes.cols(); }
    int n_modes() const { return d_modes.rows(); }
    //! The table starts a cell before range 0, and ends a cell after max_range_m().
    int size() const { return d_responses.rows(); }
    double range_m(int index) const;
    int index_of(double range_m) const;

    //! At unit norm, in the modes.
    const gr_complex* response(int index) const { return d_responses.row(index); }
    //! The share of one point's energy that is seen at another range.
    double overlap(int one, int other) const;
    //! 1 - overlap() of two near points, over their distance squared.
    double sharpness_per_m2() const { return d_sharpness; }

    snapshot to_modes(const matrix<gr_complex>& channel) const;
    void add_to_channel(const snapshot& modes, matrix<gr_complex>& channel) const;

    //! A matrix over the modes that weakens ranges from \p near_m to \p far_m by about
    //! \p depth in amplitude, and keeps as much as it can of the others.
    matrix<gr_complex> notch(double near_m, double far_m, double depth) const;
    //! The same axis for snapshots that went through \p filter. A point of unit response
    //! there had the amplitude 1 / gain(index) before.
    range_axis filtered(const matrix<gr_complex>& filter) const;
    double gain(int index) const { return d_gains[index]; }

private:
    void normalise_responses();

    double d_cell_m = 0.0;
    double d_unambiguous_m = 0.0;
    double d_max_range_m = 0.0;
    double d_sharpness = 0.0;
    matrix<gr_complex> d_modes;
    matrix<gr_complex> d_responses;
    std::vector<double> d_gains;
};

//! \p filter times \p modes.
snapshot apply_filter(const matrix<gr_complex>& filter, const snapshot& modes);

//! The virtual array: path (m, n) responds with rx[m] tx[n], for any two arrays.
class angle_axis
{
public:
    explicit angle_axis(const array_geometry& arrays);

    int n_tx() const { return d_tx.cols(); }
    int n_rx() const { return d_rx.cols(); }
    int n_paths() const { return n_tx() * n_rx(); }
    int size() const { return d_tx.rows(); }
    //! About the width of a beam straight ahead.
    double cell_deg() const { return d_cell_deg; }
    double step_deg() const { return d_step_deg; }
    double min_angle_deg() const { return d_first_deg; }
    double max_angle_deg() const { return d_last_deg; }
    double angle_deg(int index) const { return d_first_deg + index * d_step_deg; }
    //! \p index brought into the table: round the circle, or to the sector's edge.
    int inside(int index) const;
    //! The beams of the search lie this many steps apart.
    int steps_per_beam() const { return d_steps_per_beam; }
    int n_beams() const { return d_beams.cols(); }

    // At unit norm; gain() is the product of the two norms that they had.
    const gr_complex* tx(int index) const { return d_tx.row(index); }
    const gr_complex* rx(int index) const { return d_rx.row(index); }
    double gain(int index) const { return d_gains[index]; }

    //! The amplitude in \p paths of a wave that leaves at one angle and arrives at
    //! another.
    gr_complex match(const gr_complex* paths, int arrival, int departure) const;
    void
    add_wave(gr_complex* paths, gr_complex amplitude, int arrival, int departure) const;
    //! Each beam's match(), with both angles alike.
    void match_beams(const gr_complex* paths, gr_complex* beams) const;
    double overlap(int one, int other) const;

private:
    double d_first_deg = 0.0;
    double d_last_deg = 0.0;
    double d_step_deg = 1.0;
    double d_cell_deg = 180.0;
    bool d_is_circle = false;
    int d_steps_per_beam = 1;
    matrix<gr_complex> d_tx;
    matrix<gr_complex> d_rx;
    std::vector<double> d_gains;
    matrix<gr_complex> d_beams; //!< conjugated, a row per path
};

} // namespace gr::drip
