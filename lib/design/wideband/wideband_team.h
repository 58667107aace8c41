// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/wideband/wideband_solver.h"

namespace gr::drip {

//! A wideband problem and its threads' solvers, which follow updates in place.
class wideband_team
{
public:
    //! The band and the tensor must outlive it.
    wideband_team(const designer_options& options,
                  const band& band,
                  const channel_tensor& tensor,
                  const cmatrix& anchor,
                  const scene& scene);

    // Updates are only noted, so that several in a row cost as much as one.
    void note_channel() { d_has_new_channel = true; } //!< for as many users as before
    void note_scene() { d_has_new_scene = true; }
    void catch_up(const scene& scene);

    //! False once set_simd_target() has chosen another.
    bool is_for_chosen_target() const;

    //! Each worker may ask for its own at the same time.
    wideband_solver& solver_of(int worker);

    //! See designer::reachable_sinr_db(). There must be targets.
    std::vector<double> reachable_sinr_db(const scene& scene, double gain);

    wideband_problem problem;

private:
    std::vector<std::unique_ptr<wideband_solver>> d_solvers;
    int64_t d_target;
    bool d_has_new_channel = false;
    bool d_has_new_scene = false;
    //! The scene with its floors out of reach, and a solver for that.
    scene d_raised;
    std::optional<radar_problem> d_raised_floors;
    std::unique_ptr<wideband_solver> d_reach_solver;
    std::vector<gr_complex> d_training;
};

} // namespace gr::drip
