// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/matrix.h>

#include <vector>

// The factorisations that the module needs, compiled from Eigen in one place.
namespace gr::drip {

cmatrix multiply(const cmatrix& a, const cmatrix& b);
cmatrix adjoint(const cmatrix& a);
//! The squared Frobenius norm.
double energy(const cmatrix& a);
//! The mean of |entry|^2 over matrices of one size.
double mean_power(const std::vector<cmatrix>& matrices);
cmatrix scaled(cmatrix a, double factor);
//! a + factor b
cmatrix add_scaled(cmatrix a, double factor, const cmatrix& b);
//! Re tr(a^H b)
double real_inner_product(const cmatrix& a, const cmatrix& b);
//! At unit norm; a zero matrix stays zero.
cmatrix normalised(const cmatrix& a);

//! Solves a x = b for a Hermitian positive (semi)definite a.
cmatrix solve_hermitian(const cmatrix& a, const cmatrix& b);

struct eigensystem {
    std::vector<double> values; //!< ascending
    cmatrix vectors;            //!< one per column
};
eigensystem hermitian_eigensystem(const cmatrix& a);

//! a = u diag(values) v^H, without the values under 1e-6 of the largest.
struct thin_svd {
    cmatrix u;
    std::vector<double> values; //!< descending; empty for a zero matrix
    cmatrix v;
};
thin_svd significant_svd(const cmatrix& a);

//! With the rank that significant_svd finds.
cmatrix pseudo_inverse(const cmatrix& a);
cmatrix pseudo_inverse(thin_svd svd);

} // namespace gr::drip
