// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/reflector_detector.h>

#include "core/checks.h"
#include "core/units.h"
#include "radar/narrowband/cfar.h"
#include "radar/narrowband/interval_figures.h"

#include <gnuradio/drip/limits.h>

#include <utility>

namespace gr::drip {
namespace {

constexpr const char* detector_name = "the narrowband detector";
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

void detector_options::validate() const
{
    radar_options::validate();
    as_uniform_lines(detector_name);
    check_count("interval_len", interval_len, std::max(256, 2 * block_len), 1 << 21);
    check_count("frame_len", frame_len, 0, INT32_MAX);
    check_range("max_speed_mps", max_speed_mps, 0.0, 1e4);
    check_range("false_alarm_probability", false_alarm_probability, 1e-15, 1e-2);
    check_range("dynamic_range_db", dynamic_range_db, 10.0, 100.0);
    check_range("leakage_db", leakage_db, -200.0, 100.0);
    check_count("max_detections", max_detections, 1, max_reflectors);
}

struct reflector_detector::impl {
    explicit impl(const detector_options& settings)
        : interval(settings),
          options(interval.options()),
          map(interval, search_grid(settings)),
          budget(passes_allowed_to_fit +
                 maps_allowed * passes_per_beam * map.grid().n_beams),
          fit(interval, budget),
          test(interval),
          metres_per_sample(speed_of_light_mps / 2 / settings.samp_rate),
          mps_per_cycle(speed_of_light_mps / 2 / settings.freq_hz * settings.samp_rate)
    {
        const search_grid& grid = map.grid();
        coverage = { metres_per_sample,
                     mps_per_cycle / options.interval_len,
                     metres_per_sample * search_grid::delay(grid.n_delays - 1),
                     mps_per_cycle * grid.doppler(grid.n_dopplers - 1),
                     metres_per_sample * options.block_len,
                     metres_per_sample * interval.max_delay(),
                     mps_per_cycle / 2 / grid.segment_len,
                     grid.n_cells() };
    }

    //! Fits, and fits again if the leakage was weighed against the wrong noise.
    void refit(std::vector<fitted_echo> start)
    {
        fit.refine(std::move(start));
        for (int i = 0; i < 3 && std::abs(to_db(fit.noise_power() / noise)) > 1.0; ++i) {
            noise = fit.noise_power();
            fit.set_noise_power(noise);
            fit.refine(fit.echoes());
        }
    }

    // A fitted echo gathers a little more than its cell did; the slack keeps what the
    // map has just passed.
    double least_energy(const echo_position& position,
                        const std::vector<fitted_echo>& others) const
    {
        return 0.9 * std::max(test.factor() * fit.noise_power(),
                              test.model_error(position, others));
    }

