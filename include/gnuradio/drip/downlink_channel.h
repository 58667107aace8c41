// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/multipath.h>
#include <gnuradio/drip/scene.h>

#include <string>
#include <vector>

namespace gr::drip {

struct DRIP_API downlink_options {
    int n_users = 4;
    int n_tx = 12;
    //! "rayleigh" or "rician", both with unit mean power per entry, or "given".
    std::string model = "rayleigh";
    //! H for "given", n_users by n_tx. Or give \p taps or \p response.
    cmatrix channel;
    //! Rician: line-of-sight over scattered power, on every path.
    double k_factor_db = 3.0;
    //! Rician: the path through a reflector of 0 dB, over the direct path.
    double reflection_db = -10.0;
    //! Rician: one per user. Empty draws them within 60 degrees of broadside, or over
    //! the sector of a table that does not reach so far.
    std::vector<double> user_angles_deg;
    double tx_spacing = 0.5; //!< in wavelengths
    //! Between the scattered parts of consecutive fades: 0 is independent, 1 frozen.
    double correlation = 0.0;
    uint64_t seed = 1;
    //! In place of the line of tx_spacing. A table is scaled to unit mean power.
    std::optional<antenna_array> tx_array = {};
    //! The rms spread of drawn paths, whose power falls exponentially with their delay.
    //! The Rician line of sight comes with the first.
    double delay_spread_s = 0.0;
    double samp_rate = 0.0; //!< needed with a delay spread
    //! For "given": matrices a sample apart, from a delay of 0.
    std::vector<cmatrix> taps = {};
    //! For "given": H on each of \p subcarriers, as measured.
    channel_response response = {};
    //! Where a wideband designer wants to know H.
    std::vector<int> subcarriers = {};
    int block_len = 0; //!< needed with subcarriers

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! Draws the block-fading channel from the array to the users.
class DRIP_API downlink_channel
{
public:
    //! \param reflectors what the Rician paths go through
    explicit downlink_channel(const downlink_options& options,
                              const std::vector<reflector>& reflectors = {});

    //! H at the carrier, which without multipath is H everywhere.
    const cmatrix& channel() const { return d_channel; }
    //! H on the options' subcarriers. Just channel() without them, or if it is flat.
    const channel_response& response() const { return d_response; }
    const impulse_response& impulse() const { return d_impulse; }
    const downlink_options& options() const { return d_options; }
    //! The mean power of each drawn tap's scattered part, as shares of their sum.
    const std::vector<double>& tap_powers() const { return d_tap_powers; }

    //! What the users receive of \p x, a row per antenna, with no noise.
    matrix<gr_complex> propagate(const matrix<gr_complex>& x) const;

    //! Moves to the next fade. A given channel stays.
    void fade();
    //! Moves the Rician paths; their phases and the scattered part stay.
    //! \throws std::invalid_argument for one outside the array's sector
    void set_reflectors(const std::vector<reflector>& reflectors);
    // Each of these makes the model "given".
    void set_channel(const cmatrix& channel);
    void set_channel_response(const channel_response& response);
    void set_taps(const std::vector<cmatrix>& taps);

private:
    template <typename Value>
    void give(Value downlink_options::*field, const Value& value);
    void compose();
    impulse_response drawn_impulse() const;
    void add_line_of_sight(cmatrix& tap) const;

    downlink_options d_options;
    gaussian_noise d_random;
    std::vector<reflector> d_reflectors;
    cmatrix d_path_phases; //!< per user: the direct path, then each reflector's
    std::vector<double> d_tap_powers;
    std::vector<cmatrix> d_scattered; //!< per tap, at unit power
    impulse_response d_impulse;
    channel_response d_response;
    cmatrix d_channel;
};

//! out = weights in, on streams: one input per column and one output per row.
DRIP_API void mix_streams(const cmatrix& weights,
                          const gr_complex* const* in,
                          gr_complex* const* out,
                          size_t n_samples);

//! The noise power per sample that gives \p snr_db, at unit power per antenna.
DRIP_API double stream_noise_power(const cmatrix& channel, double snr_db);

} // namespace gr::drip
