// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scenario/arrays.h"

#include <stdexcept>

namespace gr::drip {
namespace {

antenna_array described_array(const array_settings& keys,
                              int n_elements,
                              const table_reader& read_table)
{
    if (!keys.positions.empty())
        return antenna_array(keys.positions);
    if (keys.table.empty())
        return { keys.angles_deg, keys.response };
    if (!read_table)
        throw std::invalid_argument("only gr_drip and drip.load_scenario read the file " +
                                    keys.table +
                                    "; here, use the text that to_yaml() gives there");
    return read_table(keys, n_elements);
}

//! \param side "tx" or "rx"
std::optional<antenna_array> make_array(const std::string& side,
                                        array_settings& keys,
                                        int n_elements,
                                        const table_reader& read_table)
{
    const std::string prefix = side + "_array.";
    std::vector<std::string> given;
    if (!keys.positions.empty())
        given.push_back(prefix + "positions");
    // A file named anew, as by an override, replaces the table that was read before.
    if (!keys.table.empty())
        given.push_back(prefix + "table");
    else if (!keys.response.empty() || !keys.angles_deg.empty())
        given.push_back(prefix + "response");
    if (keys.table.empty() && !(keys.table_variable + keys.table_layout).empty())
        throw std::invalid_argument(prefix + "table_variable and " + prefix +
                                    "table_layout need " + prefix + "table");
    if (given.size() > 1)
        throw std::invalid_argument("give " + given[0] + " or " + given[1] +
                                    ", not both");
    if (given.empty())
        return std::nullopt;

    try {
        const antenna_array array = described_array(keys, n_elements, read_table);
        if (array.n_elements() != n_elements)
            throw std::invalid_argument("it has " + std::to_string(array.n_elements()) +
                                        " elements, but array.n_" + side + " is " +
                                        std::to_string(n_elements));
        keys = { array.positions(), array.angles_deg(), array.response(), {}, {}, {} };
        return array;
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(given[0] + ": " + error.what());
    }
}

} // namespace

void make_arrays(scenario& settings, const table_reader& read_table)
{
    designer_options& options = settings.designer;
    options.tx_array = make_array("tx", settings.tx_array, options.n_tx, read_table);
    options.rx_array = make_array("rx", settings.rx_array, options.n_rx, read_table);
}

} // namespace gr::drip
