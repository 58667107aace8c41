// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/chain_watch.h"

#include "dsp/stream_math.h"

#include <numeric>

namespace gr::drip {
namespace {

// Changes of a score; a small one is a phase in radians.
constexpr double least_sudden_change = 0.08;
constexpr double least_drift = 0.025;
constexpr double prediction_error = 0.1;
constexpr double silent_score = 0.3;
constexpr double least_change_over_variance = 30.0;

constexpr int frames_to_learn = 8;
constexpr int remembered_frames = 16;
constexpr double block_part_s = 0.016;
constexpr size_t parts_per_block = 8;

//! The pilots of transmit channel \p tx after a path with this response.
std::vector<gr_complex>
echo_of_pilots(const stream_matrix& pilots, int tx, const cdouble* response, int n_bins)
{
    const int len = pilots.cols();
    std::vector<gr_complex> echo(len);
    for (int delay = earliest_echo; delay < earliest_echo + echo_bins_per_symbol_rate;
         ++delay) {
        const gr_complex tap(
            inner_product(spectrum_of_delay(delay, n_bins).data(), response, n_bins) /
            static_cast<double>(echo_bins_per_symbol_rate));
        for (int i = std::max(delay, 0); i < std::min(len, len + delay); ++i)
            echo[i] += tap * pilots(tx, i - delay);
    }
    return echo;
}

//! A phase common to all paths moves no angle, and oscillators wander in it.
spectrum without_common_phase(spectrum scores)
{
    const cdouble phasor =
        std::conj(unit_phasor(std::accumulate(scores.begin(), scores.end(), cdouble())));
    for (cdouble& score : scores)
        score *= phasor;
    return scores;
}

bool is_change(cdouble difference, double least, double variance)
{
    return std::norm(difference) >
           std::max(least * least, least_change_over_variance * variance);
}

} // namespace

chain_watch::chain_watch(const channel_sounder& sounder, const static_echoes& room)
    : d_sounder(sounder),
      d_n_tx(sounder.layout().n_tx),
      d_frames_per_part(static_cast<int>(
          std::max(1L, std::lround(block_part_s / sounder.layout().frame_s()))))
{
    const stream_matrix pilots = sounder.pilots();
    d_first = sounder.layout().body_start - pilots.cols();
    d_echoes = stream_matrix(room.response.rows(), pilots.cols());
    const matched_echoes matched = match_echoes(room);
    const int n_rx = room.response.rows() / d_n_tx;
    const int n_bins = room.response.cols();
    stream_matrix predicted(n_rx, d_first + pilots.cols());
    for (int path = 0; path < room.response.rows(); ++path) {
        const int tx = path % d_n_tx;
        const auto weights =
            echo_of_pilots(pilots, tx, matched.response.row(path), n_bins);
        std::copy(weights.begin(), weights.end(), d_echoes.row(path));
        const auto echo = echo_of_pilots(pilots, tx, room.response.row(path), n_bins);
        for (int i = 0; i < pilots.cols(); ++i)
            predicted(path / d_n_tx, d_first + i) += echo[i];
    }
    d_expected.assign(n_rx + d_n_tx, 1.0);
    d_expected = scores(predicted, 1.0);
    d_recent.resize(d_expected.size());
}

spectrum chain_watch::scores(const stream_matrix& received, double amplitude) const
{
    spectrum sums(d_expected.size());
    for (int path = 0; path < d_echoes.rows(); ++path) {
        const cdouble match = inner_product(
            d_echoes.row(path), received.row(path / d_n_tx) + d_first, d_echoes.cols());
        sums[path / d_n_tx] += match;
        sums[received.rows() + path % d_n_tx] += match;
    }
    for (size_t k = 0; k < sums.size(); ++k) {
        const cdouble expected = amplitude * d_expected[k];
        sums[k] = std::norm(expected) > 1e-60 ? sums[k] / expected : 1.0;
    }
    return sums;
}

bool chain_watch::is_sudden(const spectrum& scores, double threshold_scale)
{
    const spectrum aligned = without_common_phase(scores);
    for (size_t k = 0; k < aligned.size() && d_frames_seen >= frames_to_learn; ++k)
        if (is_change(aligned[k] - d_recent[k].mean,
                      threshold_scale * least_sudden_change, d_recent[k].variance))
            return true;
    d_frames_seen = std::min(d_frames_seen + 1, remembered_frames);
    for (size_t k = 0; k < aligned.size(); ++k) {
        const cdouble departure = aligned[k] - d_recent[k].mean;
        d_recent[k].mean += departure / static_cast<double>(d_frames_seen);
        if (d_frames_seen > 1)
            d_recent[k].variance +=
                (std::norm(departure) - d_recent[k].variance) / (d_frames_seen - 1);
    }
    return false;
}

bool chain_watch::has_drifted(const spectrum& scores, double threshold_scale)
{
    if (d_frames_in_part == 0)
        d_parts.emplace_back(scores.size());
    for (size_t k = 0; k < scores.size(); ++k)
        d_parts.back()[k] += scores[k] / static_cast<double>(d_frames_per_part);
    d_frames_in_part = (d_frames_in_part + 1) % d_frames_per_part;
    if (d_frames_in_part > 0 || d_parts.size() < parts_per_block)
        return false;

    std::vector<moments> block(scores.size()); // with the variance of the mean
    for (spectrum& part : d_parts) {
        part = without_common_phase(part);
        for (size_t k = 0; k < block.size(); ++k)
            block[k].mean += part[k] / static_cast<double>(parts_per_block);
    }
    for (const spectrum& part : d_parts)
        for (size_t k = 0; k < block.size(); ++k)
            block[k].variance += std::norm(part[k] - block[k].mean) /
                                 (parts_per_block * (parts_per_block - 1));
    d_parts.clear();

    if (d_baseline.empty())
        d_baseline = block;
    bool drifted = false;
    for (size_t k = 0; k < block.size(); ++k) {
        const moments& now = block[k];
        drifted =
            drifted ||
            is_change(now.mean - 1.0, threshold_scale * prediction_error, now.variance) ||
            is_change(now.mean - d_baseline[k].mean, threshold_scale * least_drift,
                      (now.variance + d_baseline[k].variance) / 2);
        if (least_change_over_variance * now.variance < d_baseline[k].variance)
            d_baseline[k] = now; // something had disturbed the old one
    }
    return drifted;
}

chain_watch::sign chain_watch::observe(const stream_matrix& sent,
                                       const stream_matrix& received,
                                       double threshold_scale)
{
    const spectrum now = scores(received, d_sounder.pilot_amplitude(sent));
    if (is_sudden(now, threshold_scale))
        return std::all_of(now.begin(), now.end(),
                           [](cdouble score) { return std::abs(score) < silent_score; })
                   ? sign::silent
                   : sign::sudden;
    return has_drifted(now, threshold_scale) ? sign::drifted : sign::steady;
}

} // namespace gr::drip
