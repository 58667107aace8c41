// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/block_demodulator.h"
#include "phy/wideband/channel_smoother.h"
#include "phy/wideband/preamble.h"
#include "phy/wideband/sample_history.h"

namespace gr::drip {

//! One wideband frame on its subcarriers, with the carrier offset removed. Delays count
//! from the strongest path.
struct wideband_frame {
    int64_t start = 0;     //!< the number of its first sample
    stream_matrix channel; //!< n_tx by subcarriers, smoothed
    delay_taps paths;      //!< the same
    double snr_db = 0.0;   //!< of the pilots, on the subcarriers
    double carrier_offset_hz = 0.0;
    double carrier_variance = 0.0; //!< of what is left of it, in radians per sample
    bool pilots_damaged = false;   //!< as for narrowband_frame
    stream_matrix body;            //!< a row per block
};

/*!
 * \brief Finds wideband bursts in one antenna's samples, knowing neither clock nor
 * channel.
 *
 * Once it has found one it skips to where the next is due. It searches only if that
 * fails.
 */
class wideband_synchronizer
{
public:
    explicit wideband_synchronizer(const frame_layout& layout);

    void push(const gr_complex* samples, size_t n_samples)
    {
        d_history.push(samples, n_samples);
    }
    //! The next frame that has come in whole; null if there is none.
    const wideband_frame* next();
    //! Call where samples are missing, with the next one's number if that is known.
    void resume(std::optional<int64_t> number);

private:
    //! The carrier and DC offsets, averaged over bursts.
    struct receiver_offsets {
        carrier_tracker carrier;
        cdouble dc = 0.0;
        double dc_samples = 0.0;
        double silence_power = 0.0;

        gr_complex dc_offset() const;
    };
    struct placement {
        int64_t start = 0;
        int lead = 0; //!< of the transforms' windows
        double power = 0.0;
    };

    std::optional<placement> search();
    placement place(int64_t guess, double carrier_offset);
    bool measure(const placement& at, receiver_offsets offsets);
    void measure_silence(int64_t start, receiver_offsets& offsets) const;
    void derotate(double carrier_offset, int first, int count);
    void estimate_channel(int lead);
    void demodulate_body(const placement& at);

    frame_layout d_layout;
    int d_head_len; //!< what must have come after a guess, for the burst to be measured
    int d_silence_len;
    std::vector<stream_matrix> d_pilot_weights;
    block_demodulator d_blocks;
    channel_smoother d_smoother;
    preamble_check d_check;

    sample_history d_history;
    int64_t d_cursor = 0;              //!< where the search goes on
    std::optional<int64_t> d_expected; //!< the next burst's start
    std::optional<placement> d_found;
    bool d_found_since_gap = false;
    receiver_offsets d_offsets;
    std::vector<gr_complex> d_samples; //!< of one burst, from its start
    std::vector<gr_complex> d_spectrum;
    wideband_frame d_frame;
};

} // namespace gr::drip
