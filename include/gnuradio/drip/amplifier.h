// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/measured_amplifier.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <string>

namespace gr::drip {

struct DRIP_API amplifier_options {
    /*!
     * "clip" (the paper's), "rapp" or "saleh", with unit gain for small signals; or
     * "table" or "memory_polynomial" from a file, with its nominal gain divided out.
     */
    std::string model = "clip";
    //! The saturated output power, above unit power.
    double level_db = 3.0;
    //! Rapp's p: 2 suits solid state, and a large value is the clipper.
    double smoothness = 2.0;
    //! For the two measured models: what `gr_drip fit-hpa` wrote.
    std::string file = {};

    bool is_measured() const { return model == "table" || model == "memory_polynomial"; }
    //! Does not open the file. \throws std::invalid_argument naming the first fault
    void validate() const;
};

class measured_response;

//! One high-power amplifier. Use one per antenna.
class DRIP_API amplifier
{
public:
    //! \throws std::invalid_argument naming the option, or the file and its fault
    explicit amplifier(const amplifier_options& options);
    //! A measured model without a file.
    amplifier(const measured_amplifier& measured,
              const std::string& model,
              double level_db);

    /*!
     * \brief Amplifies consecutive samples; \p out may be \p in. NaN and infinity count
     * as 0.
     * \return how many came in above the level
     */
    size_t process(const gr_complex* in, gr_complex* out, size_t n_samples);
    //! Amplifies a signal with silence on both sides, and takes the delay out.
    void process_burst(const gr_complex* in, gr_complex* out, size_t n_samples);
    //! How late process() answers: 0 but for a memory polynomial.
    int delay_samples() const;
    //! Forgets the samples before.
    void reset() { d_memory.clear(); }

    void set_level_db(double level_db);
    const amplifier_options& options() const { return d_options; }

private:
    amplifier_options d_options;
    std::shared_ptr<const measured_response> d_response; //!< null for a closed form
    std::vector<gr_complex> d_memory;
};

} // namespace gr::drip
