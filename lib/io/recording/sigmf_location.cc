// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_location.h"

#include "io/recording/sigmf_files.h"

#include <archive.h>
#include <archive_entry.h>

#include <filesystem>
#include <memory>

namespace gr::drip {
namespace {

namespace fs = std::filesystem;

constexpr size_t tar_block_bytes = 10240;
constexpr size_t most_names_listed = 8;

file_span whole_file(const std::string& path)
{
    std::error_code fault;
    const uint64_t size = fs::file_size(path, fault);
    if (fault)
        throw std::invalid_argument(path + ": " + fault.message());
    return { path, path, 0, size };
}

bool is_archive(const fs::path& path)
{
    std::error_code fault;
    return path.extension() == ".sigmf" && fs::is_regular_file(path, fault);
}

//! By name. An archive that is cut short gives the members that begin in it.
std::map<std::string, file_span> archive_members(const std::string& path)
{
    const uint64_t file_size = whole_file(path).size;
    const std::unique_ptr<archive, int (*)(archive*)> tar(archive_read_new(),
                                                          archive_read_free);
    archive_read_support_format_tar(tar.get());
    if (archive_read_open_filename(tar.get(), path.c_str(), tar_block_bytes) !=
        ARCHIVE_OK)
        throw std::invalid_argument(path +
                                    ": cannot be read as an uncompressed tar file");
    std::map<std::string, file_span> members;
    for (archive_entry* entry = nullptr;;) {
        const int status = archive_read_next_header(tar.get(), &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return members;
        const char* stored = archive_entry_pathname(entry);
        const fs::path name = fs::path(stored ? stored : "").lexically_normal();
        // macOS adds a hidden twin of each file.
        if (archive_entry_filetype(entry) != AE_IFREG ||
            name.filename().string().rfind("._", 0) == 0)
            continue;
        const std::string shown = path + "/" + name.string();
        if (archive_entry_sparse_count(entry) > 0)
            throw std::invalid_argument(shown + ": is stored sparse; unpack the archive");
        const auto offset =
            std::min<uint64_t>(archive_filter_bytes(tar.get(), 0), file_size);
        const auto listed = static_cast<uint64_t>(archive_entry_size(entry));
        const uint64_t size = std::min(listed, file_size - offset);
        members[name] = { shown, path, offset, size, listed - size };
    }
}

//! \param wanted a recording's name, with or without its folders; empty is any
sigmf_location in_archive(const std::string& path, const std::string& wanted)
{
    const auto members = archive_members(path);
    std::vector<std::string> matches;
    std::string names;
    size_t n_recordings = 0;
    for (const auto& member : members) {
        if (fs::path(member.first).extension() != ".sigmf-meta")
            continue;
        const std::string base = sigmf_base(member.first);
        if (wanted.empty() || base == wanted || fs::path(base).filename() == wanted)
            matches.push_back(base);
        if (n_recordings++ < most_names_listed)
            names += (names.empty() ? "" : ", ") + base;
    }
    if (n_recordings == 0)
        throw std::invalid_argument(path + ": holds no .sigmf-meta, or is cut short");
    if (matches.size() != 1)
        throw std::invalid_argument(path + ": choose one of its recordings, as " + path +
                                    "/NAME; it holds " + names);
    const auto data = members.find(matches[0] + ".sigmf-data");
    if (data == members.end())
        throw std::invalid_argument(path + ": holds no " + matches[0] +
                                    ".sigmf-data, or is cut short");
    return { members.at(matches[0] + ".sigmf-meta"), data->second };
}

} // namespace

sigmf_location locate_sigmf(const std::string& path)
{
    const std::string base = sigmf_base(path);
    std::error_code fault;
    if (!fs::exists(base + ".sigmf-meta", fault)) {
        for (const std::string& name : { base, base + ".sigmf" })
            if (is_archive(name))
                return in_archive(name, "");
        for (fs::path outer = base; outer.has_relative_path();
             outer = outer.parent_path())
            if (is_archive(outer))
                return in_archive(outer, fs::path(base).lexically_relative(outer));
        if (fs::path(path).extension() == ".sigmf")
            throw std::invalid_argument(path + ": there is no such archive");
    }
    return { whole_file(base + ".sigmf-meta"), whole_file(base + ".sigmf-data") };
}

} // namespace gr::drip
