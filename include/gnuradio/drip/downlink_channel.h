// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/antenna_array.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/matrix.h>
#include <gnuradio/drip/scene.h>

#include <string>
#include <vector>

namespace gr::drip {

struct DRIP_API downlink_options {
    int n_users = 4;
    int n_tx = 12;
    //! "rayleigh" or "rician", both with unit mean power per entry, or "given".
    std::string model = "rayleigh";
    //! H for "given", n_users by n_tx.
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

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! Draws the block-fading matrix H from the array to the users.
class DRIP_API downlink_channel
{
public:
    //! \param reflectors what the Rician paths go through
    explicit downlink_channel(const downlink_options& options,
                              const std::vector<reflector>& reflectors = {});

    const cmatrix& channel() const { return d_channel; }
    const downlink_options& options() const { return d_options; }

    //! Moves to the next fade. A given channel stays.
    void fade();
    //! Moves the Rician paths; their phases and the scattered part stay.
    //! \throws std::invalid_argument for one outside the array's sector
    void set_reflectors(const std::vector<reflector>& reflectors);
    //! Makes the model "given".
    void set_channel(const cmatrix& channel);

private:
    void compose();

    downlink_options d_options;
    gaussian_noise d_random;
    std::vector<reflector> d_reflectors;
    cmatrix d_path_phases; //!< per user: the direct path, then each reflector's
    cmatrix d_scattered;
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
