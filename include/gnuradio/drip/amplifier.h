// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/gr_complex.h>

#include <string>

namespace gr::drip {

struct DRIP_API amplifier_options {
    //! "clip" (the paper's), "rapp" or "saleh". All have unit gain for small signals.
    std::string model = "clip";
    //! The saturated output power, above unit power.
    double level_db = 3.0;
    //! Rapp's p: 2 suits solid state, and a large value is the clipper.
    double smoothness = 2.0;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! One high-power amplifier. Use one per antenna.
class DRIP_API amplifier
{
public:
    explicit amplifier(const amplifier_options& options);

    /*!
     * \brief Amplifies consecutive samples; \p out may be \p in. NaN and infinity give 0.
     * \return how many came in above the level
     */
    size_t process(const gr_complex* in, gr_complex* out, size_t n_samples);

    void set_level_db(double level_db);
    const amplifier_options& options() const { return d_options; }

private:
    amplifier_options d_options;
};

} // namespace gr::drip
