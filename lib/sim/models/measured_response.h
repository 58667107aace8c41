// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/measured_amplifier.h>

#include <memory>

namespace gr::drip {

//! A table or a memory polynomial, ready to run. Many amplifiers may share one.
class measured_response
{
public:
    virtual ~measured_response() = default;

    /*!
     * \param samples finite; replaced by the output
     * \param saturation the largest output amplitude
     * \param memory the caller's state between calls; empty is silence before
     */
    virtual void apply(gr_complex* samples,
                       size_t n_samples,
                       double saturation,
                       std::vector<gr_complex>& memory) const = 0;
    virtual int delay_samples() const { return 0; }
};

//! \throws std::invalid_argument if \p measured is not valid, or lacks that model
std::shared_ptr<const measured_response> make_response(const measured_amplifier& measured,
                                                       const std::string& model);

} // namespace gr::drip
