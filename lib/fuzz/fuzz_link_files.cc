// SPDX-License-Identifier: GPL-3.0-or-later
// An input is a calibration file, or the metadata of a recording.
#include "fuzz/fuzzing.h"
#include "io/recording/sigmf_files.h"

#include <gnuradio/drip/calibration.h>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::drip;
    const std::string text(data, data + size);
    accepted([&] { return parse_sigmf(text, 2); });
    const auto read = accepted([&] { return parse_calibration(text); });
    if (!read)
        return 0;
    for (const auto* chains : { &read->tx, &read->rx })
        for (const chain_response& chain : *chains)
            require(std::isnormal(std::abs(chain.factor())), "a chain can be undone");
    const std::string written = to_json(*read);
    require(to_json(parse_calibration(written)) == written, "a calibration reads back");
    return 0;
}
