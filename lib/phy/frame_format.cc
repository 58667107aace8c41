// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/frame_format.h>

#include "core/checks.h"
#include "core/checksum.h"
#include "phy/waveform.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int subcarriers_per_tracking_pilot = 26;
constexpr int least_tracking_pilots = 4;

const std::vector<std::string>& frame_kind_names()
{
    static const std::vector<std::string> names = { "data", "sounding", "calibration" };
    return names;
}

} // namespace

void frame_options::validate() const
{
    check_count("n_tx", n_tx, 1, max_antennas);
    check_count("block_len", block_len, 1, max_block_len);
    check_range("samp_rate", samp_rate, 1e3, 1e9);
    waveform_of(*this).validate(*this);
}

frame_layout::frame_layout(const frame_options& options) : frame_options(options)
{
    validate();
    waveform_of(*this).lay_out(*this);
}

int frame_layout::payload_len(bool is_coded) const
{
    return waveform_of(*this).payload_len(*this, is_coded);
}

int frame_layout::payload_bytes(int bits_per_symbol, const std::string& code_rate) const
{
    const auto rate = parse_code_rate(code_rate, traits_of(*this).default_code_rate);
    const int n_bits = payload_len(rate != code_rate::none) * bits_per_symbol;
    return std::max(data_bytes(rate, n_bits) - checksum_bytes, 0);
}

int frame_layout::block_start(int block) const
{
    return wideband_preamble_len + (block + 1) * stride() - block_len;
}

int frame_layout::tracking_pilots() const
{
    return std::max(least_tracking_pilots, static_cast<int>(subcarriers.size()) /
                                               subcarriers_per_tracking_pilot);
}

const char* to_string(frame_kind kind)
{
    return frame_kind_names()[static_cast<size_t>(kind)].c_str();
}

frame_kind parse_frame_kind(const std::string& name)
{
    return static_cast<frame_kind>(
        check_choice("a frame's kind", name.substr(0, 32), frame_kind_names()));
}

} // namespace gr::drip
