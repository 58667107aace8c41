// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/cube_axes.h"

namespace gr::drip {

/*!
 * \brief An echo in one snapshot. Its position is in steps of the axes' tables.
 *
 * A direct echo leaves and returns at one angle. A *bounce* goes out at one and comes
 * back by a wall at another, and has a twin of the same length that goes the other way
 * round.
 */
struct fitted_point {
    int range = 0;
    int angle = 0;
    gr_complex amplitude = 0.0F;         //!< of the wave that arrives from `angle`
    std::optional<int> other_angle = {}; //!< of a bounce
    gr_complex twin_amplitude = 0.0F;
    double energy = 0.0;

    bool is_bounce() const { return other_angle.has_value(); }
};

/*!
 * \brief Explains a snapshot by a few points.
 *
 * The highest cell that passes is refined and subtracted, with its sidelobes. All points
 * so far are then refined in turn against what the others leave (the RELAX method).
 */
class point_fit
{
public:
    static constexpr int steps_per_row = range_axis::steps_per_cell / 2; //!< of a map

    point_fit(const range_axis& ranges,
              const angle_axis& angles,
              double dynamic_range_db,
              bool finds_bounces);

    //! The range of a row of a map, in range cells.
    static double cells_of_row(int row)
    {
        return 1.0 * row * steps_per_row / range_axis::steps_per_cell - 1.0;
    }
    int n_rows() const { return (d_ranges.size() - 1) / steps_per_row + 1; }
    //! The energy in each cell of the search: a row per range, and a column per beam.
    matrix<float> map(const snapshot& values) const;
    //! The row and the column nearest to \p point.
    std::pair<int, int> cell_of(const fitted_point& point) const;
    std::vector<gr_complex> paths_at(const snapshot& values, int range) const;

    /*!
     * \param left the snapshot; afterwards, what the points leave of it
     * \param first_map its map()
     * \param thresholds the least energy for each cell of that
     */
    std::vector<fitted_point> fit(snapshot& left,
                                  matrix<float> first_map,
                                  const matrix<float>& thresholds,
                                  int most_points) const;

    //! The amplitude of a direct echo at \p where alone.
    gr_complex amplitude_at(const snapshot& values, const fitted_point& where) const;
    //! What \p from adds to that.
    gr_complex amplitude_from(const fitted_point& from, const fitted_point& where) const;
    //! The share of the energy of \p from that does so.
    double overlap(const fitted_point& from, const fitted_point& where) const;
    void add(snapshot& values, const fitted_point& point, float sign) const;
    //! The share of a point's energy that its model's errors may leave at \p range.
    double error_share(const fitted_point& point, int range) const;

private:
    std::optional<fitted_point>
    highest_cell(const matrix<float>& cells,
                 const matrix<float>& thresholds,
                 const std::vector<fitted_point>& known) const;
    std::vector<gr_complex> paths_of(const fitted_point& point) const;
    fitted_point fit_angles(const gr_complex* paths, fitted_point point) const;
    fitted_point climb_angles(const gr_complex* paths, fitted_point point) const;
    fitted_point best_direct(const gr_complex* paths, fitted_point point) const;
    fitted_point best_bounce(const gr_complex* paths, fitted_point point) const;
    void choose_kind(const snapshot& values, double threshold, fitted_point& point) const;
    bool refine(const snapshot& values, fitted_point& point) const;

    const range_axis& d_ranges;
    const angle_axis& d_angles;
    double d_least_error;
    bool d_finds_bounces;
    int d_pair_step; //!< between the angles at which a bounce is first tried
    matrix<gr_complex> d_twin_overlaps; //!< for those
};

} // namespace gr::drip
