// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "core/linear_algebra.h"

#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/limits.h>

#include <cmath>
#include <stdexcept>

namespace gr::drip {
namespace {

void check_method(const std::string& name,
                  const std::string& method,
                  bool design_method::*ability)
{
    std::vector<std::string> names = method_names(ability);
    names.insert(names.end(), baseline_names().begin(), baseline_names().end());
    check_choice(name, method, names);
}

} // namespace

void designer_options::validate() const
{
    array_geometry::validate();
    check_count("block_len", block_len, 1, max_block_len);
    check_range("papr_db", papr_db, 0.0, 100.0);
    check_range("epsilon", epsilon, 0.0, 100.0);
    check_choice("objective", objective, { "mui", "zf_distance" });
    check_method("method", method, nullptr);
    if (gain)
        check_range("gain", *gain, 1e-30, 1e20);
    check_range("snr_db", snr_db, -100.0, 300.0);
    check_count("threads", threads, 1, 256);
    check_choice("papr_mode", papr_mode, { "array", "per_antenna" });
    check_range("papr_weight", papr_weight, 0.0, 1e30);
    check_count("bccd_iterations", bccd_iterations, 1, 10000);
    check_count("bccd_updates", bccd_updates, 1, 10000);
    if (pulse) {
        pulse->validate();
        check_method("with a pulse, method", method, &design_method::takes_pulse);
        check_range("with a pulse, papr_weight", papr_weight, 0.0, 0.0);
    }
    if (is_wideband()) {
        check_subcarriers(subcarriers, block_len);
        check_method("with subcarriers, method", method,
                     &design_method::takes_subcarriers);
        check_range("with subcarriers, papr_weight", papr_weight, 0.0, 0.0);
        if (pulse)
            throw std::invalid_argument("with subcarriers there must be no pulse: the "
                                        "peaks between the samples are already limited");
    }
    if (stop_evm_db) {
        if (!is_wideband())
            throw std::invalid_argument("stop_evm_db is for wideband blocks only; give "
                                        "subcarriers too, or leave it out");
        check_range("stop_evm_db", *stop_evm_db, -INFINITY, 0.0);
    }
    if (max_evm_db) {
        check_range("max_evm_db", *max_evm_db, -100.0, 0.0);
        check_method("with max_evm_db, method", method, &design_method::is_vectorised);
        check_choice("with max_evm_db, objective", objective, { "mui" });
        check_range("with max_evm_db, papr_weight", papr_weight, 0.0, 0.0);
    }
    if (reference.rows() == 0 && reference.cols() == 0)
        return;
    check_shape("reference (n_tx by block_len)", reference, n_tx, block_len);
    check_finite("reference", reference);
    check_range("the energy of the reference", energy(reference), 1e-200, 1e200);
}

const char* to_string(design_status status)
{
    constexpr const char* names[] = { "ok", "sinr_relaxed", "similarity_relaxed",
                                      "bad_input", "peak_relaxed" };
    return names[static_cast<int>(status)];
}

} // namespace gr::drip
