// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/truth_file.h"

#include "core/json_file.h"
#include "core/units.h"
#include "sim/usrp/front_ends.h"
#include "sim/usrp/impairments.h"
#include "sim/usrp/surroundings.h"

#include <gnuradio/logger.h>

namespace gr::drip::sim {
namespace {

//! What a perfect calibration would find, at the gains that are set. The ideal radio's
//! chains are given as they were drawn, at the nominal gains.
calibration true_chains(const settings& options, const radio_logic& radio)
{
    const scenario& played = options.world;
    const front_ends analogue(options);
    const double rate = radio.samp_rate(rx);
    const double time_s = static_cast<double>(radio.time.now()) / radio.time.tick_rate();
    const device_profile& profile = options.device.profile;
    const auto chain = [&](direction way, int k) {
        chain_response response = analogue.response(way, k, radio.lab(), rate);
        if (profile.is_ideal())
            response.gain_db -= radio.lab().chains[way][k].gain_db;
        else
            response.phase_deg += analogue.drift_deg(way, k, time_s);
        return response;
    };
    calibration truth{
        "drip_sim", radio.lab().chains[rx].front().centre_hz(), rate, {}, {}
    };
    for (int n = 0; n < played.designer.n_tx; ++n) {
        truth.tx.push_back(chain(tx, n));
        truth.tx.back().delay_samples -= profile.latency_samples;
    }
    double shared_delay =
        profile.latency_samples +
        std::max(played.simulation.delay_samples, delay_line::least_delay);
    if (played.amplifier.model != "none")
        shared_delay += amplifier(played.amplifier).delay_samples();
    for (int m = 0; m < played.designer.n_rx; ++m) {
        truth.rx.push_back(chain(rx, m));
        truth.rx.back().gain_db +=
            2 * to_db(nominal_adc_gain(played, options.oversampling));
        truth.rx.back().delay_samples += shared_delay;
    }
    return truth;
}

std::string truth_text(const settings& options, const radio_logic& radio)
{
    std::string channel;
    for (const cdouble entry : radio.faded_channel.value_or(first_channel(options)))
        channel += fmt::format("{}[{},{}]", channel.empty() ? "" : ",", entry.real(),
                               entry.imag());
    std::string events;
    for (const auto& [text, time_s] : radio.log)
        events += fmt::format("{}[\"{}\",{}]", events.empty() ? "" : ",", text, time_s);
    std::string faults;
    for (const auto& [name, sample] : radio.injector.log())
        faults += fmt::format("{}[\"{}\",{}]", faults.empty() ? "" : ",", name, sample);
    const transmit_queue::tally& sent = radio.transmitter.counts();
    const receive_queue::tally& received = radio.receiver.counts();
    return fmt::format(
        R"({{"version": 1, "faults": [{}], "events": [{}], "channel": [{}],)"
        R"( "counts": {{"bursts": {}, "late_bursts": {}, "underflows": {},)"
        R"( "overflows": {}, "late_commands": {}, "lost_commands": {}}},)"
        R"( "calibration": {}}})",
        faults, events, channel, sent.bursts, sent.late_bursts, sent.underflows,
        received.overflows, received.late_commands, received.lost_commands,
        to_json(true_chains(options, radio)));
}

} // namespace

void write_truth(const settings& options, const radio_logic& radio)
{
    // Tests read it while the device is open, so they must never find half of it.
    try {
        replace_file(options.truth_path, truth_text(options, radio) + '\n');
    } catch (const std::exception& error) {
        gr::logger("drip_sim").error("{}", error.what());
    }
}

} // namespace gr::drip::sim
