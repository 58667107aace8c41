// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "calibration/fit/chain_fit.h"

#include <gnuradio/drip/array.h>

#include <optional>

namespace gr::drip {

struct echo_finding {
    std::optional<chain_change> change; //!< empty keeps the chains
    bool is_new_room = false; //!< the chains are known, and the echoes are others now
    std::string warning = {};
    std::string error = {};
};

/*!
 * \brief Tells a change of the chains from a change of the cables or of the room.
 *
 * \param now with the chains in use undone
 * \param is_running those chains were right a moment ago; otherwise nothing is known
 */
echo_finding compare_echoes(const static_echoes& saved,
                            const static_echoes& now,
                            int n_tx,
                            bool is_running);

//! What \p saved will not be able to do; empty if it can do everything.
std::string weak_echo_warning(const static_echoes& saved, int n_tx);

//! With nothing saved, a lone reflector must still arrive as a plane wave. Empty if so.
std::string plane_wave_fault(const static_echoes& now, const array_geometry& arrays);

} // namespace gr::drip
