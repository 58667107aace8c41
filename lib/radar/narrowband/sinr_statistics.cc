// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sinr_statistics.h>

#include "core/checks.h"
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/metrics.h>

#include <stdexcept>
#include <utility>

namespace gr::drip {

sinr_statistics::sinr_statistics(double false_alarm_probability)
    : d_false_alarm_probability(
          check_range("false_alarm_probability", false_alarm_probability, 1e-15, 0.5))
{
}

// The waveform, and so the SINR, changes from block to block. Each output is weighted by
// its predicted SINR, which makes the residuals alike. The weights' scale cancels in the
// measured figure, so a wrong power in the scene does not carry into it.
void sinr_statistics::add(const beamformed_block& block)
{
    if (d_interval_blocks == 0) {
        d_gram = cmatrix(block.gram.rows(), block.gram.rows());
        d_correlations = cmatrix(block.gram.rows(), 1);
        d_sums.assign(block.outputs.size(), {});
    }
    if (block.gram.size() != d_gram.size() || block.outputs.size() != d_sums.size())
        throw std::invalid_argument("the scene changed without end_interval()");
    ++d_interval_blocks;
    for (size_t i = 0; i < d_gram.size(); ++i)
        d_gram.data()[i] += block.gram.data()[i];
    for (int k = 0; k < d_gram.rows(); ++k)
        d_correlations(k, 0) += block.correlations[k];
    for (size_t q = 0; q < d_sums.size(); ++q) {
        const double weight = block.predicted_sinr[q];
        d_sums[q].weight += weight;
        d_sums[q].output += weight * block.outputs[q];
        d_sums[q].power += weight * std::norm(block.outputs[q]);
    }
}

void sinr_statistics::end_interval()
{
    const uint64_t n_blocks = std::exchange(d_interval_blocks, 0);
    if (n_blocks < 2)
        return;
    d_total_blocks += n_blocks;
    d_totals.resize(std::max(d_totals.size(), d_sums.size()));
    const cmatrix amplitudes = multiply(echo_combiner(d_gram), d_correlations);
    for (size_t q = 0; q < d_sums.size(); ++q) {
        const interval_sums& sums = d_sums[q];
        const cdouble amplitude = amplitudes(q, 0);
        const double signal = std::norm(amplitude) * sums.weight;
        const double residual =
            sums.power - 2.0 * (std::conj(amplitude) * sums.output).real() + signal;
        d_totals[q].predicted += sums.weight;
        d_totals[q].signal += signal;
        d_totals[q].residual += std::max(residual, 1e-15 * signal);
        d_totals[q].blocks += n_blocks;
        d_totals[q].freedom += n_blocks - 1;
    }
}

sinr_reading sinr_statistics::reading() const
{
    sinr_statistics closed = *this;
    closed.end_interval();
    sinr_reading reading;
    reading.n_blocks = closed.d_total_blocks;
    for (const target_totals& totals : closed.d_totals) {
        const double noise = totals.residual / totals.freedom;
        const double measured_db =
            to_db(noise > 0.0 ? totals.signal / totals.blocks / noise : 0.0);
        reading.measured_db.push_back(measured_db);
        reading.predicted_db.push_back(to_db(totals.predicted / totals.blocks));
        reading.detection_probability.push_back(
            detection_probability(measured_db, d_false_alarm_probability));
    }
    return reading;
}

void sinr_statistics::reset()
{
    d_interval_blocks = 0;
    d_total_blocks = 0;
    d_totals.clear();
}

} // namespace gr::drip
