// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/link_mode.h"

namespace gr::drip {

//! Picks one user's constellation and code rate from its reports.
class rate_control
{
public:
    //! Starts afresh, as when the user gets a new share of the power.
    void expect(double sinr_db);
    //! \param is_intact whether that frame's payload was
    void add(double sinr_db, bool is_intact);
    //! The most robust, until something is known.
    link_mode mode() const;
    //! The least SINR at which it picks \p share of the data rate that \p sinr_db gets.
    double sinr_db_for_share(double share, double sinr_db) const;

    //! The data bits per symbol that its choices give at \p sinr_db, between their steps.
    static double efficiency_at(double sinr_db);

private:
    link_mode mode_at(double sinr_db) const;

    std::optional<double> d_sinr_db;
    //! What the failures say that the SINR does not: fading over the band, a long
    //! payload.
    double d_correction_db = 0.0;
};

} // namespace gr::drip
