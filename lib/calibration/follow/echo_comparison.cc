// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/echo_comparison.h"

#include "calibration/follow/leakage_filter.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "dsp/stream_math.h"

#include <spdlog/fmt/fmt.h>

namespace gr::drip {
namespace {

constexpr double restart_reach = 6.0; // symbols by which a restart may move the delay
constexpr double most_misfit = 0.1;   // of the echoes' power, in a room that is the same
constexpr double leakage_tolerance = 0.01; // of its power: cables move a little
//! The log of the odds by which the leakage must favour chains that have not moved.
constexpr double least_odds_against_change = 4.0;
constexpr double least_odds_of_swap = 10.0; //!< likewise, for swapped cables
constexpr double doubtful_deg = 2.0;
constexpr double useless_deg = 15.0;
//! A receive channel may have a gain setting of its own. Correcting a weak transmit
//! channel would back off all the others, so its limit is lower.
constexpr std::array<double, 2> dead_loss_db = { 20.0, 12.0 };
constexpr std::array<const char*, 2> side_names = { "receive", "transmit" };

//! The share of the echoes' power that \p change leaves unexplained, beyond the noise.
double misfit_of(const static_echoes& saved,
                 const static_echoes& now,
                 const chain_change& change)
{
    const static_echoes heard = change.without_delays(now);
    static_echoes expected = saved;
    for (int path = 0; path < saved.response.rows(); ++path)
        filter_path(expected, path, change.factor(path), 0.0);
    const cdouble common_phase = unit_phasor(inner_product(
        expected.response.data(), heard.response.data(), heard.response.size()));
    static_echoes residual = heard;
    for (int path = 0; path < saved.response.rows(); ++path) {
        residual.noise[path] += expected.noise[path];
        for (int bin = 0; bin < saved.response.cols(); ++bin)
            residual.response(path, bin) -= common_phase * expected.response(path, bin);
    }
    const auto power_of = [](const static_echoes& echoes) {
        return energy(match_echoes(echoes).response);
    };
    return power_of(residual) / std::max({ power_of(expected), power_of(heard), 1e-60 });
}

//! A chi-squared test of a change against the leakage. Costs are squared errors over
//! their variance.
struct leakage_test {
    leakage_test(const static_echoes& saved,
                 const static_echoes& now,
                 const chain_change& change)
    {
        const int n_paths = saved.response.rows();
        const double tolerance = leakage_tolerance * energy(saved.response) / n_paths;
        cdouble match = 0.0;
        double found = 0.0;
        for (int path = 0; path < n_paths; ++path) {
            const cdouble expected = change.factor(path) * saved.response(path, 0);
            const double variance = now.noise[path] + std::norm(change.factor(path)) *
                                                          (saved.noise[path] + tolerance);
            snr += std::norm(expected) / variance;
            found += std::norm(now.response(path, 0)) / variance;
            match += std::conj(expected) * now.response(path, 0) / variance;
        }
        cost = snr + found - 2 * std::abs(match);
        cost_in_phase = snr + found - 2 * match.real();
        limit = chi_squared_limit(n_paths);
    }

    bool is_measurable() const { return snr > 2 * limit; }
    bool fits() const { return cost <= limit; }
    bool nearly_fits() const { return cost <= limit + most_misfit * snr; }

    double snr = 0.0;
    //! At the best common phase, which a far reflector changes by moving a millimetre.
    double cost;
    double cost_in_phase;
    double limit;
};

//! How far a finding can be trusted, best first.
enum class confidence : uint8_t { confirmed, leakage_alone, unconfirmed, none };

struct ranked_finding {
    confidence rank;
    echo_finding finding;
};

class change_classifier
{
public:
    change_classifier(const static_echoes& saved,
                      const static_echoes& now,
                      int n_tx,
                      bool is_running)
        : d_saved(saved),
          d_now(now),
          d_matched(match_echoes(saved)),
          d_unchanged(saved.response.rows() / n_tx, n_tx),
          d_is_running(is_running)
    {
    }

