// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::drip {

/*!
 * \brief The dual of meeting linearised floors with the smallest step.
 *
 * Moving the multipliers t by d raises the floors' levels by hessian d. They move until
 * no floor falls short, or until they sum to the budget. The floors that then still fall
 * short all do so by the same amount.
 */
struct floor_programme {
    static constexpr int capacity = 16;
    using vector = std::array<double, capacity>;

    //! A few active-set steps, from the multipliers as they are. Sets `change`, and
    //! returns whether the budget binds.
    bool solve(double budget);
    double spent() const;

    alignas(64) std::array<vector, capacity> hessian{}; //!< positive definite
    alignas(64) vector multipliers{};
    alignas(64) vector change{};
    vector shortfalls{};
    int size = 0;
};

} // namespace gr::drip
