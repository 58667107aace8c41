// SPDX-License-Identifier: GPL-3.0-or-later
#include "recording/sigmf_files.h"

#include "common/checks.h"
#include "common/json_file.h"

#include <gnuradio/drip/limits.h>

#include <cstring>
#include <filesystem>

namespace gr::drip {
namespace {

constexpr int64_t most_items = int64_t{ 1 } << 52;
//! The writer stops here, well before what the reader refuses.
constexpr size_t full_metadata_bytes = 200 << 20;

std::string sigmf_base(const std::string& path)
{
    const std::filesystem::path name(path);
    const bool has_ending =
        name.extension() == ".sigmf-meta" || name.extension() == ".sigmf-data";
    return has_ending ? path.substr(0, path.rfind('.')) : path;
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

sigmf_writer::sigmf_writer(const std::string& path,
                           int n_channels,
                           double samp_rate,
                           double freq_hz,
                           const std::string& description)
    : d_base(sigmf_base(path)),
      d_n_channels(check_count("n_channels", n_channels, 1, max_antennas)),
      d_freq_hz(check_range("freq_hz", freq_hz, 0.0, 1e12)),
      d_captures{ { 0, std::nullopt } }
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
    d_data.write(reinterpret_cast<const char*>(items),
                 static_cast<std::streamsize>(n_items * d_n_channels * sizeof(*items)));
    d_written += n_items;
}

void sigmf_writer::mark_time(const device_time& time) { d_captures[d_written] = time; }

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
    for (const auto& [item, time] : d_captures) {
        json capture = { { "core:sample_start", item }, { "core:frequency", d_freq_hz } };
        if (time) {
            capture["drip:time_whole_s"] = time->whole_s;
            capture["drip:time_fraction_s"] = time->fraction_s;
        }
        captures.push_back(capture);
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
    if (json_text(global, "core:datatype") != "cf32_le")
        throw std::invalid_argument("core:datatype must be cf32_le");
    refuse_foreign_layout(global);
    refuse_later_extension(global);
    const int64_t found = global.contains("core:num_channels")
                              ? json_count(global, "core:num_channels", 1, max_antennas)
                              : 1;
    check_count("core:num_channels", found, n_channels, n_channels);

    sigmf_index index;
    index.n_items = global.contains("drip:described_samples")
                        ? json_count(global, "drip:described_samples", 0, most_items)
                        : most_items;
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
    for (const json& note : json_list(file, "annotations"))
        if (note.contains("drip:frame"))
            index.frames[start(note)] = {
                { json_count(note, "drip:frame", 0, most_items),
                  parse_frame_kind(json_text(note, "core:label")) },
                json_count(note, "core:sample_count", 1, INT32_MAX)
            };
    return index;
}

sigmf_index read_sigmf(const std::string& path, int n_channels)
{
    std::string name = sigmf_base(path) + ".sigmf-meta";
    try {
        sigmf_index index =
            parse_sigmf(read_whole_file(name, most_sigmf_metadata_bytes), n_channels);
        name = index.data_path = sigmf_base(path) + ".sigmf-data";
        std::error_code fault;
        const uint64_t size = std::filesystem::file_size(name, fault);
        if (fault)
            throw std::invalid_argument(fault.message());
        index.n_items = std::min(index.n_items, size / (n_channels * sizeof(gr_complex)));
        return index;
    } catch (const std::invalid_argument& fault) {
        throw std::invalid_argument(name + ": " + fault.what());
    }
}

} // namespace gr::drip
