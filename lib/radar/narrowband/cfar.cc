// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/cfar.h"

#include "core/checks.h"
#include "core/units.h"

namespace gr::drip {
namespace {

constexpr double main_lobe_cells = 1.5;
// Shares of an echo's error.
constexpr double range_spill = 0.1;   // at its Doppler and any range
constexpr double gain_spill = 0.2;    // at its range: amplifiers compress pilots less
constexpr double frame_spill = 0.002; // at any range

double sidelobe_envelope(double cells)
{
    return std::pow(main_lobe_cells / std::max(std::abs(cells), main_lobe_cells), 2);
}

// Phase noise spreads a strong echo along its range. The median there replaces the
// beam's noise only if it is clearly higher, so plain noise costs no sensitivity.
double noise_along_row(const float* row, int len, double beam_noise)
{
    if (len < 64) // a reflector's own sidelobes would fill it
        return beam_noise;
    std::vector<float> sorted(row, row + len);
    std::nth_element(sorted.begin(), sorted.begin() + len / 2, sorted.end());
    const double mean = sorted[len / 2] / std::log(2.0);
    return mean > 2 * beam_noise ? mean : beam_noise;
}

// A model error that fails the test stays in the map, and has Doppler sidelobes of its
// own.
bool is_sidelobe(const float* row, int len, int column)
{
    for (int other = 0; other < len; ++other)
        if (row[other] * sidelobe_envelope((other - column) / 2.0) > row[column])
            return true;
    return false;
}

// At worst an error adds to the noise in phase. One far under the noise is at worst more
// noise, which costs much less.
double threshold_with_error(double factor, double noise, double error)
{
    return std::min(std::pow(std::sqrt(factor * noise) + std::sqrt(error), 2),
                    factor * (noise + error));
}

} // namespace

cfar::cfar(const coherent_interval& interval) : d_interval(interval)
{
    set_false_alarm_probability(interval.options().false_alarm_probability);
}

// A cell's share of the energy of n samples is a beta variable.
void cfar::set_false_alarm_probability(double probability)
{
    check_range("false_alarm_probability", probability, 1e-15, 1e-2);
    const double n = d_interval.len();
    d_factor = -n * std::expm1(std::log(probability) / (n - 1));
}

// A model error shares its echo's Doppler, and filters spread it over many ranges. What
// is the same in every frame repeats a little of it at each multiple of the frame rate.
double cfar::spill(const echo_position& from, const echo_position& to) const
{
    const detector_options& options = d_interval.options();
    const double error = from_db(-options.dynamic_range_db);
    const double in_range = sidelobe_envelope(from.delay - to.delay);
    const double doppler = from.doppler - to.doppler;
    if (std::abs(doppler) * d_interval.len() <= main_lobe_cells)
        return error * std::max(in_range, range_spill);
    const bool is_repeated =
        options.frame_len > 0 &&
        std::abs(std::remainder(doppler, 1.0 / options.frame_len)) * d_interval.len() <
            1.0;
    return is_repeated ? error * std::max(gain_spill * in_range, frame_spill) : 0.0;
}

double cfar::model_error(const echo_position& position,
                         const std::vector<fitted_echo>& echoes) const
{
    double error = 0.0;
    for (const fitted_echo& echo : echoes)
        error += echo.energy * spill(echo, position);
    return error;
}

std::optional<echo_position> cfar::strongest(const search_map& map,
                                             const std::vector<fitted_echo>& echoes) const
{
    const search_grid& grid = map.grid();
    std::optional<echo_position> best;
    double best_energy = 0.0;
    for (int beam = 0; beam < grid.n_beams; ++beam) {
        const double threshold = d_factor * map.noise_power(beam);
        for (int row = 0; row < grid.n_delays; ++row) {
            const float* cells = map.cells(beam).row(row);
            std::optional<double> row_noise;
            for (int column = 0; column < grid.n_dopplers; ++column) {
                const double energy = cells[column];
                if (energy <= threshold || energy <= best_energy)
                    continue;
                if (!row_noise)
                    row_noise =
                        noise_along_row(cells, grid.n_dopplers, map.noise_power(beam));
                const echo_position cell{ grid.sine(beam), search_grid::delay(row),
                                          grid.doppler(column) };
                double error = model_error(cell, echoes) +
                               d_interval.leakage_energy() * spill({}, cell);
                if (row == 0 && column == grid.n_dopplers / 2)
                    error *= map.leakage_share(beam);
                if (energy > threshold_with_error(d_factor, *row_noise, error) &&
                    !is_sidelobe(cells, grid.n_dopplers, column)) {
                    best = cell;
                    best_energy = energy;
                }
            }
        }
    }
    return best;
}

} // namespace gr::drip
