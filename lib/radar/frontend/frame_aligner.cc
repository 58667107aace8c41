// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/frontend/frame_aligner.h"

#include "core/checks.h"
#include "dsp/clipping.h"
#include "dsp/stream_kernels.h"
#include "dsp/stream_math.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr double time_tolerance_samples = 0.01;
// More than twice the bursts that the buffers hold, which one stall can make late.
constexpr size_t remembered_levels = 19;

//! Whether \p level is within 10 dB of the median of the last few, which it then joins.
bool is_usual_level(std::deque<double>& recent, double level)
{
    std::vector<double> sorted(recent.begin(), recent.end());
    std::sort(sorted.begin(), sorted.end());
    recent.push_back(level);
    if (recent.size() > remembered_levels)
        recent.pop_front();
    return sorted.empty() || level >= 0.1 * sorted[sorted.size() / 2];
}

} // namespace

frame_aligner::frame_aligner(const frame_layout& layout, int n_rx)
    : d_layout(layout),
      d_traits(traits_of(layout)),
      d_samplers(n_rx, frame_sampler(layout)),
      d_chains(n_rx),
      d_samples(n_rx)
{
    if (const auto estimator = waveform_of(layout).make_dc_estimator(layout))
        d_dc.assign(n_rx, *estimator);
}

void frame_aligner::set_chains(const std::vector<chain_response>& chains)
{
    const int n_rx = static_cast<int>(d_samples.size());
    if (!chains.empty())
        check_count("the calibration's number of receive channels", chains.size(), n_rx,
                    n_rx);
    d_chains = chains;
    d_chains.resize(n_rx);
    d_levels = {};
}

void frame_aligner::reset()
{
    d_waiting.clear();
    d_end.reset();
}

void frame_aligner::push_sent(const frame_info& info, stream_matrix symbols)
{
    d_waiting.push_back({ info, std::move(symbols), {} });
}

void frame_aligner::recycle(aligned_frame frame)
{
    constexpr size_t most_spares = 16;
    for (stream_matrix* rows : { &frame.sent, &frame.received })
        if (!rows->empty() && d_spares.size() < most_spares)
            d_spares.push_back(std::move(*rows));
}

stream_matrix frame_aligner::spare_rows(int n_rows, int len)
{
    for (size_t i = d_spares.size(); i-- > 0;) {
        if (d_spares[i].rows() == n_rows && d_spares[i].cols() == len) {
            stream_matrix rows = std::move(d_spares[i]);
            d_spares.erase(d_spares.begin() + static_cast<long>(i));
            return rows;
        }
    }
    return { n_rows, len };
}

void frame_aligner::discard_received()
{
    for (auto& channel : d_samples)
        channel.clear();
}

bool frame_aligner::opens_window(int64_t sample) const
{
    return (sample + window_slack_samples) % d_layout.frame_samples() <=
           window_slack_samples;
}

bool frame_aligner::set_time(int64_t sample, double fraction)
{
    if (d_end && std::abs(static_cast<double>(sample - *d_end) + fraction - d_fraction) <
                     time_tolerance_samples)
        return false;
    const bool jumped = d_end && !(opens_window(d_opened) && opens_window(sample));
    discard_received();
    d_end = d_opened = sample;
    d_fraction = fraction;
    return jumped;
}

//! Calibration frames leave room for the delay that they are to measure.
int frame_aligner::received_len(const frame_info& frame) const
{
    if (frame.kind == frame_kind::calibration)
        return std::min(d_layout.sent_len() + window_slack_samples, d_layout.frame_len);
    return d_layout.sent_len();
}

//! The first sample that a frame's filter reads, and the one after its last.
std::pair<int64_t, int64_t> frame_aligner::window(const frame_info& frame) const
{
    double earliest = 0.0;
    double latest = 0.0;
    for (const chain_response& chain : d_chains) {
        earliest = std::min(earliest, chain.delay_samples);
        latest = std::max(latest, chain.delay_samples);
    }
    const int64_t start = frame.number * d_layout.frame_samples();
    return { start + static_cast<int64_t>(std::floor(earliest)) - d_samplers[0].margin(),
             start + received_len(frame) * d_layout.sps + static_cast<int64_t>(latest) +
                 d_samplers[0].margin() };
}

//! The part of window() that must have been received. The rest counts as silence.
std::pair<int64_t, int64_t> frame_aligner::needed(const frame_info& frame) const
{
    const auto [first, end] = window(frame);
    const int64_t start = frame.number * d_layout.frame_samples();
    if (d_opened > start || d_opened < start - window_slack_samples)
        return { first, end };
    const int64_t rest = d_layout.frame_samples() - d_layout.burst_len * d_layout.sps;
    const int64_t burst_end = start + d_layout.frame_samples() - rest;
    // Any window holds its slack. One that is to serve a long delay must hold that too.
    const int64_t delayed_end =
        end - (received_len(frame) - d_layout.burst_len) * d_layout.sps;
    return { std::max(first, d_opened),
             std::clamp(burst_end + window_slack_samples, delayed_end, end) };
}

