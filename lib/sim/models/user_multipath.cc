// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/user_multipath.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"
#include "sim/models/keyed_draws.h"
#include "sim/models/room_paths.h"

namespace gr::drip {

class user_multipath::source
{
public:
    virtual ~source() = default;
    //! Adds to \p taps, of which the first has the delay first_delay.
    virtual void add_taps(double time_s, tap_matrix& taps) const = 0;
    virtual rmatrix positions_m(double /*time_s*/) const { return {}; }

    int first_delay = 0;
    int n_taps = 1;
};

namespace {

constexpr uint64_t ageing_stream = 0xA6E5U << 16;

double mean_power_of(const channel_response& response)
{
    double sum = 0.0;
    for (const cmatrix& each : response)
        sum += energy(each) / static_cast<double>(each.size());
    return sum / static_cast<double>(response.size());
}

//! A given channel, or measured ones in turn.
class listed_paths : public user_multipath::source
{
public:
    listed_paths(std::vector<impulse_response> impulses, double interval_s)
        : d_impulses(std::move(impulses)), d_interval_s(interval_s)
    {
        int end = 1;
        for (const impulse_response& each : d_impulses) {
            first_delay = std::min(first_delay, each.first_delay);
            end = std::max(end, each.first_delay + static_cast<int>(each.taps.size()));
        }
        n_taps = end - first_delay;
    }

    void add_taps(double time_s, tap_matrix& taps) const override
    {
        const double position = std::fmod(std::max(time_s, 0.0) / d_interval_s,
                                          static_cast<double>(d_impulses.size()));
        const impulse_response& now = d_impulses[static_cast<size_t>(position)];
        int column = now.first_delay - first_delay;
        for (const cmatrix& tap : now.taps) {
            for (int row = 0; row < taps.rows(); ++row)
                taps(row, column) += gr_complex(tap.data()[row]);
            ++column;
        }
    }

private:
    std::vector<impulse_response> d_impulses;
    double d_interval_s;
};

/*!
 * Clarke's model: each tap is a sum of waves that meet a moving user from all around,
 * so that it keeps J0(2 pi speed time / wavelength) of itself. At time 0 the waves add up
 * to the downlink_channel's first draw.
 */
class ageing_paths : public user_multipath::source
{
public:
    ageing_paths(const user_multipath_options& options, double scattered_share)
        : d_n_tx(options.downlink.n_tx), d_scattered_share(scattered_share)
    {
        downlink_options rayleigh = options.downlink;
        rayleigh.model = "rayleigh";
        const downlink_channel scattered(rayleigh);
        n_taps = static_cast<int>(scattered.tap_powers().size());
        gaussian_noise random(rayleigh.seed, ageing_stream);
        const double most_hz = options.speed_mps * options.freq_hz / speed_of_light_mps;
        for (int user = 0; user < rayleigh.n_users; ++user)
            for (int tap = 0; tap < n_taps; ++tap)
                add_waves(scattered, user, tap, most_hz, random);
        if (options.downlink.model != "rician")
            return;
        const cmatrix sight = add_scaled(
            downlink_channel(options.downlink, options.reflectors).impulse().taps[0],
            -std::sqrt(scattered_share), scattered.impulse().taps[0]);
        for (int user = 0; user < rayleigh.n_users; ++user)
            d_waves.push_back({ user,
                                0,
                                most_hz * std::cos(std::arg(random.next())),
                                { sight.row(user), sight.row(user) + d_n_tx } });
    }

    void add_taps(double time_s, tap_matrix& taps) const override
    {
        add_delayed(time_s, taps, std::vector<int>(taps.rows() / d_n_tx));
    }

    //! \param columns that of each user's first tap
    void
    add_delayed(double time_s, tap_matrix& taps, const std::vector<int>& columns) const
    {
        for (const wave& each : d_waves) {
            const double cycles = each.doppler_hz * time_s;
            const gr_complex phasor = std::polar(
                1.0F, static_cast<float>(2 * pi * (cycles - std::floor(cycles))));
            for (int n = 0; n < d_n_tx; ++n)
                taps(each.user * d_n_tx + n, columns[each.user] + each.tap) +=
                    phasor * each.gains[n];
        }
    }

private:
    struct wave {
        int user;
        int tap;
        double doppler_hz;
        std::vector<gr_complex> gains; //!< from each antenna
    };

