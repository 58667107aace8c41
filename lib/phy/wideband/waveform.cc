// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform.h"

#include "core/checks.h"
#include "dsp/fractional_delay.h"
#include "phy/wideband/assembler.h"
#include "phy/wideband/demodulator.h"

#include <gnuradio/drip/limits.h>

#include <spdlog/fmt/fmt.h>

namespace gr::drip {
namespace {

constexpr int trailing_zeros = 24;    // a USRP's filters swallow the end of a burst
constexpr int wideband_rest_len = 32; // a USRP needs a pause between timed bursts
constexpr int least_subcarriers = 24;
constexpr int least_preamble_tones = 4;
constexpr int least_guard_len = 2;
constexpr int least_wideband_payload_len = 128;
constexpr int most_payload_len = UINT16_MAX; // the header counts its bytes in 16 bits
constexpr int most_burst_len = 1 << 20;
constexpr int most_frame_len = 1 << 28;
constexpr int shaping_half_taps = 20;
constexpr int sampling_half_taps = 16;

class wideband_reader final : public frame_reader
{
public:
    wideband_reader(const frame_layout& layout, int user)
        : d_frame_len(layout.frame_len),
          d_synchronizer(layout),
          d_demodulator(layout, user)
    {
    }

    void push(const gr_complex* samples, size_t n_samples) override
    {
        d_synchronizer.push(samples, n_samples);
    }

    std::optional<received_frame> next() override
    {
        const wideband_frame* found = d_synchronizer.next();
        if (!found)
            return std::nullopt;
        const demodulated_frame& share = d_demodulator.demodulate(*found);
        const double frames_on =
            static_cast<double>(found->start - d_last_start) / d_frame_len;
        d_last_start = found->start;
        if (share.header)
            d_number = share.header->frame;
        else if (d_number && frames_on > 0.0 && frames_on < most_counted_frames)
            *d_number += static_cast<uint32_t>(std::lround(frames_on));
        else
            d_number.reset();
        return received_frame{ share,
                               {},
                               found->paths,
                               found->pilots_damaged,
                               found->snr_db,
                               found->carrier_offset_hz,
                               d_demodulator.clock_offset_ppm(),
                               d_number };
    }

    void resume(std::optional<int64_t> sample) override
    {
        d_synchronizer.resume(sample);
        if (!sample)
            d_number.reset();
    }

private:
    //! Over more, the two clocks could slip by a frame.
    static constexpr double most_counted_frames = 1e4;

    int d_frame_len;
    wideband_synchronizer d_synchronizer;
    wideband_demodulator d_demodulator;
    int64_t d_last_start = 0;
    std::optional<uint32_t> d_number;
};

//! OFDM with a cyclic prefix. It has no pulse, so a frame's symbols are its samples.
class wideband final : public waveform
{
public:
    void validate(const frame_options& frame) const override
    {
        check_count("a wideband frame's block_len", frame.block_len,
                    frame_layout::wideband_preamble_period, max_block_len);
        check_subcarriers(frame.subcarriers, frame.block_len);
        check_count("a wideband frame's number of subcarriers", frame.subcarriers.size(),
                    least_subcarriers, frame.block_len);
        check_count("the number of subcarriers that are multiples of block_len / 32, on "
                    "which the preamble is sent,",
                    preamble_tones(frame).size(), least_preamble_tones, frame.block_len);
        const cyclic_prefix prefix(frame.block_len, frame.prefix);
        check_count("prefix_len less crossfade_len", prefix.guard_len(), least_guard_len,
                    frame.block_len);
        check_range("burst_rate_hz", frame.burst_rate_hz,
                    frame.samp_rate / most_frame_len, INFINITY);
        check_count("blocks_per_burst", frame.blocks_per_burst, 2,
                    most_burst_len / prefix.stride());
    }