int64_t frame_aligner::samples_wanted() const
{
    if (d_waiting.empty())
        return 0;
    if (!d_end)
        return d_layout.frame_samples();
    return std::max<int64_t>(0, needed(d_waiting.front().info).second - *d_end);
}

void frame_aligner::push_received(const gr_complex* const* channels, size_t n_samples)
{
    if (!d_end || d_waiting.empty())
        return;
    *d_end += static_cast<int64_t>(n_samples);
    const int64_t kept = *d_end - window(d_waiting.front().info).first;
    for (size_t m = 0; m < d_samples.size(); ++m) {
        auto& held = d_samples[m];
        append_finite(held, channels[m], n_samples);
        if (!d_dc.empty())
            d_dc[m].add(held.data() + (held.size() - n_samples), n_samples,
                        *d_end - static_cast<int64_t>(n_samples));
        held.erase(held.begin(), held.end() - std::clamp<int64_t>(kept, 0, held.size()));
    }
}

int frame_aligner::skip_received(int n_samples)
{
    // A DC estimator needs the silence.
    if (!d_dc.empty() || !d_end || d_waiting.empty())
        return 0;
    const int64_t count =
        std::clamp<int64_t>(window(d_waiting.front().info).first - *d_end, 0, n_samples);
    if (count > 0)
        discard_received();
    *d_end += count;
    return static_cast<int>(count);
}

void frame_aligner::filter(aligned_frame& frame)
{
    const int len = received_len(frame.info);
    const int64_t start = frame.info.number * d_layout.frame_samples();
    const int64_t first_held = *d_end - static_cast<int64_t>(d_samples[0].size());
    const auto read = window(frame.info);
    const auto present = needed(frame.info);
    frame.received = spare_rows(static_cast<int>(d_samples.size()), len);
    bool is_clipped = false;
    for (int m = 0; m < frame.received.rows(); ++m) {
        const chain_response chain =
            frame.info.kind == frame_kind::calibration ? chain_response() : d_chains[m];
        gr_complex* out = frame.received.row(m);
        const gr_complex* samples = d_samples[m].data() + (present.first - first_held);
        const int64_t n_present = present.second - present.first;
        is_clipped |= clipped_share(samples, n_present) >= least_clipping_share;
        const gr_complex dc = d_dc.empty() ? 0.0F : d_dc[m].offset();
        if (present != read || dc != 0.0F) {
            d_padded.resize(read.second - read.first);
            const auto begin =
                std::fill_n(d_padded.begin(), present.first - read.first, 0.0F);
            std::fill(std::transform(samples, samples + n_present, begin,
                                     [dc](gr_complex sample) { return sample - dc; }),
                      d_padded.end(), 0.0F);
            samples = d_padded.data();
        }
        d_samplers[m].sample(samples + (start - read.first),
                             chain.delay_samples - d_fraction, out, len);
        const cdouble correction = 1.0 / chain.factor();
        weighted_sum(&correction, &out, 1, out, len);
    }
    d_clipped += is_clipped;
}

// The radio reports a late or cut burst too late to wait for, and a recording not at
// all. But a frame's pilots and its tail always have about the same level, and so do
// their echoes.
bool frame_aligner::was_sent(const aligned_frame& frame)
{
    if (frame.info.kind == frame_kind::calibration)
        return true;
    const auto level = [&](int first, int len) {
        double received = 0.0;
        for (int m = 0; m < frame.received.rows(); ++m)
            received += stream_energy(frame.received.row(m) + first, len);
        return received / (stream_energy(frame.sent.row(0) + first, len) + 1e-30);
    };
    const bool is_sounding = frame.info.kind == frame_kind::sounding;
    auto& recent = d_levels[is_sounding];
    // The first frame of its kind is judged by those of the other.
    if (recent[0].empty())
        recent = d_levels[!is_sounding];
    const bool began =
        is_usual_level(recent[0], level(d_layout.preamble_start,
                                        d_layout.body_start - d_layout.preamble_start));
    const bool ended =
        is_usual_level(recent[1], level(d_traits.tail_start, d_traits.tail_len));
    return began && ended;
}

std::optional<aligned_frame> frame_aligner::next()
{
    while (!d_waiting.empty() && d_end && samples_wanted() == 0) {
        aligned_frame frame = std::move(d_waiting.front());
        d_waiting.pop_front();
        d_latest_frame = frame.info.number;
        if (*d_end - needed(frame.info).first >
            static_cast<int64_t>(d_samples[0].size())) {
            ++d_missed;
            continue;
        }
        filter(frame);
        if (was_sent(frame))
            return frame;
        ++d_unsent;
    }
    return std::nullopt;
}

} // namespace gr::drip