    bool drop_weakest()
    {
        const std::vector<fitted_echo>& echoes = fit.echoes();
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

    bool share_range_and_speed(const echo_position& a, const echo_position& b) const
    {
        return std::abs(a.delay - b.delay) < 1.0 &&
               std::abs(a.doppler - b.doppler) * interval.len() < 1.0;
    }

    bool share_a_cell(const echo_position& a, const echo_position& b) const
    {
        return share_range_and_speed(a, b) &&
               std::abs(a.sine - b.sine) * map.grid().n_beams < beams_per_two_beamwidths;
    }

    bool is_beside_an_echo(const echo_position& position) const
    {
        return std::any_of(fit.echoes().begin(), fit.echoes().end(),
                           [&](const fitted_echo& echo) {
                               return share_range_and_speed(echo, position);
                           });
    }

    //! Takes from \p residual what coupling and calibration errors have left of \p echo,
    //! or else its \p image. \return the energy, or 0 if noise would account for it
    double take_error(const fitted_echo& echo, bool image, matrix<gr_complex>& residual)
    {
        const double least =
            least_array_error * options.n_tx * options.n_rx * fit.noise_power();
        if (echo.energy <= least)
            return 0.0;
        budget.spend(passes_per_removed_cell);
        double taken = interval.remove_cell(echo.delay, echo.doppler, image, residual);
        // A receiver's image has the opposite Doppler, and a transmitter's the same.
        if (image && std::abs(echo.doppler) * interval.len() > least_distinct_image_cells)
            taken = std::max(
                taken, interval.remove_cell(echo.delay, -echo.doppler, true, residual));
        return taken > least ? taken : 0.0;
    }

    void compute_map(const matrix<gr_complex>& residual)
    {
        budget.spend(passes_per_beam * map.grid().n_beams);
        map.compute(residual);
    }

    // The sidelobes of array errors and images would pass for reflectors at other ranges
    // and speeds.
    std::optional<echo_position> strongest_left(bool may_split_echoes,
                                                const std::function<bool()>& give_up)
    {
        compute_map(fit.residual());
        const auto found = test.strongest(map, fit.echoes());
        if (!found || (may_split_echoes && is_beside_an_echo(*found)))
            return found;
        matrix<gr_complex> cleaned = fit.residual();
        double taken = 0.0;
        for (const fitted_echo& echo : fit.echoes())
            for (const bool image : { false, true })
                taken += give_up() ? 0.0 : take_error(echo, image, cleaned);
        if (give_up())
            return std::nullopt;
        if (taken == 0.0)
            return found;
        compute_map(cleaned);
        return test.strongest(map, fit.echoes());
    }

    //! Two echoes side by side can mimic one between them, so try the fit with one.
    bool merge_neighbours(const std::function<bool()>& give_up)
    {
        const std::vector<fitted_echo> echoes = fit.echoes();
        for (size_t k = 0; k < echoes.size() && !budget.is_spent() && !give_up(); ++k) {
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
            matrix<gr_complex> residual = fit.residual();
            const double array_allows =
                std::min(least_gain_over_array_error * take_error(*host, false, residual),
                         most_array_error * host->energy);
            const double cost = fit.cost();
            const double noise_allows = least_energy(echoes[k], {});
            fit.refine(all_but(echoes, k));
            const double errors_allow = 0.9 * test.model_error(echoes[k], fit.echoes()) *
                                        echoes[k].own_energy / echoes[k].energy;
            if (fit.cost() - cost <
                std::max({ noise_allows, errors_allow, array_allows }))
                return true;
            fit.refine(echoes);
        }
        return false;
    }

    void settle(std::vector<fitted_echo> start, const std::function<bool()>& give_up)
    {
        refit(std::move(start));
        while (!give_up() && (drop_weakest() || merge_neighbours(give_up))) {
        }
    }

    // The fit keeps an echo more readily than the map admits one: it knows neither a
    // beam's own noise nor the sidelobes of array errors. A false alarm that it started
    // from could live long enough to become a track, so a weak echo must be found twice.
    std::vector<fitted_echo> trusted_echoes() const
    {
        const double sure = least_sure_echo * test.factor() * fit.noise_power();
        std::vector<fitted_echo> trusted;
        for (const fitted_echo& echo : fit.echoes())
            if (echo.own_energy > sure ||
                std::any_of(earlier.begin(), earlier.end(), [&](const auto& before) {
                    return share_a_cell(before, echo);
                }))
                trusted.push_back(echo);
        return trusted;
    }

    void search(const std::function<bool()>& give_up)
    {
        budget.earn();
        fit.set_noise_power(noise);
        settle(has_fit ? carried : std::vector<fitted_echo>(), give_up);
        bool may_split_echoes = true;
        for (int tries = 0; tries < 2 * options.max_detections && !give_up(); ++tries) {
            if (!budget.has_savings())
                return;
            std::vector<fitted_echo> echoes = fit.echoes();
            auto found = strongest_left(may_split_echoes, give_up);
            if (!found)
                return;
            const double cost = fit.cost();
            const double threshold = test.factor() * fit.noise_power();
            const size_t known = echoes.size();
            const bool is_split = is_beside_an_echo(*found);
            found->delay = map.unfolded_delay(*found, threshold);
            echoes.emplace_back();
            static_cast<echo_position&>(echoes.back()) = *found;
            settle(std::move(echoes), give_up);
            if (fit.echoes().size() > static_cast<size_t>(options.max_detections)) {
                echoes = fit.echoes();
                std::sort(echoes.begin(), echoes.end(), [](const auto& a, const auto& b) {
                    return a.energy > b.energy;
                });
                echoes.pop_back();
                refit(std::move(echoes));
            }
            const bool is_vain =
                fit.echoes().size() <= known && fit.cost() > cost - threshold;
            // A weaker reflector may lie under the array error that was just tried.
            if (is_vain && !(is_split && std::exchange(may_split_echoes, false)))
                return;
        }
    }

    detection describe(const fitted_echo& echo, double sinr) const
    {
        const auto deviation = [&](double variance) {
            return std::sqrt(variance * fit.noise_power());
        };
        const double cosine = std::sqrt(std::max(1.0 - echo.sine * echo.sine, 1e-4));
        detection found;
        found.angle_deg = to_degrees(std::asin(echo.sine));
        found.power_db = std::clamp(to_db(std::norm(echo.amplitude)), -200.0, 100.0);
        found.range_m = std::max(echo.delay, 0.0) * metres_per_sample;
        found.velocity_mps = -echo.doppler * mps_per_cycle;
        found.snr_db = to_db(echo.energy / fit.noise_power());
        found.sinr_db = to_db(sinr);
        found.angle_std_deg =
            std::min(to_degrees(deviation(echo.variance.sine)) / cosine, 90.0);
        found.range_std_m =
            std::min(deviation(echo.variance.delay), 1.0) * metres_per_sample;
        found.velocity_std_mps = std::min(
            deviation(echo.variance.doppler) * mps_per_cycle, coverage.speed_cell_mps);
        return found;
    }

    coherent_interval interval;
    const detector_options& options;
    search_map map;
    work_budget budget;
    echo_fit fit;
    cfar test;
    const double metres_per_sample;
    const double mps_per_cycle;
    detector_coverage coverage;
    double noise = 1.0; //!< the power that the whitening assumes
    bool has_fit = false;
    std::vector<fitted_echo> earlier; //!< of the interval before
    std::vector<fitted_echo> carried; //!< where the next search starts
    cmatrix covariance;
};

reflector_detector::reflector_detector(const detector_options& options)
{
    options.validate();
    detector_options by_spacings = options;
    static_cast<array_geometry&>(by_spacings) = options.as_uniform_lines(detector_name);
    d_impl = std::make_unique<impl>(by_spacings);
}

reflector_detector::~reflector_detector() = default;
reflector_detector::reflector_detector(reflector_detector&&) noexcept = default;
reflector_detector&
reflector_detector::operator=(reflector_detector&&) noexcept = default;

detection_report reflector_detector::detect(const matrix<gr_complex>& received,
                                            const matrix<gr_complex>& sent,
                                            const std::vector<sample_span>& designed,
                                            const std::function<bool()>& give_up)
{
    impl& self = *d_impl;
    for (const sample_span& span : designed) {
        check_count("a span's first sample", span.first, 0, self.options.interval_len);
        check_count("a span's length", span.len, 0, self.options.interval_len);
    }
    if (!self.interval.load(received, sent)) {
        forget();
        return {};
    }
    const auto given_up = [&give_up] { return give_up && give_up(); };
    self.search(given_up);
    self.has_fit = !given_up();
    if (!self.has_fit)
        return {};
    self.carried = self.trusted_echoes();
    self.earlier = self.fit.echoes();

    const std::vector<int> blocks = sample_blocks(self.interval, designed);
    const std::vector<double> sinr = block_sinr(self.interval, self.fit, blocks);
    detection_report report;
    report.valid = true;
    for (size_t k = 0; k < sinr.size(); ++k)
        report.detections.push_back(self.describe(self.fit.echoes()[k], sinr[k]));
    std::sort(report.detections.begin(), report.detections.end(),
              [](const auto& a, const auto& b) { return a.snr_db > b.snr_db; });

    // A scene's noise is relative to a block's energy, so a transmitter that backs off
    // still gets true floors.
    self.covariance = sent_covariance(self.interval, blocks);
    double block_energy = 1e-30;
    for (int n = 0; n < self.options.n_tx; ++n)
        block_energy += self.covariance(n, n).real() * self.options.block_len;
    report.noise_db =
        std::clamp(to_db(self.fit.noise_power() / block_energy), -200.0, 100.0);
    return report;
}

void reflector_detector::forget()
{
    d_impl->has_fit = false;
    d_impl->earlier.clear();
    d_impl->budget.refill();
}

radar_picture reflector_detector::picture() const
{
    const impl& self = *d_impl;
    return self.has_fit ? draw_picture(self.interval, self.map, self.fit, self.covariance)
                        : radar_picture();
}

const detector_coverage& reflector_detector::coverage() const { return d_impl->coverage; }

void reflector_detector::set_false_alarm_probability(double probability)
{
    d_impl->test.set_false_alarm_probability(probability);
}

} // namespace gr::drip
