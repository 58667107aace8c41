// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/frame_format.h>

#include "common/checks.h"
#include "common/checksum.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int ramp_len = 12; // half a pulse, and room to correct a channel's delay
constexpr int rest_len = 12; // a USRP needs a pause between timed bursts
constexpr int least_payload_len = 64;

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
    check_count("frame_len", frame_len, 256, 32768);
    check_count("sps", sps, 2, 16);
    check_range("rolloff", rolloff, 0.1, 1.0);
    check_range("samp_rate", samp_rate, 1e3, 1e9);
}

frame_layout::frame_layout(const frame_options& options) : frame_options(options)
{
    validate();
    const auto whole_blocks = [this](int len) {
        return (len + block_len - 1) / block_len * block_len;
    };
    // 16 symbols per antenna keep the pilots' frequency shifts in the pulse's flat band.
    pilot_len = std::max(64, 16 * n_tx);
    body_start = whole_blocks(ramp_len + 2 * pilot_len);
    preamble_start = body_start - 2 * pilot_len;
    const int tail_len = whole_blocks(postamble_len + ramp_len + rest_len);
    body_len = std::max(whole_blocks(precoded_pilot_len + header_len + least_payload_len),
                        (frame_len - body_start - tail_len) / block_len * block_len);
    burst_len = postamble_start() + postamble_len + ramp_len;
    frame_len = postamble_start() + tail_len;
}

int frame_layout::payload_bytes(int bits_per_symbol) const
{
    return payload_len() * bits_per_symbol / 8 - checksum_bytes;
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