    //! \param delay common to all chains, where the search begins
    ranked_finding classify(double delay) const
    {
        chain_change start = d_unchanged;
        std::fill(start.delays[0].begin(), start.delays[0].end(), delay);
        const chain_change change = fit_chains(d_saved, d_matched, d_now, start);
        const bool room_fits = misfit_of(d_saved, d_now, change) < most_misfit;
        const static_echoes heard = change.without_delays(d_now);
        const leakage_filter filter(d_saved, heard);
        const static_echoes saved_leakage = filter(d_saved);
        const leakage_test test(saved_leakage, filter(heard), change);
        if (const std::string swap = swapped_cables(change, filter, test.cost);
            !swap.empty())
            return { confidence::confirmed,
                     { {}, false, "", "the cables of " + swap + " are swapped" } };
        if (const auto dead = room_fits ? dead_chain(change) : std::nullopt)
            return { confidence::confirmed, *dead };
        if (d_is_running && is_change_of_room(test))
            return { confidence::confirmed, accepted(d_unchanged) };

        const leakage_test alone(saved_leakage, filter(heard),
                                 fit_factors(saved_leakage, filter(heard), change));
        const int n_chains = static_cast<int>(change.factors[0].size()) + change.n_tx();
        if (test.fits() && test.cost - alone.cost <= chi_squared_limit(n_chains - 1) &&
            (room_fits || test.is_measurable()) && change.uncertainty_deg < useless_deg) {
            if (test.is_measurable())
                return { confidence::confirmed, accepted(change) };
            // A far echo that has gone may have been matched with the leakage.
            if (const auto finding = from_leakage_alone(start))
                return { confidence::leakage_alone, *finding };
            return { confidence::unconfirmed, accepted(change) };
        }
        for (const chain_change& delays : { room_fits ? change : start, start })
            if (const auto finding = from_leakage_alone(delays))
                return { confidence::leakage_alone, *finding };
        return { confidence::none,
                 unexplained(change, room_fits, saved_leakage, filter(heard)) };
    }

    //! A pair of channels whose swap would leave the echoes much as they are, if any.
    std::string hidden_swap() const
    {
        for (const swap_fit& fit :
             fit_each_swap(d_unchanged, leakage_filter(d_saved, d_now)))
            if (fit.room_fits && fit.test.cost < 2 * fit.test.limit)
                return fit.name;
        return {};
    }

private:
    echo_finding accepted(const chain_change& change) const
    {
        echo_finding finding;
        if (change.exceeds_noise && (change.exceeds_misfit || !d_is_running))
            finding.change = change;
        const double misfit =
            misfit_of(d_saved, d_now, finding.change.value_or(d_unchanged));
        finding.is_new_room = misfit >= most_misfit;
        if (finding.is_new_room)
            finding.warning = fmt::format(
                "the room has changed: {:.0f} % of its static echoes' power is not as "
                "saved; calibrate again if angles are off",
                100 * std::min(misfit, 1.0));
        else if (change.uncertainty_deg > doubtful_deg &&
                 (finding.change || !d_is_running))
            finding.warning =
                fmt::format("the static echoes are weak, and give the phases "
                            "only to {:.0f} degrees; raise the transmit gain",
                            change.uncertainty_deg);
        return finding;
    }

    //! The other chains are still found. The dead one is not made up for.
    std::optional<echo_finding> dead_chain(chain_change change) const
    {
        std::string error;
        for (const int side : { 0, 1 }) {
            spectrum& factors = change.factors[side];
            const cdouble best = *std::max_element(
                factors.begin(), factors.end(),
                [](cdouble a, cdouble b) { return std::norm(a) < std::norm(b); });
            for (size_t k = 0; k < factors.size(); ++k) {
                const double loss_db =
                    to_db(std::norm(best)) - to_db(std::norm(factors[k]));
                if (loss_db <= dead_loss_db[side] || !can_show_loss(change, side))
                    continue;
                error +=
                    fmt::format("{} channel {} has lost over {:.0f} dB against another; ",
                                side_names[side], k, dead_loss_db[side]);
                factors[k] = best;
            }
        }
        if (error.empty())
            return std::nullopt;
        return echo_finding{ change, false, "", error + "check its cable and antenna" };
    }

