// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/wideband/body_finder.h"

#include "core/units.h"

namespace gr::drip {
namespace {

// What a body may show beside its torso's peak, as shares of that peak's energy.
constexpr int main_lobe_bins = 1;
constexpr double main_lobe_share = 1.3;
constexpr double limb_speed_mps = 2.5; // against the torso
constexpr double limb_share = 0.35;
constexpr double far_speed_share = 0.03;
constexpr double hann_scalloping = 1.4; // an alias may peak between two bins
constexpr size_t most_bodies = 64;      // bounces and changes of the room included
constexpr double least_overlap_of_a_part = 0.7;
// A part that lies between two bodies' limbs, or beside an array's errors, seems to stand
// apart. This raises the fit's allowance for errors.
constexpr double error_margin = 3.0;

constexpr double least_moving_bins = 0.3;
constexpr double least_change_share = 0.05;
constexpr double least_change_over_noise = 10.0;

// What limits the accuracy, beside the noise.
constexpr double own_model_error = 0.003;
constexpr double neighbour_error = 0.05;
constexpr double velocity_error_bins = 0.2;
constexpr double hann_noise_bins = 1.5;

} // namespace

body_finder::body_finder(const range_axis& ranges,
                         const angle_axis& angles,
                         const point_fit& fit,
                         const doppler_search& search,
                         double speed_cell_mps)
    : d_ranges(ranges),
      d_angles(angles),
      d_fit(fit),
      d_search(search),
      d_speed_cell_mps(speed_cell_mps)
{
}

bool body_finder::is_part_of(const fitted_point& point, const torso& body) const
{
    return !point.is_bounce() && d_fit.overlap(point, body) > least_overlap_of_a_part;
}

//! What a body and its aliases may show, by the bins that lie between it and the torso.
std::vector<double> body_finder::shares_by_speed() const
{
    const auto own_share = [this](int bins) {
        return bins <= main_lobe_bins                      ? main_lobe_share
               : bins * d_speed_cell_mps <= limb_speed_mps ? limb_share
                                                           : far_speed_share;
    };
    std::vector<double> shares(2 * d_search.fastest_searched_bin() + 1);
    for (int bins = 0; bins < static_cast<int>(shares.size()); ++bins) {
        shares[bins] = own_share(bins);
        for (const doppler_alias& alias : d_search.aliases()) {
            const int apart = std::abs(bins - alias.bins);
            shares[bins] = std::max(
                shares[bins], std::min(hann_scalloping * alias.share, 1.0) *
                                  own_share(std::min(apart, d_search.n_bins() - apart)));
        }
    }
    return shares;
}

//! At its own speed.
double body_finder::spill(const torso& from, const torso& to) const
{
    // A weak part of a bounce may have been fitted as a direct echo, at any of its lobes.
    const double overlap = d_fit.overlap(from, to);
    const double in_place = from.is_bounce() ? overlap : overlap * overlap;
    return from.energy * (in_place + error_margin * d_fit.error_share(from, to.range));
}

std::vector<torso> body_finder::find() const
{
    std::vector<torso> points;
    const int fastest = d_search.fastest_searched_bin();
    for (int bin = -fastest; bin <= fastest; ++bin)
        for (const fitted_point& point : d_search.bin(bin).points)
            points.push_back({ point, bin });
    std::sort(points.begin(), points.end(),
              [](const torso& a, const torso& b) { return a.energy > b.energy; });

    const std::vector<double> shares = shares_by_speed();
    std::vector<torso> bodies;
    for (const torso& point : points) {
        double explained = 0.0;
        for (const torso& body : bodies)
            explained += shares[std::abs(body.bin - point.bin)] * spill(body, point);
        if (point.energy > explained && bodies.size() < most_bodies)
            bodies.push_back(point);
    }
    return bodies;
}

//! At the body's position, without the points that are others'.
gr_complex body_finder::amplitude_in(const doppler_bin& values, const torso& body) const
{
    gr_complex amplitude = d_fit.amplitude_at(values.left, body);
    for (const fitted_point& point : values.points)
        if (is_part_of(point, body))
            amplitude += d_fit.amplitude_from(point, body);
    return amplitude;
}

double body_finder::energy_in_bin(const torso& body, int bin) const
{
    return std::norm(amplitude_in(d_search.bin(bin), body));
}

double body_finder::neighbours_error(const torso& body) const
{
    double error = 0.0;
    for (const fitted_point& other : d_search.bin(body.bin).points)
        if (other.range != body.range || other.angle != body.angle)
            error += neighbour_error * std::norm(d_fit.amplitude_from(other, body));
    return error;
}

// Someone who crosses sideways has no speed to speak of. But a millimetre of range turns
// the echo by 14 degrees at 5.8 GHz, which shows from one interval to the next.
bool body_finder::is_moving(const torso& body,
                            const detection& seen,
                            const doppler_bin& still) const
{
    if (std::abs(seen.velocity_mps) > least_moving_bins * d_speed_cell_mps ||
        body.bin != 0)
        return true;
    if (still.left.empty())
        return false;
    const gr_complex now = amplitude_in(d_search.bin(0), body);
    return std::norm(now - amplitude_in(still, body)) >
           least_change_share * std::norm(now) +
               least_change_over_noise *
                   (d_search.noise_at(body) + neighbours_error(body));
}

detection
body_finder::locate(const fitted_point& point, double energy, double disturbance) const
{
    // The Cramer-Rao bound, from how fast the response changes along an axis.
    const auto deviation = [&](double sharpness, double most) {
        return std::min(std::sqrt(disturbance / (2 * energy * sharpness + 1e-60)), most);
    };
    const int near_steps = std::max(d_angles.steps_per_beam() / 3, 1);
    const int beside = d_angles.inside(
        point.angle + (2 * point.angle < d_angles.size() ? near_steps : -near_steps));
    const double angle_sharpness =
        std::max(1.0 - d_angles.overlap(point.angle, beside), 0.0) /
        std::pow(near_steps * d_angles.step_deg() + 1e-9, 2);
    const double gain = d_ranges.gain(point.range) * d_angles.gain(point.angle);

    detection found;
    found.angle_deg = std::min(d_angles.angle_deg(point.angle), d_angles.max_angle_deg());
    found.range_m = d_ranges.range_m(point.range);
    found.power_db = std::clamp(to_db(energy / (gain * gain + 1e-30)), -200.0, 100.0);
    found.angle_std_deg = deviation(angle_sharpness, d_angles.cell_deg());
    found.range_std_m = deviation(d_ranges.sharpness_per_m2(), d_ranges.cell_m());
    found.velocity_std_mps = velocity_error_bins * d_speed_cell_mps;
    return found;
}

detection body_finder::describe(const torso& body) const
{
    const double noise = d_search.noise_at(body);
    const double disturbance =
        noise + own_model_error * body.energy + neighbours_error(body);

    const double slower = std::sqrt(energy_in_bin(body, body.bin - 1));
    const double peak = std::sqrt(energy_in_bin(body, body.bin));
    const double faster = std::sqrt(energy_in_bin(body, body.bin + 1));
    const double energy =
        (slower * slower + peak * peak + faster * faster) / hann_noise_bins;
    detection found = locate(body, energy, disturbance);
    // Exact for one tone under a Hann window.
    const double offset = 2 * (faster - slower) / (slower + 2 * peak + faster + 1e-30);
    double bins = body.bin + std::clamp(offset, -1.0, 1.0);
    if (d_search.frame_step() > 1)
        bins = std::remainder(bins, 2 * d_search.unambiguous_bins());
    found.velocity_mps = bins * d_speed_cell_mps;
    found.snr_db = to_db(energy / noise);
    found.sinr_db = to_db(energy / noise * d_search.noise_gain());
    found.micro_doppler_db.resize(2 * d_search.fastest_bin() + 1);
    const int fastest = d_search.fastest_searched_bin();
    for (int bin = -fastest; bin <= fastest; ++bin)
        found.micro_doppler_db[d_search.fastest_bin() + bin] =
            static_cast<float>(to_db(energy_in_bin(body, bin) / noise));
    return found;
}

} // namespace gr::drip
