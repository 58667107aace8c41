// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sensing_messages.h"

#include "common/checks.h"

#include <gnuradio/drip/limits.h>

#include <array>

namespace gr::drip {
namespace {

template <typename Record>
using named_field = std::pair<const char*, double Record::*>;

constexpr std::array<named_field<reflector>, 4> reflector_fields = { {
    { "angles_deg", &reflector::angle_deg },
    { "ranges_m", &reflector::range_m },
    { "velocities_mps", &reflector::velocity_mps },
    { "powers_db", &reflector::power_db },
} };

constexpr std::array<named_field<detection>, 5> detection_fields = { {
    { "snr_db", &detection::snr_db },
    { "sinr_db", &detection::sinr_db },
    { "angle_stds_deg", &detection::angle_std_deg },
    { "range_stds_m", &detection::range_std_m },
    { "velocity_stds_mps", &detection::velocity_std_mps },
} };

constexpr std::array<named_field<interval_info>, 4> interval_fields = { {
    { "time_s", &interval_info::time_s },
    { "duration_s", &interval_info::duration_s },
    { "range_cell_m", &interval_info::range_cell_m },
    { "speed_cell_mps", &interval_info::speed_cell_mps },
} };

template <typename Record, typename Field>
std::vector<double> values_of(const std::vector<Record>& records, Field field)
{
    std::vector<double> values(records.size());
    for (size_t i = 0; i < records.size(); ++i)
        values[i] = static_cast<double>(records[i].*field);
    return values;
}

} // namespace

pmt::pmt_t detections_message::message() const
{
    dict_writer dict;
    for (const auto& [key, field] : interval_fields)
        dict.number(key, interval.*field);
    for (const auto& [key, field] : reflector_fields)
        dict.numbers(key, values_of(detections, field));
    for (const auto& [key, field] : detection_fields)
        dict.numbers(key, values_of(detections, field));
    if (picture)
        dict.value("maps", *picture);
    return dict.number("noise_db", noise_db).count("sounding", sounding).dict();
}

detections_message detections_message::parse(const pmt::pmt_t& message)
{
    const dict_reader dict(message);
    detections_message parsed;
    for (const auto& [key, field] : interval_fields)
        parsed.interval.*field = dict.required_number(key);
    parsed.noise_db =
        check_range("noise_db", dict.required_number("noise_db"), -200, 100);
    parsed.sounding = dict.number("sounding").value_or(0.0) != 0.0;
    parsed.picture = dict.find("maps");

    const std::vector<double> none;
    const int count =
        check_count("the length of angles_deg",
                    dict.numbers("angles_deg").value_or(none).size(), 0, max_reflectors);
    parsed.detections.resize(count);
    const auto read = [&](const std::string& key, double detection::*field) {
        const std::vector<double> values = dict.numbers(key).value_or(none);
        check_count("the length of " + key, values.size(), count, count);
        for (int i = 0; i < count; ++i)
            parsed.detections[i].*field = values[i];
    };
    for (const auto& [key, field] : reflector_fields)
        read(key, field);
    for (const auto& [key, field] : detection_fields)
        read(key, field);
    return parsed;
}

pmt::pmt_t make_picture_message(const radar_picture& picture,
                                const detector_coverage& coverage,
                                const papr_reading& papr)
{
    const auto floats = [](const auto& values) {
        return pmt::init_f32vector(values.size(), values.data());
    };
    return dict_writer()
        .count("n_ranges", picture.range_doppler_db.rows())
        .number("max_range_m", coverage.max_range_m)
        .number("max_speed_mps", coverage.max_speed_mps)
        .value("range_doppler_db", floats(picture.range_doppler_db))
        .value("range_angle_db", floats(picture.range_angle_db))
        .value("beampattern_db", floats(picture.beampattern_db))
        .number("papr_db", papr.papr_db)
        .numbers("levels_db", papr.levels_db)
        .numbers("ccdf", papr.ccdf)
        .dict();
}

dict_writer write_tracks(const std::vector<track>& tracks)
{
    std::vector<double> is_target(tracks.size());
    for (size_t i = 0; i < tracks.size(); ++i)
        is_target[i] = tracks[i].kind == track_kind::target;
    dict_writer dict;
    for (const auto& [key, field] : reflector_fields)
        dict.numbers(key, values_of(tracks, field));
    return dict.numbers("ids", values_of(tracks, &track::id))
        .numbers("is_target", is_target)
        .numbers("pinned", values_of(tracks, &track::pinned))
        .numbers("misses", values_of(tracks, &track::misses))
        .numbers("angle_rates_deg_per_s", values_of(tracks, &track::angle_rate_deg_per_s))
        .numbers("sinr_db", values_of(tracks, &track::sinr_db));
}

} // namespace gr::drip
