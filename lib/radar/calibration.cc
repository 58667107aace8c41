// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/calibration.h>

#include "common/checks.h"
#include "common/json_file.h"
#include "common/units.h"

#include <gnuradio/drip/limits.h>

#include <sstream>

namespace gr::drip {
namespace {

constexpr const char* calibration_format = "gr-drip calibration";
constexpr int calibration_version = 1;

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
    check_count("the number of channels in " + key, static_cast<long long>(chains.size()),
                1, max_antennas);
    return chains;
}

} // namespace

cdouble chain_response::factor() const
{
    return std::polar(std::sqrt(from_db(gain_db)), to_radians(phase_deg));
}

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
        check_count("the number of channels", static_cast<long long>(chains->size()), 0,
                    max_antennas);
        const double most_gain_db = chains == &tx ? 20.0 : 200.0;
        for (const chain_response& chain : *chains) {
            check_range("gain_db", chain.gain_db, -most_gain_db, most_gain_db);
            check_range("phase_deg", chain.phase_deg, -360.0, 360.0);
            check_range("delay_samples", chain.delay_samples, -65536.0, 65536.0);
        }
    }
}

calibration parse_calibration(const std::string& text)
{
    const json file = parse_json(text);
    if (json_text(file, "format") != calibration_format)
        throw std::invalid_argument("this is not a gr-drip calibration");
    json_count(file, "version", calibration_version, calibration_version);
    calibration read{ json_text(file, "device"),
                      json_number(file, "freq_hz", 0.0, 1e13),
                      json_number(file, "samp_rate", 0.0, 1e11),
                      chains_from_json(file, "tx"),
                      chains_from_json(file, "rx"),
                      json_number(file, "residual_db", -300.0, 300.0) };
    read.validate();
    return read;
}

std::string to_json(const calibration& measured)
{
    return dump_json({ { "format", calibration_format },
                       { "version", calibration_version },
                       { "device", measured.device },
                       { "freq_hz", measured.freq_hz },
                       { "samp_rate", measured.samp_rate },
                       { "tx", chains_to_json(measured.tx) },
                       { "rx", chains_to_json(measured.rx) },
                       { "residual_db", measured.residual_db } },
                     2) +
           "\n";
}

calibration read_calibration(const std::string& path)
{
    try {
        return parse_calibration(read_whole_file(path, 1 << 20));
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
