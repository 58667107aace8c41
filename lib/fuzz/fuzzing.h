// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>

namespace gr::drip {

//! Ends the run as a finding unless \p holds.
inline void require(bool holds, const char* claim)
{
    if (holds)
        return;
    std::fprintf(stderr, "does not hold: %s\n", claim);
    std::abort();
}

//! Empty if the parser refuses as documented. Any other exception is a finding.
template <typename Parse>
auto accepted(Parse parse) -> std::optional<decltype(parse())>
{
    try {
        return parse();
    } catch (const std::invalid_argument& fault) {
        require(*fault.what() != '\0', "a refusal names its cause");
        return std::nullopt;
    }
}

} // namespace gr::drip
