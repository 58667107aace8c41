// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/channel_table.h"

#include "core/checks.h"
#include "core/units.h"
#include "dsp/delay_domain.h"
#include "dsp/stream_math.h"

#include <gnuradio/drip/limits.h>

#include <map>

namespace gr::drip {
namespace {

// From here on the mean is exponential, so that it forgets.
constexpr int most_reports_averaged = 16;

} // namespace

taps_expander::taps_expander(const frame_options& frame)
    : d_n_tx(frame.n_tx),
      d_subcarriers(frame.subcarriers),
      d_fft(std::make_unique<fft::fft_complex_fwd>(frame.block_len)),
      d_spacing(frame.block_len)
{
    std::map<int, int> index_of;
    for (size_t i = 0; i < d_subcarriers.size(); ++i)
        index_of[d_subcarriers[i]] = static_cast<int>(i);
    for (auto low = index_of.begin(), high = std::next(low); high != index_of.end();
         low = high++) {
        if (high->first - low->first < d_spacing) {
            d_spacing = high->first - low->first;
            d_neighbours.clear();
        }
        if (high->first - low->first == d_spacing)
            d_neighbours.emplace_back(low->second, high->second);
    }
}

std::vector<cdouble> taps_expander::expand(const delay_taps& channel)
{
    check_count("the report's number of antennas", channel.taps.rows(), d_n_tx, d_n_tx);
    const int block_len = d_fft->inbuf_length();
    cmatrix response(static_cast<int>(d_subcarriers.size()), d_n_tx);
    for (int n = 0; n < d_n_tx; ++n) {
        std::fill_n(d_fft->get_inbuf(), block_len, 0.0F);
        for (int d = 0; d < channel.taps.cols(); ++d)
            d_fft->get_inbuf()[wrapped(channel.delays[d], block_len)] +=
                gr_complex(channel.taps(n, d));
        d_fft->execute();
        for (int i = 0; i < response.rows(); ++i)
            response(i, n) = d_fft->get_outbuf()[wrapped(d_subcarriers[i], block_len)];
    }
    cdouble step = 0.0;
    for (const auto& [low, high] : d_neighbours)
        step += inner_product(response.row(low), response.row(high), d_n_tx);
    const double radians_per_subcarrier = std::arg(step) / d_spacing;
    for (int i = 0; i < response.rows(); ++i) {
        const cdouble phasor =
            std::polar(1.0, -radians_per_subcarrier * d_subcarriers[i]);
        for (int n = 0; n < d_n_tx; ++n)
            response(i, n) *= phasor;
    }
    return { response.begin(), response.end() };
}

channel_table::channel_table(int n_users,
                             int row_len,
                             int timeout_frames,
                             double min_change_db)
    : d_timeout_frames(check_count("timeout_frames", timeout_frames, 2, 1000000000)),
      d_min_change(from_db(check_range("min_change_db", min_change_db, -300.0, 0.0))),
      d_mean(check_count("n_users", n_users, 1, max_users), row_len),
      d_published(d_mean),
      d_n_averaged(n_users, 1),
      d_silent_frames(n_users, timeout_frames)
{
}

void channel_table::report(int user, std::vector<cdouble> row)
{
    const int row_len = d_mean.cols();
    check_count("user", user, 0, d_mean.rows() - 1);
    check_count("the report's length (n_tx)", static_cast<long long>(row.size()), row_len,
                row_len);
    check_channel(cmatrix::from(1, row_len, row.data()), row_len);

    // A user's own oscillator rotates the whole row, which is no change of the channel.
    cdouble overlap = 0.0;
    for (int n = 0; n < row_len; ++n)
        overlap += d_published(user, n) * std::conj(row[n]);
    const cdouble phasor = std::polar(1.0, overlap == 0.0 ? 0.0 : std::arg(overlap));
    for (cdouble& entry : row)
        entry *= phasor;

    int& count = d_n_averaged[user];
    count = has_changed(user, row.data(), d_min_change)
                ? 1
                : std::min(count + 1, most_reports_averaged);
    const double weight = 1.0 / count;
    for (int n = 0; n < row_len; ++n)
        d_mean(user, n) = (1.0 - weight) * d_mean(user, n) + weight * row[n];
    d_silent_frames[user] = 0;
}

bool channel_table::has_changed(int user, const cdouble* row, double threshold) const
{
    double change = 0.0;
    double power = 0.0;
    for (int n = 0; n < d_published.cols(); ++n) {
        change += std::norm(row[n] - d_published(user, n));
        power += std::norm(row[n]);
    }
    return change > threshold * power;
}

std::optional<cmatrix> channel_table::tick()
{
    int n_present = 0;
    for (int user = 0; user < d_mean.rows(); ++user) {
        d_silent_frames[user] = std::min(d_silent_frames[user] + 1, d_timeout_frames);
        if (d_silent_frames[user] < d_timeout_frames)
            ++n_present;
        else
            std::fill(d_mean.row(user), d_mean.row(user + 1), 0.0);
    }
    if (n_present == d_mean.rows())
        d_waited_frames = d_timeout_frames;
    else if (n_present > 0 && d_waited_frames < d_timeout_frames)
        ++d_waited_frames;
    return take_changed();
}

std::optional<cmatrix> channel_table::take_changed()
{
    bool changed = false;
    // A mean of n reports has 1/n of their noise, so a change 1/n as large is real.
    for (int user = 0; user < d_mean.rows() && !changed; ++user)
        changed = has_changed(user, d_mean.row(user), d_min_change / d_n_averaged[user]);
    if (!changed || d_waited_frames < d_timeout_frames)
        return std::nullopt;
    d_published = d_mean;
    return d_published;
}

std::vector<bool> channel_table::present() const
{
    std::vector<bool> heard(d_silent_frames.size());
    for (size_t user = 0; user < heard.size(); ++user)
        heard[user] = d_silent_frames[user] < d_timeout_frames;
    return heard;
}

} // namespace gr::drip
