// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/wideband/floor_programme.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::drip {
namespace {

using vector = floor_programme::vector;

//! Solves a x = b and a y = c in place, by elimination without pivoting.
void solve_definite(std::array<vector, floor_programme::capacity>& a,
                    int size,
                    vector& b,
                    vector& c)
{
    for (int p = 0; p < size; ++p) {
        a[p][p] = 1.0 / std::max(a[p][p], 1e-200);
        for (int i = p + 1; i < size; ++i) {
            const double factor = a[p][i] * a[p][p];
            for (int j = i; j < size; ++j)
                a[i][j] -= factor * a[p][j];
            b[i] -= factor * b[p];
            c[i] -= factor * c[p];
        }
    }
    for (int p = size; p-- > 0;) {
        for (int j = p + 1; j < size; ++j) {
            b[p] -= a[p][j] * b[j];
            c[p] -= a[p][j] * c[j];
        }
        b[p] *= a[p][p];
        c[p] *= a[p][p];
    }
}

} // namespace

double floor_programme::spent() const
{
    return std::accumulate(multipliers.begin(), multipliers.begin() + size, 0.0);
}

bool floor_programme::solve(double budget)
{
    constexpr int max_passes = 8;
    constexpr double negligible = 1e-5;
    const vector before = multipliers;
    // What the floors would lack with no multipliers at all.
    vector lack = shortfalls;
    for (int i = 0; i < size; ++i)
        for (int j = 0; j < size; ++j)
            lack[i] += hessian[i][j] * before[j];

    std::array<int, capacity> active{};
    int n_active = 0;
    for (int i = 0; i < size; ++i)
        if (before[i] > 0.0)
            active[n_active++] = i;
    double given_way = 0.0; // the budget's own multiplier
    for (int pass = 0; pass < max_passes; ++pass) {
        std::array<vector, capacity> reduced; // NOLINT: filled as far as it is read
        vector wanted;
        vector per_level;
        for (int i = 0; i < n_active; ++i) {
            for (int j = i; j < n_active; ++j)
                reduced[i][j] = hessian[active[i]][active[j]];
            wanted[i] = lack[active[i]];
            per_level[i] = 1.0;
        }
        solve_definite(reduced, n_active, wanted, per_level);
        const double excess = std::accumulate(&wanted[0], &wanted[0] + n_active, -budget);
        given_way =
            excess <= 0.0
                ? 0.0
                : excess / std::accumulate(&per_level[0], &per_level[0] + n_active, 0.0);
        multipliers.fill(0.0);
        int n_kept = 0;
        for (int i = 0; i < n_active; ++i)
            if (const double value = wanted[i] - given_way * per_level[i]; value > 0.0) {
                multipliers[active[i]] = value;
                active[n_kept++] = active[i];
            }
        if (std::exchange(n_active, n_kept) != n_kept)
            continue;

        int worst = -1;
        double most = given_way + negligible;
        for (int i = 0; i < size; ++i) {
            double left = lack[i];
            for (int j = 0; j < n_active; ++j)
                left -= hessian[i][active[j]] * multipliers[active[j]];
            if (multipliers[i] == 0.0 && left > most) {
                worst = i;
                most = left;
            }
        }
        if (worst < 0)
            break;
        active[n_active++] = worst;
    }

    const double scale = std::min(budget / (spent() + 1e-300), 1.0);
    for (int i = 0; i < capacity; ++i) {
        multipliers[i] *= scale;
        change[i] = multipliers[i] - before[i];
    }
    return given_way > 0.0;
}

} // namespace gr::drip
