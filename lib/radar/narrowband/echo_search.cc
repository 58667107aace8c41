// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/echo_search.h"

#include "core/units.h"

#include <utility>

namespace gr::drip {
namespace {

constexpr double beams_per_two_beamwidths = 4.0;
// Over what noise alone leaves in a cell. A smaller error's sidelobes are under the
// noise.
constexpr double least_array_error = 4.0;
constexpr double least_distinct_image_cells = 0.05; // of Doppler
constexpr double most_array_error = 0.02;           // of an echo's energy
constexpr double least_gain_over_array_error = 5.0;
constexpr double least_sure_echo = 10.0; // over the threshold
// In passes over the interval. The allowance follows half a dozen reflectors with ease.
constexpr double passes_per_beam = 40.0;
constexpr double passes_per_removed_cell = 80.0;
constexpr double passes_allowed_to_fit = 4500.0;
constexpr double maps_allowed = 3.0;

std::vector<fitted_echo> all_but(std::vector<fitted_echo> echoes, size_t index)
{
    echoes.erase(echoes.begin() + static_cast<long>(index));
    return echoes;
}

} // namespace

echo_search::echo_search(coherent_interval& interval)
    : d_interval(interval),
      d_options(interval.options()),
      d_map(interval, search_grid(d_options)),
      d_budget(passes_allowed_to_fit +
               maps_allowed * passes_per_beam * d_map.grid().n_beams),
      d_fit(interval, d_budget),
      d_cfar(interval)
{
}

bool echo_search::run(const stop_test& give_up)
{
    search(give_up);
    d_has_fit = !give_up();
    if (d_has_fit) {
        d_carried = confirmed_echoes();
        d_previous = d_fit.echoes();
    }
    return d_has_fit;
}

void echo_search::forget()
{
    d_has_fit = false;
    d_previous.clear();
    d_budget.refill();
}

//! Fits again while the noise power that the whitening assumed is over 1 dB off.
void echo_search::refit(std::vector<fitted_echo> start)
{
    d_fit.refine(std::move(start));
    for (int i = 0; i < 3 && std::abs(to_db(d_fit.noise_power() / d_noise)) > 1.0; ++i) {
        d_noise = d_fit.noise_power();
        d_fit.set_noise_power(d_noise);
        d_fit.refine(d_fit.echoes());
    }
}

// The energy that an echo needs to be kept. It is a little under the CFAR threshold, so
// that the fit does not drop what the map has just admitted.
double echo_search::least_energy(const echo_position& position,
                                 const std::vector<fitted_echo>& others) const
{
    return 0.9 * std::max(d_cfar.factor() * d_fit.noise_power(),
                          d_cfar.model_error(position, others));
}

bool echo_search::drop_weakest()
{
    const std::vector<fitted_echo>& echoes = d_fit.echoes();
    std::optional<size_t> weakest;
    double least_ratio = 1.0;
    for (size_t k = 0; k < echoes.size(); ++k) {
        const fitted_echo& echo = echoes[k];
        // Whitening hides most of a static echo at zero range from own_energy.
        const double ratio =
            std::min(echo.own_energy / least_energy(echo, {}),
                     echo.energy / least_energy(echo, all_but(echoes, k)));
        if (!(ratio >= least_ratio)) {
            weakest = k;
            least_ratio = ratio;
        }
    }
    if (weakest)
        refit(all_but(echoes, *weakest));
    return weakest.has_value();
}

bool echo_search::share_range_and_speed(const echo_position& a,
                                        const echo_position& b) const
{
    return std::abs(a.delay - b.delay) < 1.0 &&
           std::abs(a.doppler - b.doppler) * d_interval.len() < 1.0;
}

bool echo_search::share_a_cell(const echo_position& a, const echo_position& b) const
{
    return share_range_and_speed(a, b) &&
           std::abs(a.sine - b.sine) * d_map.grid().n_beams < beams_per_two_beamwidths;
}

bool echo_search::is_beside_an_echo(const echo_position& position) const
{
    return std::any_of(
        d_fit.echoes().begin(), d_fit.echoes().end(),
        [&](const fitted_echo& echo) { return share_range_and_speed(echo, position); });
}

//! Takes from \p residual what coupling and calibration errors have left of \p echo,
//! or else its \p image. \return the energy, or 0 if noise would account for it
double echo_search::remove_array_error(const fitted_echo& echo,
                                       bool image,
                                       matrix<gr_complex>& residual)
{
    const double least =
        least_array_error * d_options.n_tx * d_options.n_rx * d_fit.noise_power();
    if (echo.energy <= least)
        return 0.0;
    d_budget.spend(passes_per_removed_cell);
    double taken = d_interval.remove_cell(echo.delay, echo.doppler, image, residual);
    // A receiver's image has the opposite Doppler, and a transmitter's the same.
    if (image && std::abs(echo.doppler) * d_interval.len() > least_distinct_image_cells)
        taken = std::max(
            taken, d_interval.remove_cell(echo.delay, -echo.doppler, true, residual));
    return taken > least ? taken : 0.0;
}

void echo_search::compute_map(const matrix<gr_complex>& residual)
{
    d_budget.spend(passes_per_beam * d_map.grid().n_beams);
    d_map.compute(residual);
}

// The sidelobes of array errors and images would pass for reflectors at other ranges
// and speeds.
std::optional<echo_position> echo_search::strongest_in_residual(bool may_split_echoes,
                                                                const stop_test& give_up)
{
    compute_map(d_fit.residual());
    const auto found = d_cfar.strongest(d_map, d_fit.echoes());
    if (!found || (may_split_echoes && is_beside_an_echo(*found)))
        return found;
    matrix<gr_complex> cleaned = d_fit.residual();
    double taken = 0.0;
    for (const fitted_echo& echo : d_fit.echoes())
        for (const bool image : { false, true })
            taken += give_up() ? 0.0 : remove_array_error(echo, image, cleaned);
    if (give_up())
        return std::nullopt;
    if (taken == 0.0)
        return found;
    compute_map(cleaned);
    return d_cfar.strongest(d_map, d_fit.echoes());
}

//! Two echoes side by side can mimic one between them, so try the fit with one.
bool echo_search::merge_neighbours(const stop_test& give_up)
{
    const std::vector<fitted_echo> echoes = d_fit.echoes();
    for (size_t k = 0; k < echoes.size() && !d_budget.is_spent() && !give_up(); ++k) {
        const auto host =
            std::find_if(echoes.begin(), echoes.end(), [&](const fitted_echo& other) {
                return other.energy > echoes[k].energy &&
                       (share_a_cell(other, echoes[k]) ||
                        (share_range_and_speed(other, echoes[k]) &&
                         echoes[k].energy < most_array_error * other.energy));
            });
        if (host == echoes.end())
            continue;
        // A weak neighbour that leaves much unexplained is part of an array error.
        matrix<gr_complex> residual = d_fit.residual();
        const double array_allows = std::min(
            least_gain_over_array_error * remove_array_error(*host, false, residual),
            most_array_error * host->energy);
        const double cost = d_fit.cost();
        const double noise_allows = least_energy(echoes[k], {});
        d_fit.refine(all_but(echoes, k));
        const double errors_allow = 0.9 * d_cfar.model_error(echoes[k], d_fit.echoes()) *
                                    echoes[k].own_energy / echoes[k].energy;
        if (d_fit.cost() - cost < std::max({ noise_allows, errors_allow, array_allows }))
            return true;
        d_fit.refine(echoes);
    }
    return false;
}

void echo_search::fit_and_prune(std::vector<fitted_echo> start, const stop_test& give_up)
{
    refit(std::move(start));
    while (!give_up() && (drop_weakest() || merge_neighbours(give_up))) {
    }
}

// The fit keeps an echo more readily than the map admits one: it knows neither a
// beam's own noise nor the sidelobes of array errors. A false alarm that it started
// from could live long enough to become a track, so a weak echo must be found twice.
std::vector<fitted_echo> echo_search::confirmed_echoes() const
{
    const double sure = least_sure_echo * d_cfar.factor() * d_fit.noise_power();
    std::vector<fitted_echo> confirmed;
    for (const fitted_echo& echo : d_fit.echoes())
        if (echo.own_energy > sure ||
            std::any_of(d_previous.begin(), d_previous.end(),
                        [&](const auto& before) { return share_a_cell(before, echo); }))
            confirmed.push_back(echo);
    return confirmed;
}

void echo_search::search(const stop_test& give_up)
{
    d_budget.earn();
    d_fit.set_noise_power(d_noise);
    fit_and_prune(d_has_fit ? d_carried : std::vector<fitted_echo>(), give_up);
    bool may_split_echoes = true;
    for (int tries = 0; tries < 2 * d_options.max_detections && !give_up(); ++tries) {
        if (!d_budget.has_savings())
            return;
        std::vector<fitted_echo> echoes = d_fit.echoes();
        auto found = strongest_in_residual(may_split_echoes, give_up);
        if (!found)
            return;
        const double cost = d_fit.cost();
        const double threshold = d_cfar.factor() * d_fit.noise_power();
        const size_t known = echoes.size();
        const bool is_split = is_beside_an_echo(*found);
        found->delay = d_map.unfolded_delay(*found, threshold);
        echoes.emplace_back();
        static_cast<echo_position&>(echoes.back()) = *found;
        fit_and_prune(std::move(echoes), give_up);
        if (d_fit.echoes().size() > static_cast<size_t>(d_options.max_detections)) {
            echoes = d_fit.echoes();
            std::sort(echoes.begin(), echoes.end(),
                      [](const auto& a, const auto& b) { return a.energy > b.energy; });
            echoes.pop_back();
            refit(std::move(echoes));
        }
        const bool gained_nothing =
            d_fit.echoes().size() <= known && d_fit.cost() > cost - threshold;
        // A weaker reflector may lie under the array error that was just tried.
        if (gained_nothing && !(is_split && std::exchange(may_split_echoes, false)))
            return;
    }
}

} // namespace gr::drip
