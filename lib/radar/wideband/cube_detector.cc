// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/cube_detector.h>

#include "core/checks.h"
#include "core/units.h"
#include "dsp/stream_math.h"
#include "radar/wideband/body_finder.h"
#include "radar/wideband/cube_picture.h"
#include "radar/wideband/row_products.h"
#include "radar/wideband/static_room.h"
#include "radar/wideband/stop_memory.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {
namespace {

constexpr double room_speed_mps = 4.0;
constexpr int most_static_echoes = 8;
constexpr int searches_per_static_fit = 8;
// Static echoes are fitted behind a notch on the leakage, which is far stronger.
constexpr double leakage_notch_depth = 1e-3;
constexpr double earliest_leakage_cells = -0.1;
constexpr double latest_leakage_cells = 0.5;
constexpr double least_static_snr = 100.0;
constexpr double bounce_memory_searches = 16.0;
constexpr double least_bounce_share = 0.4;
constexpr double largest_cube_values = 1 << 26; // an interval's, in the delay modes

double speed_cell_of(const cube_options& options)
{
    return speed_of_light_mps / options.freq_hz / 2 * options.burst_rate_hz /
           options.interval_bursts;
}

int fastest_bin_of(const cube_options& options)
{
    const double cell_mps = speed_cell_of(options);
    const int last = (options.interval_bursts - 1) / 2;
    const double speed_mps =
        options.max_speed_mps > 0.0
            ? check_range("max_speed_mps, at this burst rate,", options.max_speed_mps,
                          0.0, cell_mps * options.interval_bursts / 2)
            : room_speed_mps;
    return static_cast<int>(std::min<double>(std::ceil(speed_mps / cell_mps), last));
}

} // namespace

void cube_options::validate() const
{
    array_geometry::validate();
    check_range("freq_hz", freq_hz, 1e6, 1e12);
    check_count("the number of offsets_hz", static_cast<long long>(offsets_hz.size()), 8,
                max_block_len);
    for (const double offset_hz : offsets_hz)
        check_range("each of offsets_hz", offset_hz, -freq_hz, freq_hz);
    check_range("burst_rate_hz", burst_rate_hz, 1e-3, 1e9);
    check_count("the number of bursts in an interval", interval_bursts, 16, 4096);
    check_range("min_range_m", min_range_m, 0.0, 1e7);
    check_range("max_range_m", max_range_m, 0.0, 1e7);
    check_range("max_speed_mps", max_speed_mps, 0.0, 1e4);
    check_range("false_alarm_probability", false_alarm_probability, 1e-15, 1e-2);
    check_range("dynamic_range_db", dynamic_range_db, 10.0, 100.0);
    check_count("static_echoes", static_echoes, 0, most_static_echoes);
    check_count("max_detections", max_detections, 1, max_reflectors - static_echoes);
    check_range("room_rejection_db", room_rejection_db, 10.0, 200.0);
    check_range("room_memory_s", room_memory_s, 1e-3, 1e6);
    check_range("longest_stop_s", longest_stop_s, 0.0, 1e6);
}

struct cube_detector::impl {
    explicit impl(const cube_options& settings)
        : options(settings),
          ranges(options),
          angles(options),
          room(ranges, options.n_rx, options.n_tx),
          fit(ranges, angles, options.dynamic_range_db, options.reject_bounces),
          doppler(options, fit, fastest_bin_of(options)),
          finder(ranges, angles, fit, doppler, speed_cell_of(options)),
          stops(options.longest_stop_s),
          leakage_notch(ranges.notch(earliest_leakage_cells * ranges.cell_m(),
                                     latest_leakage_cells * ranges.cell_m(),
                                     leakage_notch_depth)),
          static_ranges(ranges.filtered(leakage_notch)),
          bursts(options.interval_bursts)
    {
        check_range("the product of antennas, range cells and bursts in an interval",
                    1.0 * angles.n_paths() * ranges.n_modes() * options.interval_bursts,
                    0.0, largest_cube_values);
        update_coverage();
    }

    void update_coverage()
    {
        const double cell_mps = speed_cell_of(options);
        coverage = { ranges.cell_m(),
                     cell_mps,
                     ranges.max_range_m(),
                     cell_mps * doppler.fastest_bin(),
                     ranges.unambiguous_range_m(),
                     ranges.unambiguous_range_m(),
                     cell_mps * doppler.unambiguous_bins(),
                     static_cast<size_t>(fit.n_rows()) * angles.n_beams() *
                         (2 * doppler.fastest_searched_bin() + 1),
                     angles.min_angle_deg(),
                     angles.max_angle_deg(),
                     angles.cell_deg(),
                     doppler.frame_step() };
    }

