// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <functional>

namespace gr::drip {

//! Returns f(x) and writes its gradient, taking real and imaginary parts as variables.
using smooth_function = std::function<double(const cmatrix& x, cmatrix& gradient)>;

/*!
 * \brief BFGS with a weak Wolfe line search.
 *
 * The inverse Hessian is kept as its rank-two updates, all of them, so the steps are
 * those of the dense method while time and memory stay linear in the size of x.
 */
cmatrix minimise_bfgs(const smooth_function& function, cmatrix x, int max_iterations);

} // namespace gr::drip