    void lay_out(frame_layout& frame) const override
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
        const int least_blocks = (least_wideband_payload_len + per_block - 1) / per_block;
        check_count("blocks_per_burst, of which the header takes " +
                        std::to_string(frame.header_blocks) + ",",
                    frame.blocks_per_burst, frame.header_blocks + least_blocks,
                    frame.header_blocks + most_payload_len / per_block);
        frame.pilot_len = frame.pilot_blocks * prefix.stride();
        frame.body_start = frame_layout::wideband_preamble_len + frame.pilot_len;
        frame.body_len = frame.blocks_per_burst * prefix.stride();
        frame.burst_len =
            frame.body_start + frame.body_len + prefix.crossfade_len() + trailing_zeros;
        frame.frame_len =
            std::max(static_cast<int>(std::lround(frame.samp_rate / frame.burst_rate_hz)),
                     frame.burst_len + wideband_rest_len);
    }

    waveform_traits traits(const frame_layout& layout) const override
    {
        waveform_traits traits;
        traits.default_code_rate = code_rate::three_quarters;
        traits.body_symbols =
            layout.blocks_per_burst * static_cast<int>(layout.subcarriers.size());
        traits.interleaver_blocks = layout.blocks_per_burst - layout.header_blocks;
        traits.skips_frames_when_slow = true;
        traits.default_queue_s = 4e-3;
        traits.max_tx_delay_samples = 4.0;
        traits.overshoot = 1.04; // blocks may pass papr_db by 0.3 dB
        traits.sampler_margin = sampling_half_taps + 2;
        traits.tail_len = layout.stride(); // the last block, for want of a postamble
        traits.tail_start = layout.postamble_start() - traits.tail_len;
        // With a default buffer, being woken would cost more than receiving.
        traits.receiver_buffer_len = 65536;
        return traits;
    }

    int payload_len(const frame_layout& layout, bool /*is_coded*/) const override
    {
        return (layout.blocks_per_burst - layout.header_blocks) *
               (static_cast<int>(layout.subcarriers.size()) - layout.tracking_pilots());
    }

    symbol_map map_symbols(const frame_layout& layout,
                           int user,
                           bool /*has_coded_header*/) const override
    {
        return wideband_symbol_map(layout, user);
    }

    std::unique_ptr<frame_assembler>
    make_assembler(const frame_layout& layout) const override
    {
        return std::make_unique<wideband_assembler>(layout);
    }

    polyphase_taps shaping_taps(const frame_layout& /*layout*/,
                                double advance_samples) const override
    {
        return fractional_delay(-advance_samples, shaping_half_taps);
    }

    polyphase_taps sampling_taps(const frame_layout& /*layout*/,
                                 double fraction) const override
    {
        return fractional_delay(-fraction, sampling_half_taps);
    }

    std::optional<dc_estimator>
    make_dc_estimator(const frame_layout& /*layout*/) const override
    {
        return std::nullopt;
    }

    std::unique_ptr<frame_reader> make_reader(const frame_layout& layout,
                                              int user) const override
    {
        return std::make_unique<wideband_reader>(layout, user);
    }

    std::string diagnose(const frame_layout& /*layout*/,
                         const failure_evidence& evidence) const override
    {
        const frame_tally& failed = evidence.frames;
        if (!evidence.has_found_frames)
            return std::string(silence_cause) + ", and that both ends have the same "
                                                "rate, n_tx, subcarriers and prefix";
        if (failed.fails_after_clean_starts())
            return fmt::format(
                "{}: payloads begin clean and yet fail; check blocks_per_burst",
                layout_cause);
        if (!failed.failed_mode)
            return failed.bad > 0 &&
                           failed.snr_db < automatic_modes().front().needed_sinr_db()
                       ? fmt::format("the SNR is only {:.0f} dB; raise the gains",
                                     failed.snr_db)
                       : "";
        const double needed_db = failed.failed_mode->needed_sinr_db();
        // A passing fade, or a rate that is being adapted, fails only some of the frames.
        if (failed.failed_sinr_db > needed_db + 1.0 || failed.good > failed.bad)
            return "";
        return fmt::format(
            "{} needs an SINR of {:.0f} dB and gets {:.0f}, at an SNR of {:.0f}; {}, or "
            "use the constellation auto",
            failed.failed_mode->name(), needed_db, failed.failed_sinr_db, failed.snr_db,
            failed.snr_db < needed_db + 3.0 ? "raise the gains" : "ease the limits");
    }
};

} // namespace

const waveform& wideband_waveform()
{
    static const wideband instance;
    return instance;
}

} // namespace gr::drip
