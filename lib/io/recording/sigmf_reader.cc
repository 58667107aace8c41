// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/sigmf_reader.h"

namespace gr::drip {
namespace {

std::ifstream open_span(const file_span& span)
{
    std::ifstream file(span.path, std::ios::binary);
    if (!file.seekg(static_cast<std::streamoff>(span.offset)))
        throw std::invalid_argument(span.name + ": cannot be read");
    return file;
}

sigmf_index read_index(const file_span& span, int n_channels)
{
    std::ifstream file = open_span(span);
    try {
        if (span.size > most_sigmf_metadata_bytes)
            throw std::invalid_argument(
                "larger than " + std::to_string(most_sigmf_metadata_bytes) + " bytes");
        std::string text(span.size, '\0');
        if (!file.read(text.data(), static_cast<std::streamsize>(span.size)))
            throw std::invalid_argument("cannot be read");
        return parse_sigmf(text, n_channels);
    } catch (const std::invalid_argument& fault) {
        throw std::invalid_argument(span.name + ": " + fault.what());
    }
}

} // namespace

sigmf_reader::sigmf_reader(const std::string& path, int n_channels)
    : d_n_channels(n_channels)
{
    const auto [metadata, data] = locate_sigmf(path);
    d_index = read_index(metadata, n_channels);
    d_name = data.name;
    d_data = open_span(data);
    const uint64_t begun = (data.size + data.cut + item_bytes() - 1) / item_bytes();
    d_expected =
        d_index.described_items.value_or(std::max(begun, d_index.annotated_items));
    d_present = std::min(d_expected, data.size / item_bytes());
}

size_t sigmf_reader::read(gr_complex* items, size_t n_items)
{
    const size_t wanted = std::min<uint64_t>(n_items, d_present - d_position);
    const bool is_native = d_index.format.is_native();
    d_encoded.resize(is_native ? 0 : wanted * item_bytes());
    d_data.read(is_native ? reinterpret_cast<char*>(items) : d_encoded.data(),
                static_cast<std::streamsize>(wanted * item_bytes()));
    const size_t count = d_data.gcount() / item_bytes();
    if (!is_native)
        d_index.format.decode(d_encoded.data(), items, count * d_n_channels);
    d_position += count;
    if (count < wanted)
        d_present = d_position; // the file has shrunk, or the disk has failed
    return count;
}

std::string sigmf_reader::shortfall() const
{
    if (d_present == d_expected)
        return "";
    return d_name + " is cut short: " + std::to_string(d_expected - d_present) +
           " of its " + std::to_string(d_expected) + " samples per channel are missing";
}

} // namespace gr::drip
