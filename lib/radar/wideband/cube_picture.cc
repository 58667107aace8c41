// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/cube_picture.h"

#include "core/units.h"

namespace gr::drip {

radar_picture draw_cube(const range_axis& ranges,
                        const angle_axis& angles,
                        const point_fit& fit,
                        const doppler_search& doppler)
{
    constexpr int rows_per_cell = 5;
    const int n_rows = static_cast<int>(std::ceil(rows_per_cell * ranges.max_range_m() /
                                                  ranges.cell_m())) +
                       1;
    const int fastest = doppler.fastest_bin();
    const int searched = doppler.fastest_searched_bin();
    const auto over_noise_db = [&](float energy) {
        return static_cast<float>(to_db(energy / doppler.usual_noise()));
    };
    radar_picture picture{ matrix<float>(n_rows, 2 * fastest + 1),
                           matrix<float>(n_rows, picture_angles),
                           {} };
    std::vector<gr_complex> beams(angles.n_beams());
    for (int row = 0; row < n_rows; ++row) {
        const int range = ranges.index_of(ranges.max_range_m() * row / (n_rows - 1));
        std::vector<float> by_beam(beams.size());
        for (int bin = -searched; bin <= searched; ++bin) {
            angles.match_beams(fit.paths_at(doppler.bin(bin).values, range).data(),
                               beams.data());
            float highest = 0.0F;
            for (size_t beam = 0; beam < beams.size(); ++beam) {
                highest = std::max(highest, std::norm(beams[beam]));
                by_beam[beam] = std::max(by_beam[beam], std::norm(beams[beam]));
            }
            picture.range_doppler_db(row, bin + fastest) = over_noise_db(highest);
        }
        for (int column = 0; column < picture_angles; ++column) {
            const double angle_deg = column - 90.0;
            if (angle_deg < angles.min_angle_deg() || angle_deg > angles.max_angle_deg())
                continue;
            const double place = (angle_deg - angles.min_angle_deg()) /
                                 (angles.step_deg() * angles.steps_per_beam() + 1e-9);
            const int left = std::min(static_cast<int>(place), angles.n_beams() - 1);
            const int right = std::min(left + 1, angles.n_beams() - 1);
            picture.range_angle_db(row, column) =
                over_noise_db(by_beam[left] + static_cast<float>(place - left) *
                                                  (by_beam[right] - by_beam[left]));
        }
    }
    return picture;
}

} // namespace gr::drip
