// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <map>
#include <string>
#include <vector>

// Faults throw std::invalid_argument naming the argument and the cause.
namespace gr::drip::sim {

double
read_number(const std::string& name, const std::string& text, double low, double high);

//! A device's arguments. It notes which were asked for, to refuse all others.
class arguments
{
public:
    explicit arguments(std::map<std::string, std::string> values)
        : d_values(std::move(values))
    {
    }

    bool has(const std::string& key);
    //! Empty if it is not given.
    std::string text(const std::string& key);
    double number(const std::string& key, double low, double high, double usual);
    //! The parts between plus signs.
    std::vector<std::string> list(const std::string& key);
    void refuse_unknown(const std::string& what) const;

private:
    std::map<std::string, std::string> d_values;
    std::vector<std::string> d_known;
};

} // namespace gr::drip::sim
