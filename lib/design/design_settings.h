// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! What can change while a designer works.
struct design_settings {
    designer_options options; //!< without the reference, which stays
    channel_response response;
    drip::scene scene;
    bool has_new_limits = false; //!< something other than the channel has changed

    //! All but the channel and the method.
    void apply_limits(designer& target) const
    {
        target.set_scene(scene);
        target.set_papr_db(options.papr_db);
        target.set_epsilon(options.epsilon);
        target.set_gain(options.gain);
        target.set_stop_evm_db(options.stop_evm_db);
        target.set_max_evm_db(options.max_evm_db);
    }
};

} // namespace gr::drip
