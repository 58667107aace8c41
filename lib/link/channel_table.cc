// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/channel_table.h"

#include "common/checks.h"
#include "common/units.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

channel_table::channel_table(int n_users,
                             int n_tx,
                             int timeout_frames,
                             double min_change_db)
    : d_timeout_frames(check_count("timeout_frames", timeout_frames, 2, 1000000000)),
      d_min_change(from_db(check_range("min_change_db", min_change_db, -300.0, 0.0))),
      d_latest(check_count("n_users", n_users, 1, max_users),
               check_count("n_tx", n_tx, 1, max_antennas)),
      d_published(d_latest),
      d_silent_frames(n_users, timeout_frames)
{
}

void channel_table::report(int user, const std::vector<cdouble>& row)
{
    const int n_tx = d_latest.cols();
    check_count("user", user, 0, d_latest.rows() - 1);
    check_count("the report's length (n_tx)", static_cast<long long>(row.size()), n_tx,
                n_tx);
    check_channel(cmatrix::from(1, n_tx, row.data()), n_tx);

    // A user's own oscillator turns the whole row, which is no change of the channel.
    cdouble overlap = 0.0;
    for (int n = 0; n < n_tx; ++n)
        overlap += d_published(user, n) * std::conj(row[n]);
    const cdouble turn = std::polar(1.0, overlap == 0.0 ? 0.0 : std::arg(overlap));
    for (int n = 0; n < n_tx; ++n)
        d_latest(user, n) = turn * row[n];
    d_silent_frames[user] = 0;
}

std::optional<cmatrix> channel_table::tick()
{
    bool changed = false;
    int n_present = 0;
    for (int user = 0; user < d_latest.rows(); ++user) {
        d_silent_frames[user] = std::min(d_silent_frames[user] + 1, d_timeout_frames);
        if (d_silent_frames[user] < d_timeout_frames)
            ++n_present;
        else
            std::fill(d_latest.row(user), d_latest.row(user + 1), 0.0);
        double change = 0.0;
        double power = 0.0;
        for (int n = 0; n < d_latest.cols(); ++n) {
            change += std::norm(d_latest(user, n) - d_published(user, n));
            power += std::norm(d_latest(user, n));
        }
        changed = changed || change > d_min_change * power;
    }
    if (n_present == d_latest.rows())
        d_waited_frames = d_timeout_frames;
    else if (n_present > 0 && d_waited_frames < d_timeout_frames)
        ++d_waited_frames;
    if (!changed || d_waited_frames < d_timeout_frames)
        return std::nullopt;
    d_published = d_latest;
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
