// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/measured_amplifier.h>

#include "core/checks.h"
#include "core/json_file.h"

namespace gr::drip {
namespace {

constexpr const char* amplifier_format = "gr-drip amplifier";
constexpr int amplifier_version = 1;
constexpr double any_number = 1e300; // validate() holds the ranges

std::vector<double> numbers_in(const json& list, const std::string& key)
{
    const auto is_number = [](const json& item) { return item.is_number(); };
    if (!list.is_array() || !std::all_of(list.begin(), list.end(), is_number))
        throw std::invalid_argument(key + " must be a list of numbers");
    return list.get<std::vector<double>>();
}

amplifier_table table_from_json(const json& table)
{
    const auto column = [&](const char* key) {
        return numbers_in(json_member(table, key), key);
    };
    return { column("input_db"), column("output_db"), column("phase_deg") };
}

memory_polynomial polynomial_from_json(const json& model)
{
    const auto number = [&](const char* key) {
        return json_number(model, key, -any_number, any_number);
    };
    const std::vector<double> real = numbers_in(json_member(model, "real"), "real");
    const std::vector<double> imag = numbers_in(json_member(model, "imag"), "imag");
    cmatrix coefficients(json_count(model, "taps", 1, memory_polynomial::max_taps),
                         json_count(model, "order", 1, memory_polynomial::max_order));
    if (real.size() != coefficients.size() || imag.size() != coefficients.size())
        throw std::invalid_argument("real and imag must each hold taps times order, " +
                                    std::to_string(coefficients.size()) + ", numbers");
    for (size_t i = 0; i < real.size(); ++i)
        coefficients.data()[i] = { real[i], imag[i] };
    return { coefficients,
             number("max_input"),
             number("max_output"),
             static_cast<int>(
                 json_count(model, "delay_samples", 0, coefficients.rows() - 1)),
             number("samp_rate"),
             number("bandwidth_share") };
}

json polynomial_to_json(const memory_polynomial& model)
{
    std::vector<double> real;
    std::vector<double> imag;
    for (const cdouble& each : model.coefficients) {
        real.push_back(each.real());
        imag.push_back(each.imag());
    }
    return { { "taps", model.coefficients.rows() },
             { "order", model.coefficients.cols() },
             { "real", real },
             { "imag", imag },
             { "max_input", model.max_input },
             { "max_output", model.max_output },
             { "delay_samples", model.delay_samples },
             { "samp_rate", model.samp_rate },
             { "bandwidth_share", model.bandwidth_share } };
}

void check_table(const amplifier_table& table)
{
    const size_t n_points = table.input_db.size();
    if (table.output_db.size() != n_points || table.phase_deg.size() != n_points)
        throw std::invalid_argument(
            "input_db, output_db and phase_deg must be of equal length");
    check_count("the number of points", static_cast<long long>(n_points), 0,
                amplifier_table::max_points);
    for (size_t i = 0; i < n_points; ++i) {
        check_range("input_db", table.input_db[i], -300.0, 300.0);
        check_range("output_db", table.output_db[i], -300.0, 300.0);
        check_range("phase_deg", table.phase_deg[i], -3600.0, 3600.0);
        if (i > 0 && table.input_db[i] < table.input_db[i - 1] + 1e-6)
            throw std::invalid_argument("input_db must rise, but does not at point " +
                                        std::to_string(i + 1));
    }
}

void check_polynomial(const memory_polynomial& model)
{
    check_count("taps", model.coefficients.rows(), 1, memory_polynomial::max_taps);
    check_count("order", model.coefficients.cols(), 1, memory_polynomial::max_order);
    for (const cdouble& each : model.coefficients)
        check_range("a coefficient's magnitude", std::abs(each), 0.0, 1e9);
    check_range("max_input", model.max_input, 1e-15, 1e15);
    check_range("max_output", model.max_output, 1e-15, 1e15);
    check_count("delay_samples", model.delay_samples, 0, model.coefficients.rows() - 1);
    check_range("samp_rate", model.samp_rate, 0.0, 1e12);
    check_range("bandwidth_share", model.bandwidth_share, 1e-9, 1.0);
}

} // namespace

void measured_amplifier::validate() const
{
    check_range("gain_db", gain_db, -300.0, 300.0);
    check_table(table);
    if (!polynomial.coefficients.empty())
        check_polynomial(polynomial);
    else if (table.input_db.empty())
        throw std::invalid_argument("there is neither a table nor a memory_polynomial");
}

measured_amplifier parse_amplifier(const std::string& text)
{
    const json file = parse_json(text);
    if (json_text(file, "format") != amplifier_format)
        throw std::invalid_argument("this is not a gr-drip amplifier file");
    if (json_count(file, "version", 1, 1000000) > amplifier_version)
        throw std::invalid_argument("this format version needs a newer gr-drip");
    measured_amplifier read;
    read.gain_db = json_number(file, "gain_db", -any_number, any_number);
    if (file.contains("table"))
        read.table = table_from_json(file["table"]);
    if (file.contains("memory_polynomial"))
        read.polynomial = polynomial_from_json(file["memory_polynomial"]);
    read.validate();
    return read;
}

std::string to_json(const measured_amplifier& measured)
{
    json file = { { "format", amplifier_format },
                  { "version", amplifier_version },
                  { "gain_db", measured.gain_db } };
    if (!measured.table.input_db.empty())
        file["table"] = { { "input_db", measured.table.input_db },
                          { "output_db", measured.table.output_db },
                          { "phase_deg", measured.table.phase_deg } };
    if (!measured.polynomial.coefficients.empty())
        file["memory_polynomial"] = polynomial_to_json(measured.polynomial);
    return dump_json(file, 2) + "\n";
}

measured_amplifier read_amplifier(const std::string& path)
{
    try {
        return parse_amplifier(read_whole_file(path, 1 << 20));
    } catch (const std::invalid_argument& fault) {
        throw std::invalid_argument(path + ": " + fault.what());
    }
}

void write_amplifier(const std::string& path, const measured_amplifier& measured)
{
    measured.validate();
    replace_file(path, to_json(measured));
}

} // namespace gr::drip
