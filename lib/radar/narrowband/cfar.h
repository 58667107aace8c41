// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/narrowband/search_map.h"

#include <optional>

namespace gr::drip {

//! Decides what is a reflector: it must stand out of the noise and of the others' errors.
class cfar
{
public:
    explicit cfar(const coherent_interval& interval);

    void set_false_alarm_probability(double probability);
    //! The threshold over the noise power.
    double factor() const { return d_factor; }

    //! The highest cell that passes.
    std::optional<echo_position> strongest(const search_map& map,
                                           const std::vector<fitted_echo>& echoes) const;
    //! The energy at \p position that errors in the models of \p echoes may account for.
    double model_error(const echo_position& position,
                       const std::vector<fitted_echo>& echoes) const;

private:
    double spill(const echo_position& from, const echo_position& to) const;

    const coherent_interval& d_interval;
    double d_factor = 0.0;
};

} // namespace gr::drip
