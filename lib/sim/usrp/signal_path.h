// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/front_ends.h"
#include "sim/usrp/impairments.h"
#include "sim/usrp/noise_loop.h"
#include "sim/usrp/receive_queue.h"
#include "sim/usrp/sample_ring.h"
#include "sim/usrp/surroundings.h"

#include <gnuradio/drip/gaussian_noise.h>

namespace gr::drip::sim {

/*!
 * \brief Computes what a capture holds, from the packets that were sent until then.
 *
 * This part goes as far as the transmit antennas. It works on a grid of samples that
 * began when the device was opened, and skips all times at which no burst is in flight.
 */
class signal_path
{
public:
    //! The most samples in one step.
    static constexpr size_t step_len = 2048;

    virtual ~signal_path() = default;
    //! Whether \p taken has the clock and the rate that this path was made for.
    bool suits(const capture& taken) const;

protected:
    signal_path(const settings& options,
                const capture& first,
                surroundings::listener whose);

    //! The first run of samples in [first, end) that a burst reaches. It may be empty.
    std::pair<int64_t, int64_t>
    in_flight(const capture& taken, int64_t first, int64_t end);
    //! Has propagate() compute \p count samples from \p first. False if they are silent.
    bool advance(const capture& taken, int64_t first, size_t count);
    virtual void propagate(const conditions& lab,
                           const gr_complex* const* radiated,
                           size_t count,
                           double time_s) = 0;
    //! Delay lines for \p n_chains, adjustable around the latency; none if that is 0.
    std::vector<delay_line> chain_filters(size_t n_chains) const;

    const scenario d_played; //!< at the device's rate
    const double d_latency_samples;
    const bool d_has_coupling;
    const front_ends d_front_ends;
    const std::vector<float> d_droop;
    surroundings d_surroundings;
    matrix<gr_complex> d_feeds; //!< at the far end of each element's cable

private:
    void move(const capture& taken, int64_t first);
    void transmit(const capture& taken, int64_t first, size_t count);
    //! The first sample of the packet's burst that does not leave the radio.
    int64_t cut_of(const tx_packets& sent, const tx_packet& packet) const;
    int64_t memory_samples() const;
    matrix<gr_complex> to_analogue(const capture& taken, const tx_packet& packet);
    //! The LO, the gain and the amplifier.
    void amplify(int chain, const conditions& lab, const sample_run& run);
    void read_dac(const capture& taken, int chain, const sample_run& run);
    void filter(const capture& taken,
                delay_line& line,
                double delay_samples,
                const sample_run& run) const;
    int64_t first_sample_of(ticks start) const;

    const int d_decimation;
    const cmatrix d_coupling;
    matrix<gr_complex> d_radiated; //!< by each element, if that differs from its feed
    std::vector<delay_line> d_filters;
    std::vector<amplifier> d_amplifiers;
    const bool d_is_memoryless; //!< so that to_analogue() can do the whole chain
    int64_t d_position = 0;
    std::optional<int64_t> d_moved_at;
    std::shared_ptr<const conditions> d_moved_for;
};

//! From the transmit antennas through the room, leakage or a cable to the ADCs.
class radar_path : public signal_path
{
public:
    //! \param stream keeps the noise apart from that of the device's earlier paths
    radar_path(const settings& options,
               const capture& first,
               std::vector<int> chains,
               uint64_t stream);

    //! Writes the capture's samples, at most step_len, for each of the chains.
    void receive(const capture& taken, gr_complex* const* out);

private:
    void propagate(const conditions& lab,
                   const gr_complex* const* radiated,
                   size_t count,
                   double time_s) override;
    std::vector<cdouble> weights_of(int chain, const conditions& lab) const;
    //! Adds a port's noise, image and DC offset, and rounds.
    void digitise(const capture& taken, int port, cdouble factor, const sample_run& run);
    void play_silence(const capture& taken,
                      const std::vector<cdouble>& factors,
                      gr_complex* const* out);

    const std::vector<int> d_chains;
    const cmatrix d_rx_coupling;
    const cmatrix d_leakage;
    const int d_n_leakage_paths;
    const bool d_replays_noise;
    const double d_noise_power;
    const double d_adc_gain;
    //! One for each port, so that its noise does not depend on how calls are cut.
    std::vector<gaussian_noise> d_noises;
    std::vector<delay_line> d_leakage_delays;
    std::vector<delay_line> d_rx_filters;
    //! The echoes at each receive element, then each path of each feed's leakage.
    matrix<gr_complex> d_arrivals;
    matrix<gr_complex> d_heard; //!< by each of the chains
    std::vector<noise_loop> d_loops;
    std::shared_ptr<const conditions> d_looped_for;
};

//! From the transmit antennas to the users' antennas.
class downlink_path : public signal_path
{
public:
    downlink_path(const settings& options, const capture& first);

    //! Writes the capture's samples for each user.
    void put_on_air(const capture& taken, sample_ring& air);
    const cmatrix& channel() const { return d_surroundings.channel(); }

private:
    void propagate(const conditions& lab,
                   const gr_complex* const* radiated,
                   size_t count,
                   double time_s) override;

    matrix<gr_complex> d_users;
};

} // namespace gr::drip::sim