    //! Whether the echoes are far enough above the noise to show a loss that large.
    bool can_show_loss(const chain_change& change, int side) const
    {
        double most = 0.0;
        for (int path = 0; path < d_saved.response.rows(); ++path) {
            const cdouble* row = d_matched.response.row(path);
            most = std::max(
                most, std::norm(change.factor(path)) *
                          inner_product(row, row, d_matched.response.cols()).real() /
                          d_now.noise[path]);
        }
        return to_db(most) > dead_loss_db[side];
    }

    // A reflector that moves shifts the paths' phases just as the chains would, but the
    // leakage stays where it was.
    bool is_change_of_room(const leakage_test& changed) const
    {
        const leakage_filter filter(d_saved, d_now);
        const leakage_test kept(filter(d_saved), filter(d_now), d_unchanged);
        return kept.is_measurable() && kept.cost_in_phase <= kept.limit &&
               (!changed.is_measurable() ||
                kept.cost_in_phase + least_odds_against_change < changed.cost_in_phase);
    }

    static_echoes with_swap(int side, int one, int other) const
    {
        static_echoes swapped = d_now;
        const int stride = side == 0 ? d_unchanged.n_tx() : 1;
        for (int path = 0; path < d_now.response.rows(); ++path) {
            if (d_unchanged.chain_of(side, path) != one)
                continue;
            const int partner = path + (other - one) * stride;
            std::swap_ranges(swapped.response.row(path), swapped.response.row(path + 1),
                             swapped.response.row(partner));
            std::swap(swapped.noise[path], swapped.noise[partner]);
        }
        return swapped;
    }

    struct swap_fit {
        std::string name;
        leakage_test test;
        bool room_fits;
    };

    std::vector<swap_fit> fit_each_swap(const chain_change& start,
                                        const leakage_filter& filter) const
    {
        const static_echoes saved_leakage = filter(d_saved);
        std::vector<swap_fit> fits;
        for (const int side : { 0, 1 }) {
            for (int b = 1; b < static_cast<int>(start.factors[side].size()); ++b) {
                for (int a = 0; a < b; ++a) {
                    const static_echoes now = with_swap(side, a, b);
                    const chain_change change =
                        fit_chains(d_saved, d_matched, now, start);
                    const leakage_test test(saved_leakage,
                                            filter(change.without_delays(now)), change);
                    fits.push_back(
                        { fmt::format("{} channels {} and {}", side_names[side], a, b),
                          test,
                          test.nearly_fits() &&
                              misfit_of(d_saved, now, change) < most_misfit });
                }
            }
        }
        return fits;
    }

    //! Names each pair of channels whose swap makes the echoes fit much better.
    std::string swapped_cables(const chain_change& start,
                               const leakage_filter& filter,
                               double cost_unswapped) const
    {
        constexpr double least_improvement = 3.0;
        if (cost_unswapped <
            std::max<double>(least_odds_of_swap, d_saved.response.rows()))
            return {}; // no swap could do much better
        std::vector<std::pair<double, std::string>> fitting;
        for (const swap_fit& fit : fit_each_swap(start, filter))
            if (fit.test.is_measurable() && fit.room_fits &&
                least_improvement * fit.test.cost < cost_unswapped &&
                fit.test.cost + least_odds_of_swap < cost_unswapped)
                fitting.emplace_back(fit.test.cost, fit.name);
        std::sort(fitting.begin(), fitting.end());
        std::string names;
        for (const auto& [cost, name] : fitting)
            if (cost < fitting[0].first + chi_squared_limit(1))
                names += (names.empty() ? "" : ", or of ") + name;
        return names;
    }

    std::optional<echo_finding> from_leakage_alone(const chain_change& start) const
    {
        const static_echoes heard = start.without_delays(d_now);
        const leakage_filter filter(d_saved, heard);
        const chain_change change = fit_factors(filter(d_saved), filter(heard), start);
        const leakage_test test(filter(d_saved), filter(heard), change);
        if (!(test.is_measurable() && test.nearly_fits() &&
              change.uncertainty_deg < useless_deg))
            return std::nullopt;
        echo_finding finding = accepted(change);
        finding.is_new_room = true;
        finding.warning =
            "the room has changed, so the chains were found from the leakage "
            "alone; calibrate again if angles are off";
        return finding;
    }

