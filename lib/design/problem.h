// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/linear_algebra.h"
#include "design/projection.h"

#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! The SINR floors, as the solvers see them.
struct radar_problem {
    //! One target's SINR within one view.
    struct look {
        int view = 0;
        int target = 0;     //!< its position in the view
        double floor = 0.0; //!< linear; 0 is no floor
    };

    //! A row a_T^T per direction, scaled to an energy of n_tx.
    cmatrix steering;
    //! sigma_k sigma_j a_R(k)^H a_R(j) / sigma_r^2, times the scales taken from steering.
    cmatrix coupling;
    //! The direction of each reflector. View 0 is the scene as given; each further view
    //! moves one target within its angle tolerance.
    std::vector<std::vector<int>> views;
    std::vector<look> looks; //!< the scene's targets, then by target and angle
    int n_targets = 0;
    bool is_resolved = false; //!< as the scene is

    radar_problem(const array_geometry& array, const scene& scene);

    //! The echoes that can disturb a target: all of view 0, or none in a resolved scene.
    int n_interfering() const
    {
        return is_resolved || views.empty() ? 0 : int(views[0].size());
    }
    //! The row of steering that a look's own echo comes from.
    int direction(size_t look) const
    {
        return views[looks[look].view][looks[look].target];
    }
    //! The smallest SINR / floor over all looks, in double precision; infinite if none.
    double worst_margin(const cmatrix& x) const;

    //! The scene of each view.
    std::vector<scene> scenes;
    array_geometry array;
};

//! All that stays fixed between updates. Solvers share it and never change it.
struct problem {
    problem(const designer_options& options, const cmatrix& channel, const scene& scene);

    designer_options options;
    const design_method* method; //!< the row of options.method
    cmatrix channel;
    thin_svd svd;
    cmatrix zero_forcer; //!< pinv(H)
    waveform_limits limits;
    //! False when limits.epsilon had to grow to reach a waveform within the PAPR limit.
    bool similarity_reachable = true;
    radar_problem radar;

    int n_users() const { return channel.rows(); }
    int n_samples() const { return options.n_tx * options.block_len; }
    bool minimises_mui() const;
    design_status status(bool floors_met) const;

protected:
    //! For signals of the shape of \p reference: no peak limit, and H is not factorised.
    problem(const designer_options& options,
            const cmatrix& channel,
            const cmatrix& reference,
            const scene& scene);
};

//! A floor counts as met down to this share of it: 0.004 dB.
constexpr double floor_tolerance = 0.999;

} // namespace gr::drip
