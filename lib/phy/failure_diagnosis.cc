// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/failure_diagnosis.h"

#include "dsp/clipping.h"
#include "dsp/soft_decisions.h"
#include "dsp/stream_math.h"
#include "phy/waveform.h"

#include <spdlog/fmt/fmt.h>

#include <utility>

namespace gr::drip {
namespace {

constexpr size_t span_frames = 32;
constexpr int64_t most_kept_samples = 1 << 22;
constexpr int good_frames_per_tolerated_failure = 10;
// A base station sounds until the first report reaches it.
constexpr int usual_sounding_spans = 4;
constexpr int longest_rest_spans = 64;
constexpr double radio_rate_tolerance = 1e-6;

//! Whether the payload begins so near its constellation that noise cannot have failed it.
bool starts_clean(const demodulated_frame& frame)
{
    constexpr size_t start_len = 64;
    constexpr float least_margin = 64.0F; // squared distance of points, over error power
    const constellation& alphabet = constellation_of(frame.header.value().modulation);
    const auto& points = alphabet.points();
    float error = 0.0F;
    for (size_t i = 0; i < std::min(start_len, frame.symbols.size()); ++i)
        error += std::norm(frame.symbols[i] - points[alphabet.decide(frame.symbols[i])]);
    return least_margin * error / start_len < least_distance_squared(alphabet);
}

} // namespace

failure_diagnosis::failure_diagnosis(const frame_layout& layout)
    : d_layout(layout),
      d_diagnosed_frames(traits_of(layout).diagnosed_frames),
      d_radio_rate(layout.samp_rate),
      d_span_left(span_frames * layout.frame_samples())
{
}

bool failure_diagnosis::hears_nothing() const
{
    return d_cause.rfind(silence_cause, 0) == 0;
}

void failure_diagnosis::add_frame(const demodulated_frame& frame, double snr_db)
{
    d_has_found_frames = true;
    if (hears_nothing())
        d_cause.clear();
    d_frames.snr_db = snr_db;
    ++(frame.sounding || frame.unserved ? d_frames.sounding
       : frame.payload_ok               ? d_frames.good
                                        : d_frames.bad);
    if (!frame.header || frame.payload_ok)
        return;
    d_frames.bad_after_clean_start += starts_clean(frame);
    d_frames.failed_mode = { frame.header->modulation, frame.header->rate };
    d_frames.failed_sinr_db = frame.sinr_db.value_or(0.0);
}

size_t failure_diagnosis::samples_left_to_keep() const
{
    return std::min(most_kept_samples,
                    d_diagnosed_frames * int64_t{ d_layout.frame_samples() }) -
           d_kept.size();
}

size_t failure_diagnosis::samples_to_next_step() const
{
    return d_is_keeping ? std::min(d_span_left, samples_left_to_keep()) : d_span_left;
}

void failure_diagnosis::add_samples(const gr_complex* samples, size_t n_samples)
{
    if (d_is_keeping) {
        append_finite(d_kept, samples, std::min(n_samples, samples_left_to_keep()));
        if (samples_left_to_keep() == 0) {
            if (std::string cause = examine(); !cause.empty())
                d_cause = std::move(cause);
            d_kept.clear();
            d_is_keeping = false;
        }
    }
    d_span_left -= std::min(n_samples, d_span_left);
    if (d_span_left == 0)
        end_span();
}

void failure_diagnosis::end_span()
{
    d_span_left = span_frames * d_layout.frame_samples();
    const frame_tally frames = std::exchange(d_frames, {});
    if (frames.good > good_frames_per_tolerated_failure * frames.bad) {
        d_failed_spans = 0;
        d_cause.clear();
        return;
    }
    const int spans = ++d_failed_spans;
    const bool only_sounding = frames.sounding > 0 && frames.bad == 0;
    const bool is_due = (spans & (spans - 1)) == 0 || spans % longest_rest_spans == 0;
    if (is_due && !(only_sounding && spans < usual_sounding_spans)) {
        d_failed = frames;
        d_is_keeping = true;
    }
}

std::string failure_diagnosis::examine() const
{
    const double duty_cycle =
        std::min(1.0, d_diagnosed_frames * d_layout.sent_len() * d_layout.sps /
                          static_cast<double>(d_kept.size()));
    if (const double share = clipped_share(d_kept.data(), d_kept.size()) / duty_cycle;
        share >= least_clipping_share)
        return fmt::format(
            "the receiver is clipping, with {:.1f} % of its samples at full "
            "scale; lower its gain",
            100 * share);
    if (std::abs(d_radio_rate / d_layout.samp_rate - 1.0) > radio_rate_tolerance)
        return fmt::format(
            "the sample rate is wrong: the radio runs at {:.10g} samples/s, "
            "and the frame at {:.10g}",
            d_radio_rate, d_layout.samp_rate);
    return waveform_of(d_layout).diagnose(
        d_layout,
        { d_failed, d_kept, d_frames.good > 0, d_has_found_frames, !d_cause.empty() });
}

} // namespace gr::drip