    void push(snapshot burst)
    {
        bursts.pop_front();
        bursts.push_back(std::move(burst));
    }

    //! Moves this share of \p mean from the bursts that are held into the room.
    void learn(snapshot mean, double share)
    {
        for (gr_complex& value : mean)
            value *= static_cast<float>(share);
        room.learn(mean);
        for (snapshot& burst : bursts)
            add_row(burst.data(), -1.0F, mean.data(), static_cast<int>(burst.size()));
    }

    bool is_in_range(const detection& found) const
    {
        return found.range_m >= options.min_range_m &&
               found.range_m <= ranges.max_range_m();
    }

    void note_bounces(const std::vector<torso>& echoes)
    {
        const bool has_bounce =
            std::any_of(echoes.begin(), echoes.end(), [this](const torso& echo) {
                return echo.is_bounce() &&
                       ranges.range_m(echo.range) > options.min_range_m;
            });
        const double weight =
            1.0 / std::min(static_cast<double>(searches + 1), bounce_memory_searches);
        bounce_share += weight * ((has_bounce ? 1.0 : 0.0) - bounce_share);
    }

    //! \param stopped receives those that the room must not learn
    std::vector<detection> find_movers(double elapsed_s, std::vector<torso>& stopped)
    {
        std::vector<torso> bodies;
        std::vector<detection> found;
        std::vector<bool> is_moving;
        const std::vector<torso> echoes = finder.find();
        note_bounces(echoes);
        for (const torso& body : echoes) {
            if (body.is_bounce())
                continue;
            detection seen = finder.describe(body);
            seen.among_bounces = bounce_share > least_bounce_share;
            if (!is_in_range(seen))
                continue;
            bodies.push_back(body);
            is_moving.push_back(finder.is_moving(body, seen, still));
            found.push_back(std::move(seen));
        }
        using verdict = stop_memory::verdict;
        const auto verdicts = stops.judge(found, is_moving, elapsed_s);
        std::vector<detection> movers;
        for (size_t i = 0; i < found.size(); ++i) {
            if (verdicts[i] == verdict::stopped)
                stopped.push_back(bodies[i]);
            if (verdicts[i] != verdict::room &&
                static_cast<int>(movers.size()) < options.max_detections)
                movers.push_back(std::move(found[i]));
        }
        return movers;
    }

    //! Learns this share of bin 0, but for \p stopped, and keeps the rest as `still`.
    void learn_around(const std::vector<torso>& stopped, double share)
    {
        still = doppler.bin(0);
        snapshot mean = still.values;
        const auto kept = static_cast<float>(1.0 - share);
        for (gr_complex& value : still.left)
            value *= kept;
        for (fitted_point& point : still.points) {
            if (std::any_of(stopped.begin(), stopped.end(), [&](const torso& body) {
                    return body.range == point.range && body.angle == point.angle;
                })) {
                fit.add(mean, point, -1.0F);
                continue;
            }
            point.amplitude *= kept;
            point.twin_amplitude *= kept;
            point.energy *= kept * kept;
        }
        learn(std::move(mean), share);
    }

    void find_static_echoes()
    {
        const point_fit behind_notch(static_ranges, angles, options.dynamic_range_db,
                                     false);
        snapshot left = apply_filter(leakage_notch, room.modes());
        const matrix<float> thresholds(
            fit.n_rows(), angles.n_beams(),
            static_cast<float>(least_static_snr * doppler.usual_noise()));
        // Some points go to what the notch leaves of the leakage.
        std::vector<fitted_point> points = behind_notch.fit(
            left, behind_notch.map(left), thresholds, 2 * options.static_echoes);
        static_echoes.clear();
        for (const fitted_point& point : points) {
            const double energy =
                point.energy *
                std::pow(ranges.gain(point.range) / static_ranges.gain(point.range), 2);
            const double noise = doppler.noise_at(point);
            detection echo = finder.locate(point, energy, noise + 0.01 * energy);
            echo.is_static = true;
            echo.snr_db = to_db(energy / noise);
            echo.sinr_db = to_db(energy / noise * doppler.noise_gain());
            echo.scene_offset_db = -options.room_rejection_db;
            if (is_in_range(echo) &&
                echo.range_m > latest_leakage_cells * ranges.cell_m())
                static_echoes.push_back(echo);
        }
        std::sort(static_echoes.begin(), static_echoes.end(),
                  [](const auto& a, const auto& b) { return a.power_db > b.power_db; });
        static_echoes.resize(
            std::min<size_t>(static_echoes.size(), options.static_echoes));
    }