    void add_waves(const downlink_channel& start,
                   int user,
                   int tap,
                   double most_hz,
                   gaussian_noise& random)
    {
        const int n_waves = most_hz > 0.0 ? 16 : 1;
        const double rms = std::sqrt(start.tap_powers()[tap] / n_waves);
        cmatrix gains(n_waves, d_n_tx);
        std::vector<cdouble> missing(start.impulse().taps[tap].row(user),
                                     start.impulse().taps[tap].row(user) + d_n_tx);
        for (int k = 0; k < n_waves; ++k)
            for (int n = 0; n < d_n_tx; ++n)
                missing[n] -= gains(k, n) = rms * cdouble(random.next());
        const double offset = 0.5 + std::arg(random.next()) / (2 * pi);
        for (int k = 0; k < n_waves; ++k) {
            wave next{ user, tap, most_hz * std::cos(pi * (k + offset) / n_waves), {} };
            for (int n = 0; n < d_n_tx; ++n)
                next.gains.emplace_back(std::sqrt(d_scattered_share) *
                                        (gains(k, n) + missing[n] / (1.0 * n_waves)));
            d_waves.push_back(std::move(next));
        }
    }

    int d_n_tx;
    double d_scattered_share;
    std::vector<wave> d_waves;
};

double scattered_share_of(const downlink_options& downlink)
{
    return 1.0 / (from_db(downlink.k_factor_db) + 1.0);
}

/*!
 * The line of sight, a path by each wall, and one by each piece of furniture and each
 * part of a person. Ageing paths stand for all that has bounced more often.
 */
class paths_in_room : public user_multipath::source
{
public:
    explicit paths_in_room(const user_multipath_options& options)
        : d_room(options.room, options.downlink.seed),
          d_paths(options.room, options.freq_hz, options.samp_rate),
          d_array{ options.downlink.tx_array.value_or(antenna_array::uniform_line(
                       options.downlink.n_tx, options.downlink.tx_spacing)),
                   0.0, 0.0 },
          d_n_tx(options.downlink.n_tx),
          d_speed_mps(options.speed_mps)
    {
        place_users(options);
        first_delay = -path_half_taps;
        n_taps = d_paths.n_taps(d_array, d_users[0].antenna);
        double traced_share = 1.0;
        if (options.downlink.delay_spread_s > 0.0) {
            traced_share -= scattered_share_of(options.downlink);
            n_taps += d_diffuse.emplace(options, 1 - traced_share).n_taps;
        }
        d_at_rest = tap_matrix(options.downlink.n_users * d_n_tx, n_taps);
        add_fixed_paths(0.0, d_at_rest);
        level_users(options, traced_share);
        d_at_rest = tap_matrix(d_at_rest.rows(), n_taps);
        add_fixed_paths(0.0, d_at_rest);
    }

    void add_taps(double time_s, tap_matrix& taps) const override
    {
        if (d_speed_mps > 0.0)
            add_fixed_paths(time_s, taps);
        else
            std::transform(taps.begin(), taps.end(), d_at_rest.begin(), taps.begin(),
                           std::plus());
        const std::vector<scatterer> bodies = d_room.bodies(time_s);
        for (int user = 0; user < static_cast<int>(d_users.size()); ++user)
            d_paths.add_scattered(bodies, d_array, antenna_of(user, time_s), false, taps,
                                  user * d_n_tx);
        if (d_diffuse)
            d_diffuse->add_delayed(time_s, taps, d_sight_columns);
    }

    rmatrix positions_m(double time_s) const override
    {
        rmatrix positions(static_cast<int>(d_users.size()), 2);
        for (int user = 0; user < positions.rows(); ++user) {
            const plane_vector here = antenna_of(user, time_s).centre;
            positions(user, 0) = here.real();
            positions(user, 1) = here.imag();
        }
        return positions;
    }

private:
    //! A moving user goes round a circle of this radius, through its given position.
    static constexpr double circle_m = 0.5;

    struct placed_user {
        room_paths::antennas antenna;
        plane_vector radius; //!< from the circle's centre, at the start
    };

    void place_users(const user_multipath_options& options)
    {
        const int n_users = options.downlink.n_users;
        const uint64_t seed = options.downlink.seed;
        const rmatrix& given = options.positions_m;
        options.room.check_points("users.positions_m", given, 2);
        if (!given.empty())
            check_count("the length of users.positions_m, with a row per user,",
                        given.rows(), n_users, n_users);
        for (int user = 0; user < n_users; ++user) {
            const auto drawn_for = [&](uint64_t what) {
                return draw({ seed, what, static_cast<uint64_t>(user) });
            };
            // Drawn users stand side by side, each in a strip of the room's middle.
            const double across =
                (user + 0.5 + 0.3 * drawn_for(drawn::user_angle)) / n_users - 0.5;
            const double ahead = 0.45 + 0.2 * drawn_for(drawn::user_range);
            const plane_vector here =
                given.empty() ? plane_vector(0.8 * across * options.room.width_m,
                                             ahead * options.room.depth_m)
                              : plane_vector(given(user, 0), given(user, 1));
            d_users.push_back(
                { { antenna_array::uniform_line(1), here, 0.0 },
                  std::polar(circle_m, pi * drawn_for(drawn::user_heading)) });
            d_sight_columns.push_back(
                path_half_taps +
                static_cast<int>(std::lround(std::abs(here) / speed_of_light_mps *
                                             options.samp_rate)));
        }
    }

