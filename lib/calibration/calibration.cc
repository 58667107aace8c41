// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/calibration.h>

#include "core/checks.h"
#include "core/json_file.h"

#include <gnuradio/drip/limits.h>

#include <sstream>

namespace gr::drip {
namespace {

constexpr const char* calibration_format = "gr-drip calibration";
constexpr int version_of_chains_alone = 1;
constexpr int version_with_echoes = 2;
constexpr int most_echo_bins = 255;
constexpr double largest_echo = 1e15;
constexpr size_t most_calibration_bytes = 1 << 26;

json chains_to_json(const std::vector<chain_response>& chains)
{
    json list = json::array();
    for (const chain_response& chain : chains)
        list.push_back({ { "gain_db", chain.gain_db },
                         { "phase_deg", chain.phase_deg },
                         { "delay_samples", chain.delay_samples } });
    return list;
}

std::vector<chain_response> chains_from_json(const json& file, const std::string& key)
{
    std::vector<chain_response> chains;
    for (const json& item : json_list(file, key))
        chains.push_back({ json_number(item, "gain_db", -1e9, 1e9),
                           json_number(item, "phase_deg", -1e9, 1e9),
                           json_number(item, "delay_samples", -1e9, 1e9) });
    check_count("the number of channels in " + key, chains.size(), 1, max_antennas);
    return chains;
}

json echoes_to_json(const static_echoes& echoes)
{
    json paths = json::array();
    for (int path = 0; path < echoes.response.rows(); ++path) {
        json real = json::array();
        json imag = json::array();
        for (int bin = 0; bin < echoes.response.cols(); ++bin) {
            real.push_back(echoes.response(path, bin).real());
            imag.push_back(echoes.response(path, bin).imag());
        }
        paths.push_back(
            { { "noise", echoes.noise[path] }, { "real", real }, { "imag", imag } });
    }
    return { { "step_hz", echoes.step_hz }, { "paths", paths } };
}

static_echoes echoes_from_json(const json& object)
{
    const json& paths = json_list(object, "paths");
    const int n_paths =
        check_count("the number of paths", paths.size(), 1, max_antennas * max_antennas);
    const int n_bins = check_count("the number of bins",
                                   json_list(paths[0], "real").size(), 1, most_echo_bins);
    const auto part = [n_bins](const json& path, const std::string& key, int bin) {
        const json& values = json_list(path, key);
        if (static_cast<int>(values.size()) != n_bins || !values[bin].is_number())
            throw std::invalid_argument("each path's " + key + " must be a list of " +
                                        std::to_string(n_bins) + " numbers");
        return values[bin].get<double>();
    };
    static_echoes echoes{ json_number(object, "step_hz", 1e-3, 1e11),
                          cmatrix(n_paths, n_bins),
                          {} };
    for (int path = 0; path < n_paths; ++path) {
        echoes.noise.push_back(json_number(paths[path], "noise", 0.0, 1e300));
        for (int bin = 0; bin < n_bins; ++bin)
            echoes.response(path, bin) = { part(paths[path], "real", bin),
                                           part(paths[path], "imag", bin) };
    }
    return echoes;
}

void check_echoes(const static_echoes& echoes, int n_paths)
{
    check_count("the number of paths", echoes.response.rows(), n_paths, n_paths);
    check_count("the number of noise values", echoes.noise.size(), n_paths, n_paths);
    check_count("the number of bins", echoes.response.cols(), 1, most_echo_bins);
    check_range("step_hz", echoes.step_hz, 1e-3, 1e11);
    for (const double noise : echoes.noise)
        check_range("a path's noise", noise, static_echoes::least_noise,
                    largest_echo * largest_echo);
    for (const cdouble value : echoes.response)
        check_range("an echo's magnitude", std::abs(value), 0.0, largest_echo);
}

} // namespace

std::vector<std::string> calibration::mismatches(const std::string& device_now,
                                                 double freq_now_hz,
                                                 double rate_now) const
{
    std::vector<std::string> found;
    const auto differs = [&](const char* what, const auto& then, const auto& now) {
        std::ostringstream text;
        text.precision(10);
        text << "the calibration is for the " << what << " " << then << ", not " << now;
        found.push_back(text.str());
    };
    if (device != device_now)
        differs("device", "'" + device + "'", "'" + device_now + "'");
    if (std::abs(freq_hz - freq_now_hz) > 1e-7 * freq_hz)
        differs("frequency", freq_hz, freq_now_hz);
    if (std::abs(samp_rate - rate_now) > 1e-7 * samp_rate)
        differs("sample rate", samp_rate, rate_now);
    return found;
}

void calibration::validate() const
{
    for (const auto* chains : { &tx, &rx }) {
        check_count("the number of channels", chains->size(), 0, max_antennas);
        const double most_gain_db = chains == &tx ? 20.0 : 200.0;
        for (const chain_response& chain : *chains) {
            check_range("gain_db", chain.gain_db, -most_gain_db, most_gain_db);
            check_range("phase_deg", chain.phase_deg, -360.0, 360.0);
            check_range("delay_samples", chain.delay_samples, -65536.0, 65536.0);
        }
    }
    if (!echoes.empty())
        check_echoes(echoes, static_cast<int>(tx.size() * rx.size()));
}

calibration parse_calibration(const std::string& text)
{
    const json file = parse_json(text);
    if (json_text(file, "format") != calibration_format)
        throw std::invalid_argument("this is not a gr-drip calibration");
    const int64_t version =
        json_count(file, "version", version_of_chains_alone, version_with_echoes);
    calibration read{ json_text(file, "device"),
                      json_number(file, "freq_hz", 0.0, 1e13),
                      json_number(file, "samp_rate", 0.0, 1e11),
                      chains_from_json(file, "tx"),
                      chains_from_json(file, "rx"),
                      json_number(file, "residual_db", -300.0, 300.0) };
    if (version == version_with_echoes)
        read.echoes = echoes_from_json(json_member(file, "echoes"));
    read.validate();
    return read;
}

std::string to_json(const calibration& measured)
{
    json file = {
        { "format", calibration_format },      { "version", version_of_chains_alone },
        { "device", measured.device },         { "freq_hz", measured.freq_hz },
        { "samp_rate", measured.samp_rate },   { "tx", chains_to_json(measured.tx) },
        { "rx", chains_to_json(measured.rx) }, { "residual_db", measured.residual_db }
    };
    if (!measured.echoes.empty()) {
        file["version"] = version_with_echoes;
        file["echoes"] = echoes_to_json(measured.echoes);
    }
    return dump_json(file, 2) + "\n";
}

calibration read_calibration(const std::string& path)
{
    try {
        return parse_calibration(read_whole_file(path, most_calibration_bytes));
    } catch (const std::invalid_argument& fault) {
        throw std::invalid_argument(path + ": " + fault.what());
    }
}

void write_calibration(const std::string& path, const calibration& measured)
{
    measured.validate();
    replace_file(path, to_json(measured));
}

} // namespace gr::drip
