// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/multipath.h>

#include "core/checks.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/drip/limits.h>

#include <algorithm>
#include <array>

namespace gr::drip {
namespace {

constexpr size_t multipath_tile_len = 512;

} // namespace

multipath_filter::multipath_filter(int n_users, int n_tx, int lookahead)
    : d_n_users(check_count("n_users", n_users, 1, max_users)),
      d_n_tx(check_count("n_tx", n_tx, 1, max_antennas)),
      d_lookahead(check_count("lookahead", lookahead, 0, max_block_len)),
      d_partial_sum(multipath_tile_len),
      d_to_skip(lookahead)
{
}

void multipath_filter::set_impulse(const impulse_response& impulse)
{
    const int n_taps =
        check_count("the number of taps", impulse.taps.size(), 1, 2 * max_block_len);
    check_count("first_delay", impulse.first_delay, -d_lookahead, 2 * max_block_len);
    delay_line line;
    line.weights = cmatrix(d_n_users, d_n_tx * n_taps);
    for (int t = 0; t < n_taps; ++t) {
        const cmatrix& tap = impulse.taps[n_taps - 1 - t];
        check_shape("a tap (n_users by n_tx)", tap, d_n_users, d_n_tx);
        for (int user = 0; user < d_n_users; ++user)
            for (int n = 0; n < d_n_tx; ++n)
                line.weights(user, n * n_taps + t) = tap(user, n);
    }
    line.memory = d_lookahead + impulse.first_delay + n_taps - 1;
    line.samples = { d_n_tx, line.memory + static_cast<int>(multipath_tile_len) };
    if (!d_lines.empty() && d_lines.back().ringing <= 0)
        d_lines.pop_back();
    d_lines.push_back(std::move(line));
}

size_t multipath_filter::n_outputs(size_t n_inputs) const
{
    return n_inputs - std::min(n_inputs, d_to_skip);
}

void multipath_filter::process(const gr_complex* const* in,
                               gr_complex* const* out,
                               size_t n_inputs)
{
    d_held += n_inputs - n_outputs(n_inputs);
    advance(in, out, n_inputs);
}

void multipath_filter::flush(gr_complex* const* out, size_t n_samples)
{
    d_held -= check_count("n_samples", n_samples, 0, static_cast<int>(d_held));
    advance(nullptr, out, d_to_skip + n_samples);
}

void multipath_filter::restart()
{
    for (delay_line& line : d_lines) {
        std::fill(line.samples.begin(), line.samples.end(), 0.0F);
        line.ringing = 0;
    }
    d_to_skip = d_lookahead;
    d_held = 0;
}

//! A null \p in is silence.
void multipath_filter::advance(const gr_complex* const* in,
                               gr_complex* const* out,
                               size_t n_inputs)
{
    if (d_lines.empty())
        throw std::logic_error("there are no taps yet; call set_impulse first");
    for (size_t done = 0, written = 0; done < n_inputs;) {
        const size_t count = std::min({ n_inputs - done, multipath_tile_len,
                                        d_to_skip > 0 ? d_to_skip : n_inputs });
        for (delay_line& line : d_lines) {
            const bool is_fed = in != nullptr && &line == &d_lines.back();
            for (int n = 0; n < d_n_tx; ++n) {
                gr_complex* fresh = line.samples.row(n) + line.memory;
                if (is_fed)
                    std::copy_n(in[n] + done, count, fresh);
                else
                    std::fill_n(fresh, count, 0.0F);
            }
            line.ringing = is_fed ? line.memory : line.ringing - static_cast<long>(count);
        }
        if (d_to_skip > 0) {
            d_to_skip -= count;
        } else {
            for (int user = 0; user < d_n_users; ++user) {
                std::fill_n(out[user] + written, count, 0.0F);
                for (const delay_line& line : d_lines)
                    add_line(line, user, out[user] + written, count);
            }
            written += count;
        }
        const auto last = d_lines.end() - 1;
        d_lines.erase(std::remove_if(d_lines.begin(), last,
                                     [](const auto& line) { return line.ringing <= 0; }),
                      last);
        for (delay_line& line : d_lines)
            for (int n = 0; n < d_n_tx; ++n)
                std::copy_n(line.samples.row(n) + count, line.memory,
                            line.samples.row(n));
        done += count;
    }
}

void multipath_filter::add_line(const delay_line& line,
                                int user,
                                gr_complex* out,
                                size_t n_samples)
{
    const int n_terms = line.weights.cols();
    const int n_taps = n_terms / d_n_tx;
    std::array<const gr_complex*, max_antennas> delayed{};
    for (int first = 0; first < n_terms; first += max_antennas) {
        const int count = std::min(n_terms - first, max_antennas);
        for (int i = 0; i < count; ++i)
            delayed[i] = line.samples.row((first + i) / n_taps) + (first + i) % n_taps;
        weighted_sum(line.weights.row(user) + first, delayed.data(), count,
                     d_partial_sum.data(), n_samples);
        add_scaled(out, d_partial_sum.data(), 1.0F, n_samples);
    }
}

} // namespace gr::drip
