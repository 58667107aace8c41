// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>

#include <memory>
#include <string>
#include <vector>

namespace gr::drip {

// Private to the library.
struct problem;
class solver;

//! One way to design a block: all that the rest of the module knows about it.
struct design_method {
    std::string name;  //!< the value of designer_options::method
    std::string label; //!< for tables, figures and GRC
    //! The objective that it minimises; empty if it follows designer_options::objective.
    std::string cost;
    bool is_vectorised = false;     //!< solves many blocks at once, at a stream's speed
    bool takes_pulse = false;       //!< can limit the peaks between the samples
    bool takes_subcarriers = false; //!< has a wideband form
    bool keeps_history = false;     //!< records its iterations
    std::unique_ptr<solver> (*make_solver)(const problem&) = nullptr;
};

//! The first is the default.
DRIP_API const std::vector<design_method>& design_methods();

//! All names, or those of the methods that have \p ability.
DRIP_API std::vector<std::string> method_names(bool design_method::*ability = nullptr);

//! "zf" and "clipped_zf". They keep no limit, so a transmitter takes them as its method
//! and a designer does not.
DRIP_API const std::vector<std::string>& baseline_names();
DRIP_API bool is_baseline(const std::string& method);

//! \throws std::invalid_argument listing the names
DRIP_API const design_method& method_named(const std::string& name);

} // namespace gr::drip
