// SPDX-License-Identifier: GPL-3.0-or-later
// An input is a scenario file. A last line "!key=value" is an override.
#include "fuzz/fuzzing.h"

#include <gnuradio/drip/scenario.h>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::drip;
    std::string text(data, data + size);
    scenario_overrides overrides;
    const size_t mark = text.rfind("\n!");
    const size_t equals = text.find('=', mark);
    if (equals != std::string::npos) {
        overrides = { { text.substr(mark + 2, equals - mark - 2),
                        text.substr(equals + 1) } };
        text.resize(mark + 1);
    }
    const auto settings = accepted([&] { return parse_scenario(text, overrides); });
    if (!settings)
        return 0;
    settings->scene(1.0).validate();
    const std::string written = to_yaml(*settings);
    require(to_yaml(parse_scenario(written)) == written, "a scenario reads back");
    return 0;
}
