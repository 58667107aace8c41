// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages/sensing_messages.h"

#include "core/checks.h"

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

// Only the wideband detector sends these.
constexpr std::array<named_field<interval_info>, 3> sector_fields = { {
    { "min_angle_deg", &interval_info::min_angle_deg },
    { "max_angle_deg", &interval_info::max_angle_deg },
    { "angle_cell_deg", &interval_info::angle_cell_deg },
} };

constexpr std::array<named_field<track>, 4> plane_fields = { {
    { "xs_m", &track::x_m },
    { "ys_m", &track::y_m },
    { "vxs_mps", &track::vx_mps },
    { "vys_mps", &track::vy_mps },
} };

constexpr int most_speeds = 4096;

//! A row per record, of zeros if it has no spectrum.
template <typename Record>
void write_spectra(dict_writer& dict, const std::vector<Record>& records, int n_speeds)
{
    std::vector<float> rows(records.size() * n_speeds);
    for (size_t i = 0; i < records.size(); ++i)
        if (static_cast<int>(records[i].micro_doppler_db.size()) == n_speeds)
            std::copy_n(records[i].micro_doppler_db.begin(), n_speeds,
                        &rows[i * n_speeds]);
    dict.count("n_speeds", n_speeds)
        .value("micro_doppler_db", pmt::init_f32vector(rows.size(), rows));
}

void write_rate_fields(dict_writer& dict, const detections_message& found)
{
    dict.count("frame_step", found.interval.frame_step)
        .number("unambiguous_speed_mps", found.interval.unambiguous_speed_mps)
        .count("missed_intervals", found.missed_intervals);
}

void read_rate_fields(const dict_reader& dict, detections_message& parsed)
{
    if (dict.find("frame_step"))
        parsed.interval.frame_step = dict.required_count("frame_step", 1, INT32_MAX);
    parsed.interval.unambiguous_speed_mps =
        dict.number("unambiguous_speed_mps").value_or(0.0);
    if (dict.find("missed_intervals"))
        parsed.missed_intervals = dict.required_count("missed_intervals", 0, INT32_MAX);
}

std::vector<double>
read_column(const dict_reader& dict, const std::string& key, int count)
{
    std::vector<double> values = dict.numbers(key).value_or(std::vector<double>());
    check_count("the length of " + key, values.size(), count, count);
    return values;
}

void read_wideband_fields(const dict_reader& dict, detections_message& parsed)
{
    parsed.n_speeds = dict.required_count("n_speeds", 1, most_speeds);
    for (const auto& [key, field] : sector_fields)
        parsed.interval.*field = dict.required_number(key);
    const int count = static_cast<int>(parsed.detections.size());
    const std::vector<double> is_static = read_column(dict, "is_static", count);
    const std::vector<double> among_bounces = read_column(dict, "among_bounces", count);
    const std::vector<double> offsets_db = read_column(dict, "scene_offsets_db", count);
    const auto spectra = dict.find("micro_doppler_db");
    if (!spectra || !pmt::is_f32vector(*spectra) ||
        pmt::length(*spectra) != static_cast<size_t>(count) * parsed.n_speeds)
        throw std::invalid_argument(
            "micro_doppler_db must be an f32vector of n_speeds values per detection");
    const std::vector<float> rows = pmt::f32vector_elements(*spectra);
    for (int i = 0; i < count; ++i) {
        detection& seen = parsed.detections[i];
        seen.is_static = is_static[i] != 0.0;
        seen.among_bounces = among_bounces[i] != 0.0;
        seen.scene_offset_db = offsets_db[i];
        seen.micro_doppler_db.assign(rows.begin() + i * parsed.n_speeds,
                                     rows.begin() + (i + 1) * parsed.n_speeds);
    }
}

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
    if (n_speeds > 0) {
        for (const auto& [key, field] : sector_fields)
            dict.number(key, interval.*field);
        dict.numbers("is_static", values_of(detections, &detection::is_static))
            .numbers("among_bounces", values_of(detections, &detection::among_bounces))
            .numbers("scene_offsets_db",
                     values_of(detections, &detection::scene_offset_db));
        write_spectra(dict, detections, n_speeds);
    }
    write_rate_fields(dict, *this);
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
    read_rate_fields(dict, parsed);

    const std::vector<double> none;
    const int count =
        check_count("the length of angles_deg",
                    dict.numbers("angles_deg").value_or(none).size(), 0, max_reflectors);
    parsed.detections.resize(count);
    const auto read = [&](const std::string& key, double detection::*field) {
        const std::vector<double> values = read_column(dict, key, count);
        for (int i = 0; i < count; ++i)
            parsed.detections[i].*field = values[i];
    };
    for (const auto& [key, field] : reflector_fields)
        read(key, field);
    for (const auto& [key, field] : detection_fields)
        read(key, field);
    if (dict.find("n_speeds"))
        read_wideband_fields(dict, parsed);
    return parsed;
}

pmt::pmt_t skipped_message::message() const
{
    return dict_writer().count("frame", frame).count("items", items).dict();
}

skipped_message skipped_message::parse(const pmt::pmt_t& message)
{
    constexpr double largest = 0x1p53; // whole numbers are exact up to here
    const dict_reader dict(message);
    return { static_cast<int64_t>(
                 check_range("frame", dict.required_number("frame"), 0.0, largest)),
             static_cast<uint64_t>(
                 check_range("items", dict.required_number("items"), 0.0, largest)) };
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

dict_writer write_tracks(const std::vector<track>& tracks,
                         const detections_message& found)
{
    std::vector<double> is_target(tracks.size());
    for (size_t i = 0; i < tracks.size(); ++i)
        is_target[i] = tracks[i].kind == track_kind::target;
    dict_writer dict;
    for (const auto& [key, field] : reflector_fields)
        dict.numbers(key, values_of(tracks, field));
    for (const auto& [key, field] : plane_fields)
        dict.numbers(key, values_of(tracks, field));
    if (found.n_speeds > 0) {
        write_spectra(dict, tracks, found.n_speeds);
        dict.number("max_speed_mps",
                    (found.n_speeds - 1) / 2.0 * found.interval.speed_cell_mps);
    }
    write_rate_fields(dict, found);
    return dict.numbers("ids", values_of(tracks, &track::id))
        .numbers("is_target", is_target)
        .numbers("pinned", values_of(tracks, &track::pinned))
        .numbers("misses", values_of(tracks, &track::misses))
        .numbers("angle_rates_deg_per_s", values_of(tracks, &track::angle_rate_deg_per_s))
        .numbers("sinr_db", values_of(tracks, &track::sinr_db));
}

pmt::pmt_t make_estimate_message(const matrix<gr_complex>& channel,
                                 const frame_layout& layout,
                                 int64_t number)
{
    std::vector<gr_complex> values(channel.size());
    for (int path = 0; path < channel.rows(); ++path)
        for (int k = 0; k < channel.cols(); ++k)
            values[k * channel.rows() + path] = channel(path, k);
    return pmt::cons(dict_writer()
                         .count("number", number)
                         .number("time_s", static_cast<double>(number) * layout.frame_s())
                         .count("n_subcarriers", channel.cols())
                         .count("n_rx", channel.rows() / layout.n_tx)
                         .count("n_tx", layout.n_tx)
                         .dict(),
                     pmt::init_c32vector(values.size(), values));
}

} // namespace gr::drip