    echo_finding unexplained(const chain_change& change,
                             bool room_fits,
                             const static_echoes& saved_leakage,
                             const static_echoes& leakage) const
    {
        if (d_matched.bins_of_noise == 0.0 ||
            (room_fits && change.uncertainty_deg >= useless_deg))
            return {
                {},
                false,
                "the static echoes are too weak to find the chains from, so these stay "
                "as they were; raise the transmit gain, or calibrate at each start"
            };
        echo_finding finding;
        if (const std::string channel =
                room_fits ? outlying_channel(change, saved_leakage, leakage) : "";
            !channel.empty())
            finding.error = "the echoes on " + channel +
                            " do not fit the saved ones; check its cable and antenna";
        else
            (d_is_running ? finding.warning : finding.error) =
                "the static echoes do not fit the saved ones: the room, the arrays or "
                "several cables have changed; calibrate again";
        // After a restart, the best guess is still better than the saved phases.
        if (room_fits && !d_is_running)
            finding.change = change;
        return finding;
    }

    //! The channel that holds nearly all of the leakage's misfit, if there is one.
    static std::string outlying_channel(const chain_change& change,
                                        const static_echoes& saved,
                                        const static_echoes& now)
    {
        constexpr double nearly_all = 0.8;
        for (const int side : { 0, 1 }) {
            std::vector<double> errors(change.factors[side].size());
            double total = 0.0;
            for (int path = 0; path < saved.response.rows(); ++path) {
                const double error =
                    std::norm(now.response(path, 0) -
                              change.factor(path) * saved.response(path, 0));
                errors[change.chain_of(side, path)] += error;
                total += error;
            }
            const auto worst = std::max_element(errors.begin(), errors.end());
            if (errors.size() > 1 && *worst > nearly_all * total)
                return fmt::format("{} channel {}", side_names[side],
                                   worst - errors.begin());
        }
        return {};
    }

    const static_echoes& d_saved;
    const static_echoes& d_now;
    const matched_echoes d_matched;
    const chain_change d_unchanged;
    const bool d_is_running;
};

} // namespace

echo_finding compare_echoes(const static_echoes& saved,
                            const static_echoes& now,
                            int n_tx,
                            bool is_running)
{
    const change_classifier classifier(saved, now, n_tx, is_running);
    if (is_running)
        return classifier.classify(0.0).finding;
    // If the room has changed, its echoes mislead. Then the delay may be as it was, or
    // the strongest echo may be the leakage.
    ranked_finding best = classifier.classify(common_delay(saved, now, restart_reach));
    for (const double delay : { strongest_delay(now), 0.0 })
        if (best.rank != confidence::confirmed && std::abs(delay) <= restart_reach)
            if (ranked_finding other = classifier.classify(delay); other.rank < best.rank)
                best = std::move(other);
    return best.finding;
}

std::string weak_echo_warning(const static_echoes& saved, int n_tx)
{
    const chain_change unchanged(saved.response.rows() / n_tx, n_tx);
    if (fit_chains(saved, match_echoes(saved), saved, unchanged).uncertainty_deg >
        doubtful_deg)
        return "the leakage and the static echoes are too weak to find the chains well "
               "after a restart; raise the transmit gain, or put up a fixed reflector";
    const static_echoes leakage = leakage_filter(saved, saved)(saved);
    if (!leakage_test(leakage, leakage, unchanged).is_measurable())
        return "the leakage is too weak to measure, so swapped cables or a moved "
               "reflector may go unnoticed; raise the transmit gain";
    // A check averages fewer frames than a guided calibration does.
    constexpr double noise_of_a_check = 4.0;
    static_echoes later = saved;
    for (double& noise : later.noise)
        noise *= noise_of_a_check;
    if (const std::string pair =
            change_classifier(saved, later, n_tx, false).hidden_swap();
        !pair.empty())
        return "the leakage looks much the same with " + pair +
               " swapped, so such a swap may go unnoticed";
    return {};
}

} // namespace gr::drip