    const cube_options options;
    const range_axis ranges;
    const angle_axis angles;
    static_room room;
    const point_fit fit;
    doppler_search doppler;
    const body_finder finder;
    stop_memory stops;
    const matrix<gr_complex> leakage_notch;
    const range_axis static_ranges;
    detector_coverage coverage;

    std::deque<snapshot> bursts; //!< without the room; an empty one is missing
    doppler_bin still;           //!< bin 0 of the next interval, if nothing moves
    double bursts_since_search = 0.0;
    int64_t searches = 0;
    double bounce_share = 0.0; //!< of the recent intervals, those with a wall bounce
    bool has_bins = false;
    std::vector<detection> static_echoes;
};

cube_detector::cube_detector(const cube_options& options)
{
    options.validate();
    d_impl = std::make_unique<impl>(options);
}

cube_detector::~cube_detector() = default;
cube_detector::cube_detector(cube_detector&&) noexcept = default;
cube_detector& cube_detector::operator=(cube_detector&&) noexcept = default;

void cube_detector::add(const matrix<gr_complex>& channel)
{
    impl& self = *d_impl;
    const int n_paths = self.angles.n_paths();
    const int n_offsets = self.ranges.n_offsets();
    check_count("the channel's number of paths", channel.rows(), n_paths, n_paths);
    check_count("the channel's number of frequencies", channel.cols(), n_offsets,
                n_offsets);
    const double total = stream_energy(channel.data(), channel.size());
    snapshot burst;
    if (total > 1e-20 && total < 1e20)
        burst = self.room.subtract(channel);
    self.push(std::move(burst));
    ++self.bursts_since_search;
}

void cube_detector::skip(int64_t n_bursts)
{
    impl& self = *d_impl;
    check_range("the number of bursts to skip", static_cast<double>(n_bursts), 0.0,
                INFINITY);
    for (int64_t i = 0; i < std::min<int64_t>(n_bursts, self.options.interval_bursts);
         ++i)
        self.push({});
    self.bursts_since_search += static_cast<double>(n_bursts);
}

detection_report cube_detector::search()
{
    impl& self = *d_impl;
    self.has_bins = self.doppler.transform(self.bursts);
    if (!self.has_bins)
        return {};
    self.update_coverage();
    // Bin 0 is the bursts' mean. The first interval's is all that is known of the room.
    if (self.searches == 0) {
        self.learn(self.doppler.bin(0).values, 1.0);
        self.doppler.transform(self.bursts);
    }
    const snapshot& room = self.room.modes();
    self.doppler.fit_bins(stream_energy(room.data(), room.size()) *
                          from_db(-self.options.room_rejection_db));
    const double elapsed_s =
        std::exchange(self.bursts_since_search, 0.0) / self.options.burst_rate_hz;
    std::vector<torso> stopped;

    detection_report report;
    report.valid = true;
    report.detections = self.find_movers(elapsed_s, stopped);
    report.noise_db = std::clamp(
        to_db(self.doppler.usual_noise() / self.doppler.noise_gain()), -200.0, 100.0);
    self.learn_around(stopped,
                      std::max(1.0 / static_cast<double>(self.searches + 1),
                               1.0 - std::exp(-elapsed_s / self.options.room_memory_s)));
    if (self.searches++ % searches_per_static_fit == 0)
        self.find_static_echoes();
    report.detections.insert(report.detections.end(), self.static_echoes.begin(),
                             self.static_echoes.end());
    return report;
}

void cube_detector::forget()
{
    impl& self = *d_impl;
    skip(self.options.interval_bursts);
    self.room.forget();
    self.stops.forget();
    self.still = {};
    self.searches = 0;
    self.has_bins = false;
}

matrix<gr_complex> cube_detector::smoothed_channel() const
{
    return d_impl->room.channel();
}

radar_picture cube_detector::picture() const
{
    const impl& self = *d_impl;
    return self.has_bins ? draw_cube(self.ranges, self.angles, self.fit, self.doppler)
                         : radar_picture();
}

const detector_coverage& cube_detector::coverage() const { return d_impl->coverage; }

void cube_detector::set_false_alarm_probability(double probability)
{
    d_impl->doppler.set_false_alarm_probability(probability);
}

} // namespace gr::drip
