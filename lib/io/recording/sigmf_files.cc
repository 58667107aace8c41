// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_files.h"

#include "core/checks.h"
#include "core/json_file.h"

#include <gnuradio/drip/limits.h>

#include <cstring>
#include <ctime>
#include <filesystem>
#include <iomanip>
#include <sstream>

namespace gr::drip {
namespace {

constexpr int64_t most_items = int64_t{ 1 } << 52;
//! The writer stops here, well before what the reader refuses.
constexpr size_t full_metadata_bytes = 200 << 20;

std::string utc_now()
{
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    std::tm parts{};
    gmtime_r(&now.tv_sec, &parts);
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::put_time(&parts, "%Y-%m-%dT%H:%M:%S.") << std::setfill('0')
         << std::setw(6) << now.tv_nsec / 1000 << 'Z';
    return text.str();
}

//! An object's text without its braces.
std::string fields_of(const json& object)
{
    const std::string text = dump_json(object);
    return text.substr(1, text.size() - 2);
}

//! SigMF allows samples inside another format's file. We would play the wrong bytes.
void refuse_foreign_layout(const json& object)
{
    for (const char* key : { "core:dataset", "core:header_bytes", "core:trailing_bytes" })
        if (object.contains(key) && object[key] != 0)
            throw std::invalid_argument(std::string(key) +
                                        " is not supported; the .sigmf-data file must "
                                        "hold the samples alone");
}

//! The item after an annotation's last; 0 if it does not say. Indices count from
//! core:offset, where a dataset is one of a series.
uint64_t end_of(const json& note, const json& global)
{
    const auto count = [](const json& object, const char* key) {
        const bool is_known = object.contains(key) && object[key].is_number_unsigned();
        return is_known ? std::min<uint64_t>(object[key].get<uint64_t>(), most_items) : 0;
    };
    const uint64_t length = count(note, "core:sample_count");
    const uint64_t end = length > 0 ? count(note, "core:sample_start") + length : 0;
    return end - std::min(end, count(global, "core:offset"));
}

void refuse_later_extension(const json& global)
{
    if (!global.contains("core:extensions"))
        return;
    for (const json& extension : json_list(global, "core:extensions"))
        if (extension.contains("name") && extension["name"] == "drip" &&
            json_text(extension, "version").rfind("1.", 0) != 0)
            throw std::invalid_argument("its drip extension has version " +
                                        json_text(extension, "version") +
                                        "; this gr-drip reads version 1");
}

} // namespace

std::string sigmf_base(const std::string& path)
{
    const std::filesystem::path name(path);
    const bool has_ending =
        name.extension() == ".sigmf-meta" || name.extension() == ".sigmf-data";
    return has_ending ? path.substr(0, path.rfind('.')) : path;
}

sigmf_writer::sigmf_writer(const std::string& path,
                           int n_channels,
                           double samp_rate,
                           double freq_hz,
                           const std::string& description)
    : d_base(sigmf_base(path)),
      d_n_channels(check_count("n_channels", n_channels, 1, max_antennas)),
      d_freq_hz(check_range("freq_hz", freq_hz, 0.0, 1e12)),
      d_captures{ { 0, capture{} } }
{
    const json extension = { { "name", "drip" },
                             { "version", "1.0.0" },
                             { "optional", true } };
    d_global_fields = fields_of(
        { { "core:datatype", "cf32_le" },
          { "core:version", "1.0.0" },
          { "core:num_channels", n_channels },
          { "core:sample_rate", check_range("samp_rate", samp_rate, 1.0, 1e12) },
          { "core:description", description },
          { "core:recorder", "gr-drip" },
          { "core:extensions", json::array({ extension }) } });
    d_data.open(d_base + ".sigmf-data", std::ios::binary);
    commit();
}

void sigmf_writer::write(const gr_complex* items, size_t n_items)
{
    if (std::string& datetime = d_captures.rbegin()->second.datetime;
        n_items > 0 && datetime.empty())
        datetime = utc_now();
    d_data.write(reinterpret_cast<const char*>(items),
                 static_cast<std::streamsize>(n_items * d_n_channels * sizeof(*items)));
    d_written += n_items;
}

void sigmf_writer::mark_time(const device_time& time)
{
    d_captures[d_written].time = time;
}

void sigmf_writer::annotate(const std::string& fields)
{
    d_annotations += std::string(d_annotations.empty() ? "\n" : ",\n") +
                     "{\"core:sample_start\":" + std::to_string(d_written) + "," +
                     fields + "}";
}

void sigmf_writer::mark_frame(const frame_info& frame, int n_items)
{
    annotate(fields_of({ { "core:sample_count", n_items },
                         { "core:label", to_string(frame.kind) },
                         { "drip:frame", frame.number } }));
}

void sigmf_writer::mark_settings(const std::string& settings)
{
    annotate(R"("core:label":"settings","drip:settings":)" + settings);
}

void sigmf_writer::commit()
{
    if (!d_data.flush())
        throw std::runtime_error("cannot write " + d_base +
                                 ".sigmf-data: " + std::strerror(errno));
    json captures = json::array();
    for (const auto& [item, began] : d_captures) {
        json fields = { { "core:sample_start", item }, { "core:frequency", d_freq_hz } };
        if (!began.datetime.empty())
            fields["core:datetime"] = began.datetime;
        if (began.time) {
            fields["drip:time_whole_s"] = began.time->whole_s;
            fields["drip:time_fraction_s"] = began.time->fraction_s;
        }
        captures.push_back(fields);
    }
    const std::string metadata =
        "{\"global\":{" + d_global_fields +
        ",\"drip:described_samples\":" + std::to_string(d_written) +
        "},\n\"captures\":" + dump_json(captures) + ",\n\"annotations\":[" +
        d_annotations + "]}\n";
    replace_file(d_base + ".sigmf-meta", metadata);
    if (metadata.size() > full_metadata_bytes)
        throw std::runtime_error(d_base + ".sigmf-meta has reached its limit of 200 MiB; "
                                          "the recording is whole up to here");
}

sigmf_index parse_sigmf(const std::string& metadata, int n_channels)
{
    const json file = parse_json(metadata);
    const json& global = json_member(file, "global");
    sigmf_index index;
    index.format = sample_format(json_text(global, "core:datatype"));
    refuse_foreign_layout(global);
    refuse_later_extension(global);
    const int64_t found = global.contains("core:num_channels")
                              ? json_count(global, "core:num_channels", 1, max_antennas)
                              : 1;
    check_count("core:num_channels", found, n_channels, n_channels);

    if (global.contains("drip:described_samples"))
        index.described_items =
            json_count(global, "drip:described_samples", 0, most_items);
    const auto start = [](const json& segment) {
        return json_count(segment, "core:sample_start", 0, most_items);
    };
    for (const json& capture : json_list(file, "captures")) {
        refuse_foreign_layout(capture);
        if (capture.contains("drip:time_whole_s"))
            index.times[start(capture)] = {
                static_cast<uint64_t>(json_count(capture, "drip:time_whole_s", 0,
                                                 int64_t(device_time::latest_s))),
                json_number(capture, "drip:time_fraction_s", 0.0, 1.0)
            };
    }
    for (const json& note : json_list(file, "annotations")) {
        index.annotated_items = std::max(index.annotated_items, end_of(note, global));
        if (note.contains("drip:frame"))
            index.frames[start(note)] = {
                { json_count(note, "drip:frame", 0, most_items),
                  parse_frame_kind(json_text(note, "core:label")) },
                json_count(note, "core:sample_count", 1, INT32_MAX)
            };
    }
    return index;
}

} // namespace gr::drip
