// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/echo_options.h>

#include <cstdint>
#include <memory>

namespace gr::drip {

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
