// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scenario/document.h"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace gr::drip {
namespace {

//! Refuses deep nesting, and a second document, which YAML::Load would pass over.
class structure_check : public YAML::EventHandler
{
public:
    using mark = const YAML::Mark&;
    using text = const std::string&;
    using style = YAML::EmitterStyle::value;

    void OnDocumentStart(mark at) override
    {
        // A stray comma makes the parser yield empty documents for ever.
        if (++d_documents > 2)
            throw YAML::ParserException(at, "stray text, or more than one document");
    }
    void OnDocumentEnd() override {}
    void OnNull(mark, YAML::anchor_t) override {}
    void OnAlias(mark, YAML::anchor_t) override {}
    void OnScalar(mark at, text, YAML::anchor_t, text) override { check(at); }
    void OnSequenceStart(mark at, text, YAML::anchor_t, style) override { enter(at); }
    void OnSequenceEnd() override { --d_depth; }
    void OnMapStart(mark at, text, YAML::anchor_t, style) override { enter(at); }
    void OnMapEnd() override { --d_depth; }

private:
    void enter(mark at)
    {
        ++d_depth;
        check(at);
    }

    void check(mark at) const
    {
        if (d_documents > 1)
            throw YAML::ParserException(at, "a second document; a file holds one");
        if (d_depth > 16)
            throw YAML::ParserException(at, "nested more than 16 deep");
    }

    int d_documents = 0;
    int d_depth = 0;
};

//! yaml-cpp takes some tabs for a change of level, with no complaint.
void refuse_tab_indentation(const std::string& text)
{
    std::istringstream lines(text);
    YAML::Mark at;
    for (std::string line; std::getline(lines, line); ++at.line) {
        // The zero bytes are those of UTF-16.
        const size_t start = line.find_first_not_of(std::string(" \t\r\0", 4));
        if (start != std::string::npos && line[start] != '#' && line.find('\t') < start)
            throw YAML::ParserException(at, "indented with a tab; YAML takes spaces");
    }
}

} // namespace

std::string read_scenario_text(const std::string& path)
{
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
        throw std::invalid_argument(path + ": is a folder, not a scenario file");
    std::ifstream file(path, std::ios::binary);
    if (!file)
        throw std::invalid_argument(path + ": " + std::strerror(errno));
    std::string text;
    std::string piece(1 << 16, '\0');
    while (file && text.size() <= max_scenario_bytes_with_table) {
        file.read(piece.data(), piece.size());
        text.append(piece, 0, file.gcount());
    }
    return text;
}

YAML::Node load_document(std::string text)
{
    const bool has_table = text.find("response:") != std::string::npos;
    const size_t most_bytes =
        has_table ? max_scenario_bytes_with_table : max_scenario_bytes;
    if (text.size() > most_bytes)
        throw YAML::ParserException(YAML::Mark::null_mark(),
                                    "larger than " + std::to_string(most_bytes >> 20) +
                                        " MiB, so not a scenario");
    // yaml-cpp decodes byte-order marks, UTF-16 and CRLF, but not a lone CR.
    if (text.find('\n') == std::string::npos)
        std::replace(text.begin(), text.end(), '\r', '\n');
    refuse_tab_indentation(text);

    std::istringstream stream(text);
    YAML::Parser parser(stream);
    structure_check check;
    while (parser.HandleNextDocument(check)) {
    }
    return YAML::Load(text);
}

} // namespace gr::drip
