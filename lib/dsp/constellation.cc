// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/constellation.h>

#include "core/checks.h"
#include "core/units.h"

#include <cctype>

namespace gr::drip {
namespace {

unsigned gray_code(unsigned index) { return index ^ (index >> 1); }

//! "QAM-16" becomes "16qam".
std::string canonical_spelling(const std::string& name)
{
    std::string digits;
    std::string letters;
    for (const unsigned char character : name) {
        if (std::isdigit(character))
            digits += static_cast<char>(character);
        else if (character != '-' && character != '_' && character != ' ')
            letters += static_cast<char>(std::tolower(character));
    }
    const std::string joined = digits + letters;
    if (joined == "4psk" || joined == "4qam")
        return "qpsk";
    return joined == "2psk" ? "bpsk" : joined;
}

} // namespace

constellation::constellation(const std::string& name) : d_name(canonical_spelling(name))
{
    static const std::vector<std::string> names = { "bpsk",  "qpsk",  "8psk",
                                                    "16psk", "32psk", "64psk",
                                                    "16qam", "64qam", "256qam" };
    constexpr int bits[] = { 1, 2, 3, 4, 5, 6, 4, 6, 8 };
    const bool known = std::find(names.begin(), names.end(), d_name) != names.end();
    d_bits = bits[check_choice("constellation", known ? d_name : name, names)];
    d_square = d_name == "qpsk" || d_name.back() == 'm';

    const unsigned size = 1U << d_bits;
    d_points.resize(size);
    if (!d_square) {
        d_step = static_cast<float>(2.0 * pi / size);
        for (unsigned i = 0; i < size; ++i)
            d_points[gray_code(i)] = gr_complex(std::polar(1.0, 2.0 * pi * i / size));
        return;
    }
    const unsigned side = 1U << (d_bits / 2);
    const float centre = 0.5F * (side - 1);
    d_step = static_cast<float>(std::sqrt(6.0 / (size - 1)));
    for (unsigned i = 0; i < side; ++i)
        for (unsigned q = 0; q < side; ++q)
            d_points[gray_code(i) * side + gray_code(q)] =
                d_step * gr_complex(i - centre, q - centre);
}

unsigned constellation::decide(gr_complex sample) const
{
    if (std::isnan(sample.real()) || std::isnan(sample.imag()))
        return 0;
    if (!d_square) {
        const auto sector = static_cast<unsigned>(std::lround(std::arg(sample) / d_step));
        return gray_code(sector & ((1U << d_bits) - 1));
    }
    const unsigned side = 1U << (d_bits / 2);
    const auto slice = [&](float value) {
        const float level = std::clamp(value / d_step + 0.5F * side, 0.0F, side - 1.0F);
        return gray_code(static_cast<unsigned>(level));
    };
    return slice(sample.real()) * side + slice(sample.imag());
}

} // namespace gr::drip
