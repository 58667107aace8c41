// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/mvdr_beamformer.h>

namespace gr::drip {

//! Per target: the mean over blocks of the SINR of one block.
struct sinr_reading {
    uint64_t n_blocks = 0;
    std::vector<double> measured_db;
    std::vector<double> predicted_db;
    std::vector<double> detection_probability; //!< in one block, at the measured SINR
};

/*!
 * \brief Measures SINR at the beamformer's outputs.
 *
 * Over a coherent interval it fits one amplitude per reflector to the received samples.
 * A target's fitted echo is the signal; all else in its output is interference and noise.
 */
class DRIP_API sinr_statistics
{
public:
    explicit sinr_statistics(double false_alarm_probability = 1e-6);

    //! All blocks of an interval must come from one scene.
    void add(const beamformed_block& block);
    //! Call when the scene changes, and before the echoes' phases have drifted.
    void end_interval();
    //! Covers every interval of two blocks or more since reset(), the open one too.
    sinr_reading reading() const;
    void reset();

private:
    struct interval_sums {
        double weight = 0.0;
        cdouble output = 0.0;
        double power = 0.0;
    };
    struct target_totals {
        double predicted = 0.0;
        double signal = 0.0;
        double residual = 0.0;
        double blocks = 0.0;
        double freedom = 0.0;
    };

    double d_false_alarm_probability;
    uint64_t d_interval_blocks = 0;
    uint64_t d_total_blocks = 0;
    cmatrix d_gram;
    cmatrix d_correlations;
    std::vector<interval_sums> d_sums;
    std::vector<target_totals> d_totals;
};

} // namespace gr::drip
