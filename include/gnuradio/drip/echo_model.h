// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/array.h>

#include <cstdint>
#include <memory>

namespace gr::drip {

//! What turns a reflector's range and speed into samples; the arrays are inherited.
struct DRIP_API echo_options : array_geometry {
    double samp_rate = 1e6;
    double freq_hz = 5.8e9;
    /*!
     * A delay common to all echoes, as cables and converters add. Interpolation is
     * causal, so a fractional delay under 15 samples in all gets a shorter filter.
     */
    double delay_samples = 0.0;
    //! The history kept. A reflector further away is refused.
    int max_delay_samples = 4096;
    /*!
     * Above 0, the samples are symbols behind a matched filter of this roll-off, as the
     * radar front end gives them. An echo between two samples is then a raised cosine.
     */
    double rolloff = 0.0;

    //! There and back, with delay_samples.
    double echo_delay_samples(const reflector& reflector) const;
    //! Negative for a reflector that moves away.
    double doppler_hz(const reflector& reflector) const;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
    //! \throws std::invalid_argument for a reflector out of range or too far away
    void check_reflectors(const std::vector<reflector>& reflectors) const;
};

class echo_paths;

/*!
 * \brief The noise-free echoes of point reflectors, with fractional delay and Doppler.
 *
 * The output does not depend on how the stream is cut into calls. Each reflector starts
 * at a random phase that only its Doppler shift turns. Its range stays where it was set.
 */
class DRIP_API echo_model
{
public:
    explicit echo_model(const echo_options& options, uint64_t seed = 1);
    ~echo_model();
    echo_model(echo_model&&) noexcept;
    echo_model& operator=(echo_model&&) noexcept;

    //! Holds from the next sample. Reflector k goes on from the phase of the former k.
    void set_reflectors(const std::vector<reflector>& reflectors);
    //! Reads n_tx streams and overwrites n_rx streams.
    void process(const gr_complex* const* tx, gr_complex* const* rx, size_t n_samples);
    //! Turns the Doppler phases as \p n_samples would. What was sent stays in flight.
    void skip(uint64_t n_samples);

private:
    echo_options d_options;
    std::unique_ptr<echo_paths> d_paths;
    std::vector<cdouble> d_start_phases;
    cmatrix d_rx_weights;
};

} // namespace gr::drip
