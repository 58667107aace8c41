// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/wideband/doppler_search.h"

namespace gr::drip {

//! The strongest point of one mover.
struct torso : fitted_point {
    int bin = 0;
};

//! Gathers the points of all Doppler bins into movers, and measures each.
class body_finder
{
public:
    body_finder(const range_axis& ranges,
                const angle_axis& angles,
                const point_fit& fit,
                const doppler_search& search,
                double speed_cell_mps);

    //! Strongest first: the echoes that no stronger one's limbs or errors explain.
    std::vector<torso> find() const;
    detection describe(const torso& body) const;
    //! \param still bin 0 as it would be now if nothing had moved since the last interval
    bool
    is_moving(const torso& body, const detection& seen, const doppler_bin& still) const;
    //! Whether \p point lies so near \p body that it is a part of it.
    bool is_part_of(const fitted_point& point, const torso& body) const;

    //! Position and power of \p point, and their deviations with \p disturbance beside
    //! it.
    detection locate(const fitted_point& point, double energy, double disturbance) const;

private:
    std::vector<double> shares_by_speed() const;
    double spill(const torso& from, const torso& to) const;
    gr_complex amplitude_in(const doppler_bin& values, const torso& body) const;
    double energy_in_bin(const torso& body, int bin) const;
    double neighbours_error(const torso& body) const;

    const range_axis& d_ranges;
    const angle_axis& d_angles;
    const point_fit& d_fit;
    const doppler_search& d_search;
    double d_speed_cell_mps;
};

} // namespace gr::drip
