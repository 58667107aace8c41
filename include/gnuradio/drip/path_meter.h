// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/matrix.h>

namespace gr::drip {

//! One receive channel's samples, in dB of full scale. Nothing at all reads -300.
struct sample_levels {
    double dc_dbfs = 0.0;
    double ac_dbfs = 0.0;   //!< the power without the DC
    double peak_dbfs = 0.0; //!< of I or Q, which clip apart
};

//! \param samples a row per channel
DRIP_API std::vector<sample_levels> measure_levels(const matrix<gr_complex>& samples);

//! What one receive channel hears of one transmit channel.
struct path_reading {
    //! The power of all echoes. If none clears the noise, it is an upper bound.
    double level_dbfs = 0.0;
    //! The strongest echo over the noise, after one burst's correlation. The fields below
    //! are that echo's, and mean little without a margin.
    double margin_db = 0.0;
    double delay_samples = 0.0;     //!< below path_meter::period
    double delay_rms_samples = 0.0; //!< from burst to burst
    double phase_rms_deg = 0.0;     //!< from burst to burst, less the noise's share
};

/*!
 * \brief Measures the path from every transmit to every receive channel of a radio.
 *
 * The channels send a chirp in turn, so that a fault in one cannot spoil another's
 * figures. The chirp fills 60 % of the sample rate, and leaves out DC.
 */
class DRIP_API path_meter
{
public:
    static constexpr int period = 1024; //!< of the chirp, in samples

    //! \param amplitude the chirp's RMS, up to 0.5, with full scale at 1
    path_meter(int n_tx, int n_rx, double amplitude);

    //! A row per transmit channel.
    const matrix<gr_complex>& burst() const { return d_burst; }

    /*!
     * \param samples a row per receive channel, from the burst's start and as long
     * \param offset_samples how much later than that the first sample was taken
     */
    void add(const matrix<gr_complex>& samples, double offset_samples = 0.0);

    //! Indexed by receive and then by transmit channel. It needs at least one burst.
    std::vector<std::vector<path_reading>> reading() const;

private:
    int d_n_rx;
    matrix<gr_complex> d_burst;
    //! Per burst, the impulse responses; row rx * n_tx + tx is one path's.
    std::vector<matrix<gr_complex>> d_responses;
};

} // namespace gr::drip
