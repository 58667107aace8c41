// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/phase_centres.h"

#include "core/units.h"

namespace gr::drip {
namespace {

// The search's grid, in the turns of phase that an element makes between two rows. It
// reaches past half a turn, where a table undersamples the array's ends.
constexpr double search_step_cycles = 0.125;
constexpr int most_search_steps = 10;
constexpr double farthest_centre_wavelengths = 32.0;
// Over a narrow sector, centres a whole turn apart fit almost alike; the nearest wins.
constexpr double penalty_per_squared_cycle = 0.02;

//! From one row to the next: the phase gained per wavelength along x and along y.
struct phase_slope {
    double x = 0.0;
    double y = 0.0;

    cdouble undo(double at_x, double at_y) const
    {
        return std::polar(1.0, -(x * at_x + y * at_y));
    }
};

//! \param turns per interval and element, a row times the conjugate of the one before
rmatrix search_centres(const std::vector<phase_slope>& slopes,
                       const cmatrix& phase_steps,
                       double row_step_rad)
{
    const double step = search_step_cycles / row_step_rad;
    const int reach = static_cast<int>(
        std::min<double>(most_search_steps, farthest_centre_wavelengths / step));
    std::vector<double> weights(phase_steps.cols());
    for (int i = 0; i < phase_steps.rows(); ++i)
        for (int n = 0; n < phase_steps.cols(); ++n)
            weights[n] += std::abs(phase_steps(i, n));

    rmatrix centres(phase_steps.cols(), 2);
    std::vector<double> best(phase_steps.cols(), -INFINITY);
    for (int along = -reach; along <= reach; ++along)
        for (int ahead = -reach; ahead <= reach; ++ahead) {
            std::vector<double> fits(phase_steps.cols());
            for (int i = 0; i < phase_steps.rows(); ++i) {
                const cdouble undone = slopes[i].undo(along * step, ahead * step);
                for (int n = 0; n < phase_steps.cols(); ++n)
                    fits[n] += (phase_steps(i, n) * undone).real();
            }
            const double penalty = penalty_per_squared_cycle * search_step_cycles *
                                   search_step_cycles * (along * along + ahead * ahead);
            for (int n = 0; n < phase_steps.cols(); ++n) {
                const double score = fits[n] - penalty * weights[n];
                if (weights[n] == 0.0 || score <= best[n])
                    continue;
                best[n] = score;
                centres(n, 0) = along * step;
                centres(n, 1) = ahead * step;
            }
        }
    return centres;
}

//! One step of weighted least squares on the phases that element \p n's centre leaves.
void refine_centre(const std::vector<phase_slope>& slopes,
                   const cmatrix& phase_steps,
                   int n,
                   double* centre)
{
    double xx = 0.0;
    double xy = 0.0;
    double yy = 0.0;
    phase_slope pull;
    for (int i = 0; i < phase_steps.rows(); ++i) {
        const phase_slope& slope = slopes[i];
        const double weight = std::abs(phase_steps(i, n));
        const double left =
            std::arg(phase_steps(i, n) * slope.undo(centre[0], centre[1]));
        xx += weight * slope.x * slope.x;
        xy += weight * slope.x * slope.y;
        yy += weight * slope.y * slope.y;
        pull.x += weight * slope.x * left;
        pull.y += weight * slope.y * left;
    }
    // A narrow sector says little about the distance along its own direction.
    const double damping = 1e-3 * (xx + yy);
    const double determinant = (xx + damping) * (yy + damping) - xy * xy;
    if (!std::isnormal(determinant))
        return;
    centre[0] += ((yy + damping) * pull.x - xy * pull.y) / determinant;
    centre[1] += ((xx + damping) * pull.y - xy * pull.x) / determinant;
}

} // namespace

phase_centres fit_phase_centres(const std::vector<double>& angles_deg,
                                const cmatrix& response)
{
    std::vector<phase_slope> slopes;
    cmatrix phase_steps(response.rows() - 1, response.cols());
    for (int i = 0; i < phase_steps.rows(); ++i) {
        const double from = to_radians(angles_deg[i]);
        const double to = to_radians(angles_deg[i + 1]);
        slopes.push_back({ 2.0 * pi * (std::sin(to) - std::sin(from)),
                           2.0 * pi * (std::cos(to) - std::cos(from)) });
        for (int n = 0; n < phase_steps.cols(); ++n)
            phase_steps(i, n) = response(i + 1, n) * std::conj(response(i, n));
    }
    const double mean_step_deg =
        (angles_deg.back() - angles_deg.front()) / phase_steps.rows();
    phase_centres fit{ search_centres(slopes, phase_steps, to_radians(mean_step_deg)) };

    constexpr int refinements = 4;
    double explained = 0.0;
    double total = 0.0;
    for (int n = 0; n < phase_steps.cols(); ++n) {
        double* centre = fit.positions.row(n);
        for (int pass = 0; pass < refinements; ++pass)
            refine_centre(slopes, phase_steps, n, centre);
        for (int i = 0; i < phase_steps.rows(); ++i) {
            explained +=
                (phase_steps(i, n) * slopes[i].undo(centre[0], centre[1])).real();
            total += std::abs(phase_steps(i, n));
        }
    }
    fit.coherence = total > 0.0 ? explained / total : 1.0;
    return fit;
}

} // namespace gr::drip
