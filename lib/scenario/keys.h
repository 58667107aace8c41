// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/limits.h>
#include <gnuradio/drip/scenario.h>

namespace gr::drip {

//! One key of the file format, tied to the field that holds its value.
struct scenario_key {
    using field_pointer = std::variant<bool*,
                                       int*,
                                       uint64_t*,
                                       double*,
                                       std::optional<double>*,
                                       std::string*,
                                       std::vector<double>*,
                                       cmatrix*,
                                       rmatrix*,
                                       std::vector<int>*,
                                       std::optional<int>*,
                                       std::vector<cmatrix>*>;

    std::string name;
    field_pointer field;
    double low = 0.0; //!< numbers only
    double high = 0.0;
    std::vector<std::string> choices = {}; //!< texts only; empty allows any
    bool takes_path = false;               //!< a text that is no choice is a file
    int max_rows = max_antennas;           //!< lists and matrices only

    scenario_value value() const;
};

//! All keys, with those of the reflectors that \p settings has now.
std::vector<scenario_key> keys_of(scenario& settings);

//! The list of reflectors that \p name stands for, or null.
std::vector<moving_reflector>* reflector_list(scenario& settings,
                                              const std::string& name);

//! The key, section or list that is spelled most like \p name.
std::string nearest_key(const std::string& name, const std::vector<scenario_key>& keys);

} // namespace gr::drip
