// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/wideband/synchronizer.h"

#include "core/units.h"
#include "dsp/rotation.h"
#include "phy/wideband/sequences.h"

#include <utility>

namespace gr::drip {
namespace {

constexpr int preamble_len = frame_layout::wideband_preamble_len;
// A window that repeats may overlap the preamble by only this much.
constexpr int least_overlap = frame_layout::wideband_preamble_period;
constexpr int most_silence_len = 512;
constexpr int echoes_len = 16;     // after a burst, that are no silence
constexpr int early_paths_len = 8; // before it
constexpr double dc_memory = 8192; // samples
constexpr double damaging_fall_db = 6.0;
// Pilots that are taken a block early or late fit, but no better than this.
constexpr double misplaced_snr_db = 3.0;

} // namespace

gr_complex wideband_synchronizer::receiver_offsets::dc_offset() const
{
    // Taking away an estimate that is mostly noise would add a tone.
    constexpr double least_significance = 4.0;
    const bool is_clear =
        std::norm(dc) * dc_samples > least_significance * (silence_power - std::norm(dc));
    return is_clear ? gr_complex(dc) : gr_complex();
}

wideband_synchronizer::wideband_synchronizer(const frame_layout& layout)
    : d_layout(layout),
      d_head_len(layout.body_start + layout.block_len / 2),
      d_silence_len(
          std::min(most_silence_len,
                   layout.frame_len - layout.burst_len - echoes_len - early_paths_len)),
      d_blocks(layout.subcarriers, layout.block_prefix()),
      d_smoother(layout),
      d_check(layout),
      d_spectrum(layout.subcarriers.size())
{
    for (const cmatrix& sent : pilot_spectra(layout)) {
        stream_matrix weights(sent.rows(), sent.cols());
        std::transform(sent.begin(), sent.end(), weights.begin(), [&](cdouble pilot) {
            return gr_complex(1.0 / (pilot * double(layout.pilot_blocks)));
        });
        d_pilot_weights.push_back(std::move(weights));
    }
    d_frame.channel = { layout.n_tx, d_blocks.n_subcarriers() };
    d_frame.body = { layout.blocks_per_burst, d_blocks.n_subcarriers() };
}

void wideband_synchronizer::resume(std::optional<int64_t> number)
{
    const int64_t first = number.value_or(d_history.end());
    d_history.restart_at(first);
    d_cursor = first;
    d_found.reset();
    // A stream of windows would never reach a burst that is expected in the wrong place.
    if (!std::exchange(d_found_since_gap, false) || !number || !d_expected)
        return d_expected.reset();
    const int64_t period = d_layout.frame_len;
    const int64_t earliest = first - frame_layout::wideband_preamble_period;
    d_expected = earliest + ((*d_expected - earliest) % period + period) % period;
}

void wideband_synchronizer::derotate(double carrier_offset, int first, int count)
{
    rotate_samples(&d_samples[first], &d_samples[first], count,
                   gr_complex(std::polar(1.0, -carrier_offset * first)),
                   gr_complex(std::polar(1.0, -carrier_offset)));
}

void wideband_synchronizer::estimate_channel(int lead)
{
    stream_matrix& channel = d_frame.channel;
    std::fill(channel.begin(), channel.end(), 0.0F);
    for (int block = 0; block < d_layout.pilot_blocks; ++block) {
        d_blocks.demodulate(&d_samples[preamble_len + block * d_layout.stride()], -lead,
                            1.0, d_spectrum.data());
        for (int n = 0; n < channel.rows(); ++n) {
            const gr_complex* weights = d_pilot_weights[block].row(n);
            gr_complex* sums = channel.row(n);
            for (int i = 0; i < channel.cols(); ++i)
                sums[i] += weights[i] * d_spectrum[i];
        }
    }
}

wideband_synchronizer::placement wideband_synchronizer::place(int64_t guess,
                                                              double carrier_offset)
{
    const int len = d_layout.block_len;
    d_history.copy(guess, d_layout.body_start, d_offsets.dc_offset(), d_samples);
    derotate(carrier_offset, preamble_len, d_layout.pilot_len);
    estimate_channel(d_blocks.prefix().guard_len() / 2);
    std::vector<double> powers = d_smoother.delay_profile(d_frame.channel);
    const auto peak = std::max_element(powers.begin(), powers.end());
    const double power = *peak;
    const int strongest =
        wrapped(static_cast<int>(peak - powers.begin()) + len / 2, len) - len / 2;
    std::rotate(powers.begin(), powers.begin() + wrapped(strongest + len / 2, len),
                powers.end());
    return { guess + strongest, d_blocks.best_lead(powers), power };
}

void wideband_synchronizer::measure_silence(int64_t start,
                                            receiver_offsets& offsets) const
{
    const int64_t end = start - early_paths_len;
    const int64_t first = std::max(end - d_silence_len, d_history.first());
    if (first >= end)
        return;
    const auto count = static_cast<double>(end - first);
    cdouble sum = 0.0;
    for (int64_t i = first; i < end; ++i)
        sum += cdouble(*d_history.at(i));
    offsets.dc_samples = std::min(offsets.dc_samples + count, dc_memory);
    const double share = count / offsets.dc_samples;
    offsets.dc += share * (sum / count - offsets.dc);
    offsets.silence_power +=
        share *
        (stream_energy(d_history.at(first), end - first) / count - offsets.silence_power);
}

bool wideband_synchronizer::measure(const placement& at, receiver_offsets offsets)
{
    measure_silence(at.start, offsets);
    d_history.copy(at.start, d_layout.body_start, offsets.dc_offset(), d_samples);
    const double preamble_snr_db = offsets.carrier.add(d_samples.data());
    derotate(offsets.carrier.offset(), 0, d_layout.body_start);
    estimate_channel(at.lead);
    smoothed_channel smoothed = d_smoother.smooth(d_frame.channel);
    if (!d_check.agrees(d_samples.data(), d_frame.channel))
        return false;

    const double power = stream_energy(d_frame.channel.data(), d_frame.channel.size()) /
                         d_blocks.n_subcarriers();
    const double snr_db = to_db(power / (smoothed.noise * d_layout.pilot_blocks));
    if (snr_db < std::min(misplaced_snr_db, preamble_snr_db - damaging_fall_db))
        return false;

    d_offsets = offsets;
    d_frame.pilots_damaged =
        snr_db < std::exchange(d_frame.snr_db, snr_db) - damaging_fall_db;
    d_frame.start = at.start;
    d_frame.paths = std::move(smoothed.paths);
    d_frame.carrier_offset_hz = offsets.carrier.offset() * d_layout.samp_rate / (2 * pi);
    d_frame.carrier_variance = offsets.carrier.variance();
    return true;
}

std::optional<wideband_synchronizer::placement> wideband_synchronizer::search()
{
    constexpr int most_before = preamble_len - least_overlap;
    constexpr int most_after = preamble_window_len - least_overlap;
    const int step = d_layout.block_len / 4;
    for (d_cursor = std::max(d_cursor, d_history.first());
         d_cursor + most_after + d_head_len <= d_history.end();
         d_cursor += preamble_window_step) {
        const std::optional<double> offset = find_repetition(d_history.at(d_cursor));
        if (!offset)
            continue;
        placement best;
        for (int shift = most_after; shift >= -most_before; shift -= step) {
            placement each = place(d_cursor + shift, *offset);
            // A sounding frame's pilots also fit a block later, but its preamble does
            // not.
            d_history.copy(each.start, preamble_len, d_offsets.dc_offset(), d_samples);
            each.power *= repeated_power(d_samples.data());
            if (each.power > best.power)
                best = each;
        }
        // Its windows were cut for a guess that was some way off.
        if (best.power > 0.0 && best.start + d_head_len <= d_history.end())
            best = place(best.start, *offset);
        if (best.power > 0.0 && measure(best, {}))
            return best;
    }
    d_history.forget_before(d_cursor - most_before - d_layout.block_len - d_silence_len);
    return std::nullopt;
}

void wideband_synchronizer::demodulate_body(const placement& at)
{
    d_history.copy(at.start, d_layout.postamble_start(), d_offsets.dc_offset(),
                   d_samples);
    derotate(d_offsets.carrier.offset(), d_layout.body_start, d_layout.body_len);
    for (int block = 0; block < d_layout.blocks_per_burst; ++block)
        d_blocks.demodulate(&d_samples[d_layout.body_start + block * d_layout.stride()],
                            -at.lead, 1.0, d_frame.body.row(block));
}

const wideband_frame* wideband_synchronizer::next()
{
    if (!d_found && d_expected) {
        if (*d_expected + d_head_len > d_history.end())
            return nullptr;
        const placement at = place(*d_expected, d_offsets.carrier.offset());
        if (measure(at, d_offsets))
            d_found = at;
        d_cursor = *d_expected - preamble_len;
        d_expected.reset();
    }
    if (!d_found)
        d_found = search();
    if (!d_found || d_found->start + d_layout.postamble_start() > d_history.end())
        return nullptr;
    demodulate_body(*d_found);
    d_expected = d_found->start + d_layout.frame_len;
    d_found.reset();
    d_found_since_gap = true;
    d_history.forget_before(*d_expected - d_layout.block_len - d_silence_len -
                            preamble_len);
    return &d_frame;
}

} // namespace gr::drip
