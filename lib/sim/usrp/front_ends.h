// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/models/flawed_mixers.h"
#include "sim/models/keyed_draws.h"
#include "sim/usrp/conditions.h"
#include "sim/usrp/settings.h"

#include <gnuradio/drip/calibration.h>

namespace gr::drip::sim {

/*!
 * \brief The analogue chains of the device, with their cables and antennas.
 *
 * What belongs to the lab is drawn from the scenario's seed, and what a restart changes
 * from the start's. Each value is a function of its seed and of time alone, so samples
 * can be computed in any order, or never.
 */
class front_ends
{
public:
    explicit front_ends(const settings& options);

    //! The chain with its cable, without phase noise and drift. The gain is 0 dB at the
    //! nominal setting.
    chain_response
    response(direction way, int chain, const conditions& lab, double samp_rate) const;
    double drift_deg(direction way, int chain, double time_s) const;
    //! Symmetric taps with the CIC filter's droop.
    std::vector<float> droop_taps(int decimation) const;

    //! Multiplies by \p factor and by the LO's phase noise, drift and frequency offset.
    void oscillate(direction way,
                   int chain,
                   const conditions& lab,
                   cdouble factor,
                   const sample_run& run) const;
    //! Adds the image, and the carrier leak or DC. Samples are in full scale.
    void
    mix(direction way, int chain, const conditions& lab, const sample_run& run) const;
    //! Applies the turn-on transient. Here run.first counts from the burst's start.
    void settle(int chain, const sample_run& run) const;
    //! How many of a burst's last samples are still in the filters when sending stops.
    int64_t cut_tail_samples(int decimation) const;

    //! From each element of an array to each other one, with 1 on the diagonal.
    cmatrix coupling(direction way) const;
    //! A row for each receive element, and a column for each path of each transmit one.
    cmatrix leakage() const;
    int n_leakage_paths() const;
    double adc_noise_power() const;

private:
    chain_response cable(direction way, int element, double samp_rate) const;
    double lo_phase_deg(direction way, int chain, const chain_state& state) const;
    double offset_hz(direction way, int chain, const conditions& lab, double rate) const;

    const device_settings d_device;
    const device_profile& d_profile;
    const simulation_settings d_spread;
    const std::array<int, 2> d_n_elements;
    const uint64_t d_lab_seed;
    const uint64_t d_start_seed;
    std::array<std::vector<chain_response>, 2> d_ideal_chains; //!< empty on a USRP
};

} // namespace gr::drip::sim
