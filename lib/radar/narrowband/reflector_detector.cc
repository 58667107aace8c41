// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/reflector_detector.h>

#include "core/checks.h"
#include "core/units.h"
#include "radar/narrowband/echo_search.h"
#include "radar/narrowband/interval_figures.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

constexpr const char* detector_name = "the narrowband detector";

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
          search(interval),
          fit(search.fit()),
          metres_per_sample(speed_of_light_mps / 2 / settings.samp_rate),
          mps_per_cycle(speed_of_light_mps / 2 / settings.freq_hz * settings.samp_rate)
    {
        const search_grid& grid = search.map().grid();
        coverage = { metres_per_sample,
                     mps_per_cycle / options.interval_len,
                     metres_per_sample * search_grid::delay(grid.n_delays - 1),
                     mps_per_cycle * grid.doppler(grid.n_dopplers - 1),
                     metres_per_sample * options.block_len,
                     metres_per_sample * interval.max_delay(),
                     mps_per_cycle / 2 / grid.segment_len,
                     grid.n_cells() };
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
    echo_search search;
    const echo_fit& fit;
    const double metres_per_sample;
    const double mps_per_cycle;
    detector_coverage coverage;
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
    if (!self.search.run([&give_up] { return give_up && give_up(); }))
        return {};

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

void reflector_detector::forget() { d_impl->search.forget(); }

radar_picture reflector_detector::picture() const
{
    const impl& self = *d_impl;
    return self.search.has_fit()
               ? draw_picture(self.interval, self.search.map(), self.fit, self.covariance)
               : radar_picture();
}

const detector_coverage& reflector_detector::coverage() const { return d_impl->coverage; }

void reflector_detector::set_false_alarm_probability(double probability)
{
    d_impl->search.set_false_alarm_probability(probability);
}

} // namespace gr::drip
