// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/frame_format.h>

#include "core/checks.h"
#include "core/checksum.h"
#include "phy/coding/code_rate.h"
#include "phy/wideband/sequences.h"

#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/wideband.h>

#include <algorithm>
#include <cmath>

namespace gr::drip {
namespace {

constexpr int ramp_len = 12; // half a pulse, and room to correct a channel's delay
constexpr int rest_len = 12; // a USRP needs a pause between timed bursts
constexpr int least_payload_len = 64;

constexpr int wideband_tail_len = 24; // a USRP's filters swallow the end of a burst
constexpr int wideband_rest_len = 32;
constexpr int least_subcarriers = 24;
constexpr int least_preamble_tones = 4;
constexpr int least_guard_len = 2;
constexpr int most_payload_len = UINT16_MAX; // the header counts its bytes in 16 bits
constexpr int most_burst_len = 1 << 20;
constexpr int most_wideband_frame_len = 1 << 28;
constexpr int subcarriers_per_tracking_pilot = 26;
constexpr int least_tracking_pilots = 4;

const std::vector<std::string>& frame_kind_names()
{
    static const std::vector<std::string> names = { "data", "sounding", "calibration" };
    return names;
}

void check_wideband(const frame_options& frame)
{
    check_count("a wideband frame's block_len", frame.block_len,
                frame_layout::wideband_preamble_period, max_block_len);
    check_subcarriers(frame.subcarriers, frame.block_len);
    check_count("a wideband frame's number of subcarriers",
                static_cast<long long>(frame.subcarriers.size()), least_subcarriers,
                frame.block_len);
    check_count("the number of subcarriers that are multiples of block_len / 32, on "
                "which the preamble is sent,",
                static_cast<long long>(preamble_tones(frame).size()),
                least_preamble_tones, frame.block_len);
    const cyclic_prefix prefix(frame.block_len, frame.prefix);
    check_count("prefix_len less crossfade_len", prefix.guard_len(), least_guard_len,
                frame.block_len);
    check_range("burst_rate_hz", frame.burst_rate_hz,
                frame.samp_rate / most_wideband_frame_len, INFINITY);
    check_count("blocks_per_burst", frame.blocks_per_burst, 2,
                most_burst_len / prefix.stride());
}

void lay_out_narrowband(frame_layout& frame)
{
    const int block_len = frame.block_len;
    const auto whole_blocks = [block_len](int len) {
        return (len + block_len - 1) / block_len * block_len;
    };
    // 16 symbols per antenna keep the pilots' frequency shifts in the pulse's flat band.
    frame.pilot_len = std::max(64, 16 * frame.n_tx);
    frame.body_start = whole_blocks(ramp_len + 2 * frame.pilot_len);
    frame.preamble_start = frame.body_start - 2 * frame.pilot_len;
    const int tail_len = whole_blocks(frame_layout::postamble_len + ramp_len + rest_len);
    frame.body_len =
        std::max(whole_blocks(frame_layout::precoded_pilot_len +
                              frame_layout::header_len + least_payload_len),
                 (frame.frame_len - frame.body_start - tail_len) / block_len * block_len);
    frame.burst_len = frame.postamble_start() + frame_layout::postamble_len + ramp_len;
    frame.frame_len = frame.postamble_start() + tail_len;
}

void lay_out_wideband(frame_layout& frame)
{
    const cyclic_prefix prefix = frame.block_prefix();
    const int count = static_cast<int>(frame.subcarriers.size());
    const int least_precoded_pilots =
        std::max(count / 3, frame_layout::precoded_pilot_len);
    frame.sps = 1;
    frame.pilot_blocks = std::max(2, frame.n_tx);
    frame.header_blocks =
        (frame_layout::coded_header_len + least_precoded_pilots + count - 1) / count;
    const int per_block = count - frame.tracking_pilots();
    const int least_blocks = (2 * least_payload_len + per_block - 1) / per_block;
    check_count("blocks_per_burst, of which the header takes " +
                    std::to_string(frame.header_blocks) + ",",
                frame.blocks_per_burst, frame.header_blocks + least_blocks,
                frame.header_blocks + most_payload_len / per_block);
    frame.pilot_len = frame.pilot_blocks * prefix.stride();
    frame.body_start = frame_layout::wideband_preamble_len + frame.pilot_len;
    frame.body_len = frame.blocks_per_burst * prefix.stride();
    frame.burst_len =
        frame.body_start + frame.body_len + prefix.crossfade_len() + wideband_tail_len;
    frame.frame_len =
        std::max(static_cast<int>(std::lround(frame.samp_rate / frame.burst_rate_hz)),
                 frame.burst_len + wideband_rest_len);
}

} // namespace

void frame_options::validate() const
{
    check_count("n_tx", n_tx, 1, max_antennas);
    check_count("block_len", block_len, 1, max_block_len);
    check_range("samp_rate", samp_rate, 1e3, 1e9);
    if (is_wideband())
        return check_wideband(*this);
    check_count("frame_len", frame_len, 256, 32768);
    check_count("sps", sps, 2, 16);
    check_range("rolloff", rolloff, 0.1, 1.0);
}

frame_layout::frame_layout(const frame_options& options) : frame_options(options)
{
    validate();
    (is_wideband() ? lay_out_wideband : lay_out_narrowband)(*this);
}

int frame_layout::payload_len(bool is_coded) const
{
    if (is_wideband())
        return (blocks_per_burst - header_blocks) *
               (static_cast<int>(subcarriers.size()) - tracking_pilots());
    return body_len - precoded_pilot_len - (is_coded ? coded_header_len : header_len);
}

int frame_layout::payload_bytes(int bits_per_symbol, const std::string& code_rate) const
{
    const auto rate = parse_code_rate(code_rate, is_wideband());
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
