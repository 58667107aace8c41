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

//! A list of reflectors or of people. The first of an item's keys must be given.
struct scenario_list {
    std::string name;
    int most_items;
    size_t length;
    std::function<void(int)> renew; //!< makes it that many default items
    std::function<std::vector<scenario_key>(size_t)> keys_of_item;
};

//! All keys, with those of the reflectors and people that \p settings has now.
std::vector<scenario_key> keys_of(scenario& settings);

std::optional<scenario_list> find_list(scenario& settings, const std::string& name);

//! The key, section or list that is spelled most like \p name.
std::string nearest_key(const std::string& name, const std::vector<scenario_key>& keys);

} // namespace gr::drip
