// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

// Transforms of each row, in double precision; gr-fft has single precision only.
namespace gr::drip {

cmatrix unitary_dft(const cmatrix& rows);
cmatrix inverse_unitary_dft(const cmatrix& rows);

} // namespace gr::drip
