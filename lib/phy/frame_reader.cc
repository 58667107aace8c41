// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_reader.h"

#include "phy/narrowband/demodulator.h"
#include "phy/wideband/demodulator.h"

namespace gr::drip {
namespace {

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

} // namespace

std::unique_ptr<frame_reader> frame_reader::make(const frame_layout& layout, int user)
{
    if (layout.is_wideband())
        return std::make_unique<wideband_reader>(layout, user);
    return std::make_unique<narrowband_reader>(layout, user);
}

} // namespace gr::drip
