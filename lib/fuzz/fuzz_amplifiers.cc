// SPDX-License-Identifier: GPL-3.0-or-later
// An input is an amplifier file. What is accepted must amplify to finite samples.
#include "fuzz/fuzzing.h"

#include <gnuradio/drip/amplifier.h>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::drip;
    const std::string text(data, data + size);
    const auto read = accepted([&] { return parse_amplifier(text); });
    if (!read)
        return 0;
    const std::string written = to_json(*read);
    require(to_json(parse_amplifier(written)) == written, "an amplifier reads back");
    for (const char* model : { "table", "memory_polynomial" }) {
        auto device = accepted([&] { return amplifier(*read, model, 3.0); });
        if (!device)
            continue;
        std::vector<gr_complex> samples = { 0.0F,  1e-30F,         1e-3F, { 0.3F, -0.4F },
                                            -1.0F, { 0.0F, 3.0F }, 1e30F, NAN };
        device->process_burst(samples.data(), samples.data(), samples.size());
        for (const gr_complex each : samples)
            require(std::isfinite(std::abs(each)), "the output is finite");
    }
    return 0;
}
