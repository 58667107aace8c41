// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/failure_diagnosis.h"

#include "dsp/clipping.h"
#include "dsp/stream_math.h"
#include "phy/narrowband/foreign_frames.h"

#include <spdlog/fmt/fmt.h>

#include <utility>

namespace gr::drip {
namespace {

constexpr size_t span_frames = 32;
constexpr size_t kept_frames = 8;
constexpr int most_wideband_kept = 1 << 22;
constexpr int good_frames_per_tolerated_failure = 10;
// A burst that is cut short begins clean and fails too.
constexpr int least_telling_failures = 3;
// A base station sounds until the first report reaches it.
constexpr int usual_sounding_spans = 4;
constexpr int longest_rest_spans = 64;
constexpr double radio_rate_tolerance = 1e-6;
constexpr double least_useful_snr_db = 13.0;
constexpr const char* silence_cause =
    "no frames are heard; check that the base station sends, and this radio's frequency, "
    "antenna port and gain";
constexpr const char* wideband_silence_hint =
    ", and that both ends have the same rate, n_tx, subcarriers and prefix";
constexpr const char* layout_cause = "the frame layout differs between the two ends";

//! Whether the payload begins so near its constellation that noise cannot have failed it.
bool starts_clean(const demodulated_frame& frame)
{
    constexpr size_t start_len = 64;
    constexpr float least_margin = 64.0F; // squared distance of points, over error power
    const constellation& alphabet = constellation_of(frame.header.value().modulation);
    const auto& points = alphabet.points();
    float closest = 4.0F;
    for (size_t k = 1; k < points.size(); ++k)
        closest = std::min(closest, std::norm(points[k] - points[0]));
    float error = 0.0F;
    for (size_t i = 0; i < std::min(start_len, frame.symbols.size()); ++i)
        error += std::norm(frame.symbols[i] - points[alphabet.decide(frame.symbols[i])]);
    return least_margin * error / start_len < closest;
}

} // namespace

failure_diagnosis::failure_diagnosis(const frame_layout& layout)
    : d_layout(layout),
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
    // Wideband samples are examined only for clipping.
    return (d_layout.is_wideband() ? std::min(d_layout.frame_len, most_wideband_kept)
                                   : kept_frames * d_layout.frame_samples()) -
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
    const tally frames = std::exchange(d_frames, {});
    if (frames.good > good_frames_per_tolerated_failure * frames.bad) {
        d_vain_spans = 0;
        d_cause.clear();
        return;
    }
    const int spans = ++d_vain_spans;
    const bool only_sounding = frames.sounding > 0 && frames.bad == 0;
    const bool is_due = (spans & (spans - 1)) == 0 || spans % longest_rest_spans == 0;
    if (is_due && !(only_sounding && spans < usual_sounding_spans)) {
        d_failed = frames;
        d_is_keeping = true;
    }
}

std::string failure_diagnosis::examine_wideband() const
{
    if (!d_has_found_frames)
        return std::string(silence_cause) + wideband_silence_hint;
    if (d_failed.good == 0 && d_failed.bad_after_clean_start >= least_telling_failures &&
        2 * d_failed.bad_after_clean_start > d_failed.bad)
        return fmt::format(
            "{}: payloads begin clean and yet fail; check blocks_per_burst",
            layout_cause);
    if (!d_failed.failed_mode)
        return d_failed.bad > 0 &&
                       d_failed.snr_db < automatic_modes().front().needed_sinr_db()
                   ? fmt::format("the SNR is only {:.0f} dB; raise the gains",
                                 d_failed.snr_db)
                   : "";
    const double needed_db = d_failed.failed_mode->needed_sinr_db();
    // A passing fade, or a rate that is being adapted, fails only some of the frames.
    if (d_failed.failed_sinr_db > needed_db + 1.0 || d_failed.good > d_failed.bad)
        return "";
    return fmt::format(
        "{} needs an SINR of {:.0f} dB and gets {:.0f}, at an SNR of {:.0f}; {}, or "
        "use the constellation auto",
        d_failed.failed_mode->name(), needed_db, d_failed.failed_sinr_db, d_failed.snr_db,
        d_failed.snr_db < needed_db + 3.0 ? "raise the gains" : "ease the limits");
}

std::string failure_diagnosis::examine() const
{
    const double burst_share =
        d_layout.is_wideband()
            ? std::min(1.0, d_layout.burst_len / static_cast<double>(d_kept.size()))
            : 1.0;
    if (const double share = clipped_share(d_kept.data(), d_kept.size()) / burst_share;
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

    if (d_layout.is_wideband())
        return examine_wideband();
    frame_survey survey = survey_frames(d_layout, d_kept);
    // A frame that passes proves the rate and the layout right.
    if (d_failed.good + d_frames.good > 0)
        survey = { {}, survey.snr_db, {}, {} };
    if (survey.rate_ratio)
        return fmt::format(
            "the sample rate differs between the two ends: at this sps the "
            "base station's is about {:.4g} MS/s, and this end's {:.4g}",
            *survey.rate_ratio * d_layout.samp_rate / 1e6, d_layout.samp_rate / 1e6);
    if (survey.n_tx)
        return fmt::format("{}: the pilots are those of {} antennas, and n_tx is {} here",
                           layout_cause, *survey.n_tx, d_layout.n_tx);
    if (survey.has_other_period)
        return fmt::format(
            "{}{}: frames come every {:.0f} symbols, not every {}; check "
            "frame_len and block_len",
            layout_cause, survey.snr_db ? "" : ", and perhaps the sample rate",
            survey.period_samples.value_or(0.0) / d_layout.sps, d_layout.frame_len);
    if (d_failed.good + d_frames.good == 0 &&
        d_failed.bad_after_clean_start >= least_telling_failures &&
        2 * d_failed.bad_after_clean_start > d_failed.bad)
        return fmt::format("{}: payloads begin clean and yet fail; check block_len and "
                           "frame_len",
                           layout_cause);
    if (d_failed.bad > 0 && survey.snr_db && *survey.snr_db < least_useful_snr_db)
        return fmt::format("the SNR is only {:.0f} dB; raise the gains", *survey.snr_db);
    return d_has_found_frames || !d_cause.empty() ? "" : silence_cause;
}

} // namespace gr::drip
