// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace gr::drip {

//! A channel centred on 0 Hz, and one as wide on each side. All must fit in samp_rate.
struct aclr_options {
    double samp_rate = 1.0;
    double bandwidth_hz = 0.3125;     //!< the symbol rate times 1 + roll-off
    std::optional<double> spacing_hz; //!< between centres; empty is bandwidth_hz
    //! Points per sample. Above 1, the streams are measured behind an interpolator that
    //! stands for the DAC's, and the channels must fit in that many times samp_rate.
    int interpolation = 1;
};

//! All streams taken together.
struct aclr_reading {
    uint64_t n_samples = 0;   //!< over all streams, without those that are zero
    double lower_db = 0.0;    //!< the power in the channel below, over that in our own
    double upper_db = 0.0;    //!< the same for the channel above
    double adjacent_db = 0.0; //!< the worse of the two
    double mean_power_db = 0.0;
    double peak_db = 0.0; //!< over the mean: the level that 1 sample in 10,000 exceeds
    std::vector<double> levels_db;
    std::vector<double> ccdf;        //!< the share of samples that far above the mean
    std::vector<double> spectrum_db; //!< power per bin, from -samp_rate / 2 up
};

//! Adjacent-channel leakage and the CCDF of shaped signals. Streams may be cut anywhere.
class DRIP_API aclr_statistics
{
public:
    static constexpr int fft_len = 1024;
    static constexpr int n_levels = 128; //!< of the CCDF, from 0 dB
    static constexpr double level_step_db = 0.1;

    aclr_statistics(int n_channels, const aclr_options& options);
    ~aclr_statistics();

    //! NaN and infinity count as zero.
    void add(const gr_complex* const* streams, size_t n_samples);
    //! Everything since reset().
    aclr_reading reading() const;
    //! Everything since the last call of this, or reset().
    aclr_reading end_interval();
    void reset();
    //! The next samples do not follow on from the last.
    void restart_streams();

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::drip
