// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform.h"

#include "core/checks.h"
#include "dsp/rrc_filter.h"
#include "phy/narrowband/assembler.h"
#include "phy/narrowband/demodulator.h"
#include "phy/narrowband/foreign_frames.h"

#include <spdlog/fmt/fmt.h>

#include <numeric>

namespace gr::drip {
namespace {

constexpr int pulse_rise_len = 12; // half a pulse, and room to correct a channel's delay
constexpr int rest_len = 12;       // a USRP needs a pause between timed bursts
constexpr int least_payload_len = 64;
constexpr double least_useful_snr_db = 13.0;

class narrowband_reader final : public frame_reader
{
public:
    narrowband_reader(const frame_layout& layout, int user)
        : d_synchronizer(layout), d_demodulator(layout, user)
    {
    }

    void push(const gr_complex* samples, size_t n_samples) override
    {
        d_synchronizer.push(samples, n_samples);
    }

    std::optional<received_frame> next() override
    {
        const narrowband_frame* found = d_synchronizer.next();
        if (!found)
            return std::nullopt;
        return received_frame{ d_demodulator.demodulate(*found),
                               found->channel,
                               std::nullopt,
                               found->pilots_damaged,
                               found->snr_db,
                               found->carrier_offset_hz,
                               0.0,
                               std::nullopt };
    }

    void resume(std::optional<int64_t> /*sample*/) override { d_synchronizer.reset(); }

private:
    narrowband_synchronizer d_synchronizer;
    narrowband_demodulator d_demodulator;
};

//! A single carrier with a root-raised-cosine pulse, for a flat channel.
class narrowband final : public waveform
{
public:
    void validate(const frame_options& frame) const override
    {
        check_count("frame_len", frame.frame_len, 256, 32768);
        check_count("sps", frame.sps, 2, 16);
        check_range("rolloff", frame.rolloff, 0.1, 1.0);
    }

    void lay_out(frame_layout& frame) const override
    {
        const int block_len = frame.block_len;
        const auto whole_blocks = [block_len](int len) {
            return (len + block_len - 1) / block_len * block_len;
        };
        // 16 symbols per antenna keep the pilots' frequency shifts in the pulse's flat
        // band.
        frame.pilot_len = std::max(64, 16 * frame.n_tx);
        frame.body_start = whole_blocks(pulse_rise_len + 2 * frame.pilot_len);
        frame.preamble_start = frame.body_start - 2 * frame.pilot_len;
        const int tail_len =
            whole_blocks(frame_layout::postamble_len + pulse_rise_len + rest_len);
        frame.body_len = std::max(
            whole_blocks(frame_layout::precoded_pilot_len + frame_layout::header_len +
                         least_payload_len),
            (frame.frame_len - frame.body_start - tail_len) / block_len * block_len);
        frame.burst_len =
            frame.postamble_start() + frame_layout::postamble_len + pulse_rise_len;
        frame.frame_len = frame.postamble_start() + tail_len;
    }

    waveform_traits traits(const frame_layout& layout) const override
    {
        waveform_traits traits;
        traits.has_short_header = true;
        traits.body_symbols = layout.body_len;
        traits.has_flat_channel = true;
        traits.max_tx_delay_samples = 2.0 * layout.sps;
        traits.sampler_margin = rrc_margin(layout.sps);
        traits.tail_start = layout.postamble_start();
        traits.tail_len = frame_layout::postamble_len;
        traits.diagnosed_frames = 8;
        return traits;
    }

    int payload_len(const frame_layout& layout, bool is_coded) const override
    {
        return layout.body_len - frame_layout::precoded_pilot_len - header_len(is_coded);
    }

    symbol_map map_symbols(const frame_layout& layout,
                           int user,
                           bool has_coded_header) const override
    {
        symbol_map map{ std::vector<int>(header_len(has_coded_header)),
                        std::vector<int>(payload_len(layout, has_coded_header)),
                        precoded_pilots(user) };
        std::iota(map.header.begin(), map.header.end(), frame_layout::precoded_pilot_len);
        std::iota(map.payload.begin(), map.payload.end(), map.header.back() + 1);
        map.pilots.resize(layout.body_len);
        return map;
    }

    std::unique_ptr<frame_assembler>
    make_assembler(const frame_layout& layout) const override
    {
        return std::make_unique<narrowband_assembler>(layout);
    }

    polyphase_taps shaping_taps(const frame_layout& layout,
                                double advance_samples) const override
    {
        return rrc_shaping_taps(layout.sps, layout.rolloff, advance_samples);
    }

    polyphase_taps sampling_taps(const frame_layout& layout,
                                 double fraction) const override
    {
        return rrc_matched_taps(layout.sps, layout.rolloff, fraction);
    }

    std::optional<dc_estimator>
    make_dc_estimator(const frame_layout& layout) const override
    {
        return narrowband_dc_estimator(layout);
    }

    std::unique_ptr<frame_reader> make_reader(const frame_layout& layout,
                                              int user) const override
    {
        return std::make_unique<narrowband_reader>(layout, user);
    }

    std::string diagnose(const frame_layout& layout,
                         const failure_evidence& evidence) const override
    {
        const frame_tally& failed = evidence.frames;
        frame_survey survey = survey_frames(layout, evidence.samples);
        // A frame that passes proves the rate and the layout right.
        if (failed.good > 0 || evidence.has_passed_since)
            survey = { {}, survey.snr_db, {}, {} };
        if (survey.rate_ratio)
            return fmt::format(
                "the sample rate differs between the two ends: at this sps the "
                "base station's is about {:.4g} MS/s, and this end's {:.4g}",
                *survey.rate_ratio * layout.samp_rate / 1e6, layout.samp_rate / 1e6);
        if (survey.n_tx)
            return fmt::format(
                "{}: the pilots are those of {} antennas, and n_tx is {} here",
                layout_cause, *survey.n_tx, layout.n_tx);
        if (survey.has_other_period)
            return fmt::format(
                "{}{}: frames come every {:.0f} symbols, not every {}; check "
                "frame_len and block_len",
                layout_cause, survey.snr_db ? "" : ", and perhaps the sample rate",
                survey.period_samples.value_or(0.0) / layout.sps, layout.frame_len);
        if (!evidence.has_passed_since && failed.fails_after_clean_starts())
            return fmt::format(
                "{}: payloads begin clean and yet fail; check block_len and "
                "frame_len",
                layout_cause);
        if (failed.bad > 0 && survey.snr_db && *survey.snr_db < least_useful_snr_db)
            return fmt::format("the SNR is only {:.0f} dB; raise the gains",
                               *survey.snr_db);
        return evidence.has_found_frames || evidence.has_earlier_cause ? ""
                                                                       : silence_cause;
    }

private:
    static int header_len(bool is_coded)
    {
        return is_coded ? frame_layout::coded_header_len : frame_layout::header_len;
    }
};

} // namespace

const waveform& narrowband_waveform()
{
    static const narrowband instance;
    return instance;
}

} // namespace gr::drip
