// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/buffers.h"

#include <gnuradio/drip/matrix.h>
#include <gnuradio/sync_block.h>

namespace gr::drip {

//! A yardstick: x = W s and nothing else, on vector ports and with the best instruction
//! set. No DRIP generator can be faster.
class plain_precoder : public gr::sync_block
{
public:
    //! \param weights W, n_tx by n_users
    explicit plain_precoder(const cmatrix& weights);

    bool check_topology(int n_inputs, int n_outputs) override;
    bool start() override;
    int
    work(int n_items, gr_vector_const_void_star& in, gr_vector_void_star& out) override;

private:
    input_reservation d_input_room;
    int d_n_tx;
    //! For each user, what the real and then the imaginary part of a symbol adds to the
    //! antennas, padded to whole vectors.
    matrix<gr_complex> d_columns;
};

} // namespace gr::drip
