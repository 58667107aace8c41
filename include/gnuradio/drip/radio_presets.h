// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/radio_device.h>

namespace gr::drip {

//! Settings that suit a device. None has been tried on hardware.
struct radio_preset {
    std::string name;
    bool wideband = false; //!< its rate is for short bursts and receive windows
    radio_options options;
};

DRIP_API const std::vector<radio_preset>& radio_presets();

/*!
 * A preset's options, with \p args merged into its own. An empty \p name is no preset.
 *
 * The plain virtual radio has no device's ports and gains, so it gets none.
 * \throws std::invalid_argument for an unknown name
 */
DRIP_API radio_options preset_options(const std::string& name,
                                      const std::string& args = "");

/*!
 * Adds \p extra to a preset's UHD arguments, and wins where both have a key.
 *
 * A `serial`, `name`, `resource`, `addr` or `addr0` replaces all of the preset's
 * addresses. Another `type` replaces everything, except that a virtual radio with
 * `device` keeps the master clock.
 */
DRIP_API std::string merge_radio_args(const std::string& preset,
                                      const std::string& extra);

} // namespace gr::drip
