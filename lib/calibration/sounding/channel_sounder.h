// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/fit/echo_spectrum.h"
#include "calibration/fit/path_fit.h"

#include <memory>

namespace gr::drip {

//! How many frames make a measurement, and how many frames lie from each to the next.
struct echo_survey {
    int n_frames = 0; //!< 0 if the frame cannot tell the delays apart
    int stride = 1;
};

/*!
 * \brief What calibration sends, and how it measures the paths, for either waveform.
 *
 * `sent` is a frame that repeats for ever, and `received` one period of what came back.
 * Both have one sample per symbol, and delays are in symbols.
 */
class channel_sounder
{
public:
    static std::unique_ptr<channel_sounder> make(const frame_layout& layout);
    virtual ~channel_sounder() = default;

    //! The same frame, with no more silence than a continuous capture needs.
    virtual frame_layout capture_layout() const = 0;
    //! Known symbols that fill the frame's body.
    virtual stream_matrix sounding_frame() const = 0;
    //! The samples for the radio, at this RMS amplitude. It may back \p frame off.
    virtual stream_matrix shape(stream_matrix& frame, double amplitude) const = 0;

    //! The pilots of every frame, which end where its body starts.
    virtual stream_matrix pilots() const = 0;
    //! The amplitude that the pilots have in \p sent, over that in pilots().
    virtual double pilot_amplitude(const stream_matrix& sent) const = 0;

    //! The delay of the strongest path from the first \p n_senders, in whole symbols.
    int coarse_delay(const stream_matrix& sent,
                     const stream_matrix& received,
                     int rx,
                     int n_senders) const;
    //! One path from each transmit channel to \p rx, all near the delay \p lag.
    virtual path_fit fit_reference(const stream_matrix& sent,
                                   const stream_matrix& received,
                                   int rx,
                                   int lag) const = 0;
    //! The response of each path, by least squares.
    //! \param lags per receive channel, the whole delay of a reflector at range 0
    virtual static_echoes measure_echoes(const stream_matrix& sent,
                                         const stream_matrix& received,
                                         const std::vector<int>& lags) const = 0;

    //! Why this frame cannot measure echoes; empty if it can.
    virtual std::string survey_fault() const = 0;
    echo_survey survey() const;
    //! Whether \p echoes were measured with this symbol rate and band.
    bool suits(const static_echoes& echoes) const;
    const frame_layout& layout() const { return d_layout; }

protected:
    //! The symbols that coarse_delay() correlates, and at how many lags.
    struct correlation {
        int first;
        int len;
        int n_lags;
    };

    static constexpr int most_taps = latest_echo - earliest_echo + 1;

    explicit channel_sounder(const frame_layout& layout) : d_layout(layout) {}

    virtual correlation delay_search() const = 0;
    //! The band that is measured, in cycles per symbol to either side of the carrier.
    virtual double half_band() const = 0;

    //! Echoes of zeros on this frame's bins, with no noise values.
    static_echoes blank_echoes(int n_rx) const;
    //! \p noise, with what single precision and truncated pulses leave of \p power.
    static double with_noise_floor(double noise, double power);

    const frame_layout d_layout;
};

std::unique_ptr<channel_sounder> make_narrowband_sounder(const frame_layout& layout);
std::unique_ptr<channel_sounder> make_wideband_sounder(const frame_layout& layout);

//! \p len symbols from \p first, of a frame that repeats for ever.
std::vector<gr_complex> repeated(const stream_matrix& frame, int row, int first, int len);
//! \p rows from column \p first on, in \p len columns that are otherwise zero.
stream_matrix zero_padded(const stream_matrix& rows, int first, int len);

} // namespace gr::drip
