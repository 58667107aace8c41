// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/array.h>

// An echo is a Kronecker product, so its inner products split into a part in time, which
// depends on the waveform, and a part in space, which does not.
namespace gr::drip {

//! A row a_T^T per reflector: times X, it gives the signal that each one is sent.
cmatrix transmit_steering(const array_geometry& array,
                          const std::vector<reflector>& reflectors);

//! sigma_k sigma_j a_R(k)^H a_R(j) / sigma_r^2
cmatrix receive_coupling(const array_geometry& array,
                         const std::vector<reflector>& reflectors,
                         const scene& scene);

} // namespace gr::drip