    //! Gives each user the antenna gain at which its paths start with \p power.
    void level_users(const user_multipath_options& options, double power)
    {
        const channel_response start =
            impulse_of(d_at_rest, d_n_tx, first_delay)
                .on(options.downlink.subcarriers, options.downlink.block_len);
        for (size_t user = 0; user < d_users.size(); ++user) {
            double sum = 0.0;
            for (const cmatrix& each : start)
                for (int n = 0; n < d_n_tx; ++n)
                    sum += std::norm(each(static_cast<int>(user), n));
            d_users[user].antenna.gain_dbi =
                to_db(power) - to_db(sum / static_cast<double>(start.size() * d_n_tx));
        }
    }

    room_paths::antennas antenna_of(int user, double time_s) const
    {
        room_paths::antennas now = d_users[user].antenna;
        now.centre += d_users[user].radius *
                      (std::polar(1.0, d_speed_mps * time_s / circle_m) - 1.0);
        return now;
    }

    void add_fixed_paths(double time_s, tap_matrix& taps) const
    {
        for (int user = 0; user < static_cast<int>(d_users.size()); ++user) {
            const room_paths::antennas antenna = antenna_of(user, time_s);
            d_paths.add_sight(d_array, antenna, taps, user * d_n_tx);
            d_paths.add_scattered(d_room.furniture(), d_array, antenna, false, taps,
                                  user * d_n_tx);
        }
    }

    room d_room;
    room_paths d_paths;
    room_paths::antennas d_array;
    int d_n_tx;
    double d_speed_mps;
    std::vector<placed_user> d_users;
    std::vector<int> d_sight_columns;
    std::optional<ageing_paths> d_diffuse;
    tap_matrix d_at_rest;
};

} // namespace

user_multipath::user_multipath(const user_multipath_options& options) : d_options(options)
{
    const downlink_options& downlink = options.downlink;
    downlink.validate();
    check_subcarriers(downlink.subcarriers, downlink.block_len);
    check_range("freq_hz", options.freq_hz, 1e3, 1e12);
    check_range("speed_mps", options.speed_mps, 0.0, 100.0);
    check_range("response_interval_s", options.response_interval_s, 1e-6, 1e6);

    if (!options.responses.empty()) {
        std::vector<impulse_response> impulses;
        d_mean_power = 0.0;
        for (const channel_response& each : options.responses) {
            impulses.push_back(
                impulse_response::of(each, downlink.subcarriers, downlink.block_len));
            check_shape("a measured response", each[0], n_users(), n_tx());
            d_mean_power +=
                mean_power_of(each) / static_cast<double>(options.responses.size());
        }
        d_source = std::make_shared<listed_paths>(std::move(impulses),
                                                  options.response_interval_s);
        d_options.responses.clear();
        return;
    }
    if (downlink.model == "given")
        d_source = std::make_shared<listed_paths>(
            std::vector{ downlink_channel(downlink).impulse() }, 1.0);
    else if (options.room.is_set())
        d_source = std::make_shared<paths_in_room>(options);
    else
        d_source = std::make_shared<ageing_paths>(
            options, downlink.model == "rician" ? scattered_share_of(downlink) : 1.0);
    if (downlink.model == "given" || options.speed_mps == 0.0)
        d_mean_power = mean_power_of(response(0.0));
}

int user_multipath::first_delay() const { return d_source->first_delay; }

int user_multipath::n_taps() const { return d_source->n_taps; }

void user_multipath::write_taps(double time_s, matrix<gr_complex>& taps) const
{
    taps = tap_matrix(n_users() * n_tx(), n_taps());
    d_source->add_taps(check_range("time_s", time_s, -1e10, 1e10), taps);
}

impulse_response user_multipath::impulse(double time_s) const
{
    tap_matrix taps;
    write_taps(time_s, taps);
    return impulse_of(taps, n_tx(), first_delay());
}

channel_response user_multipath::response(double time_s) const
{
    return impulse(time_s).on(d_options.downlink.subcarriers,
                              d_options.downlink.block_len);
}

rmatrix user_multipath::positions_m(double time_s) const
{
    return d_source->positions_m(time_s);
}

double user_multipath::noise_power(double snr_db) const
{
    return n_tx() * d_mean_power / from_db(check_range("snr_db", snr_db, -100.0, 300.0));
}

} // namespace gr::drip
