// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/reflector_detector.h>

namespace gr::drip {

//! A steering vector whose phase is zero in the middle of the array.
std::vector<cdouble> centred_steering(int n_antennas, double spacing, double sine);
//! The derivative of centred_steering by \p sine.
std::vector<cdouble> steering_slope(int n_antennas, double spacing, double sine);

//! One interval's samples, and the echoes that the waveform sent could have raised.
class coherent_interval
{
public:
    //! Delays may go this far below zero range, and windows this far past the end.
    static constexpr int margin = 6;

    explicit coherent_interval(const detector_options& options);

    //! False if nothing was sent, or a sample is not finite. Keeps \p received by
    //! address.
    bool load(const matrix<gr_complex>& received, const matrix<gr_complex>& sent);

    const detector_options& options() const { return d_options; }
    //! The samples used: the last few depend on what is sent after the interval.
    int len() const { return d_len; }
    //! The longest delay, from zero range, for which what was sent is kept.
    double max_delay() const;
    const matrix<gr_complex>& received() const { return *d_received; }
    const gr_complex* sent(int antenna) const { return d_sent.row(antenna) + d_history; }

    //! Samples \p window of the transmit beam \p weights, \p delay after zero range.
    void delayed_beam(const std::vector<cdouble>& weights,
                      double delay,
                      sample_span window,
                      gr_complex* out);
    //! The derivative of the latest delayed_beam by its delay.
    void delay_slope(gr_complex* out) const;
    //! The 2 * half_taps taps, oldest first, that delay by half_taps - 1 + fraction.
    std::vector<float> pulse_taps(double fraction) const;
    //! exp(j 2 pi doppler t), with t = 0 in the middle of the interval.
    void doppler_ramp(double doppler, gr_complex* out) const;

    /*!
     * Takes from the whitened \p signal all that has this delay and Doppler, whatever its
     * response over the antennas. \return the energy taken
     *
     * \param image of the conjugate of what was sent, as an unbalanced mixer adds it
     */
    double
    remove_cell(double delay, double doppler, bool image, matrix<gr_complex>& signal);

    /*!
     * Leakage is a Gaussian matrix of unknown entries at zero range and speed. Whitening
     * shrinks that part of a signal until the leakage is no stronger than the noise.
     */
    void set_noise_power(double noise_power);
    void whiten(gr_complex* signal) const;
    //! The share of a signal's energy that whiten() leaves.
    double whitened_share(const gr_complex* signal) const;
    //! The energy that whiten() acts on, at most what leakage_db allows.
    double leakage_energy() const { return d_leakage_energy; }

private:
    //! Orthonormal rows that span what was sent, at \p delay. \return their energies
    std::vector<double> sent_basis(double delay, matrix<gr_complex>& basis);
    void find_leakage_basis();

    detector_options d_options;
    int d_half_taps;
    int d_len;
    int d_history;
    const matrix<gr_complex>* d_received = nullptr;
    matrix<gr_complex> d_sent;
    std::vector<gr_complex> d_beam;
    double d_beam_fraction = 0.0;
    int d_beam_len = 0;
    matrix<gr_complex> d_direct;
    matrix<gr_complex> d_basis; //!< orthonormal rows; as many count as d_basis_energy has
    std::vector<double> d_basis_energy;
    std::vector<double> d_basis_gain;
    double d_leakage_energy = 0.0;
};

} // namespace gr::drip
