// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/linear_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace gr::drip {
namespace {

using row_major = Eigen::Matrix<cdouble, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const row_major> view(const cmatrix& a)
{
    return { a.data(), a.rows(), a.cols() };
}

Eigen::Map<row_major> view(cmatrix& a) { return { a.data(), a.rows(), a.cols() }; }

} // namespace

cmatrix multiply(const cmatrix& a, const cmatrix& b)
{
    cmatrix product(a.rows(), b.cols());
    view(product).noalias() = view(a) * view(b);
    return product;
}

cmatrix adjoint(const cmatrix& a)
{
    cmatrix result(a.cols(), a.rows());
    view(result) = view(a).adjoint();
    return result;
}

double energy(const cmatrix& a) { return view(a).squaredNorm(); }

double mean_power(const std::vector<cmatrix>& matrices)
{
    double sum = 0.0;
    for (const cmatrix& each : matrices)
        sum += energy(each);
    return sum / static_cast<double>(matrices.size() * matrices[0].size());
}

cmatrix scaled(cmatrix a, double factor)
{
    view(a) *= factor;
    return a;
}

cmatrix add_scaled(cmatrix a, double factor, const cmatrix& b)
{
    view(a) += factor * view(b);
    return a;
}

double real_inner_product(const cmatrix& a, const cmatrix& b)
{
    return view(a).conjugate().cwiseProduct(view(b)).sum().real();
}

cmatrix normalised(const cmatrix& a)
{
    const double size = std::sqrt(energy(a));
    return size > 0.0 ? scaled(a, 1.0 / size) : a;
}

cmatrix solve_hermitian(const cmatrix& a, const cmatrix& b)
{
    const Eigen::MatrixXcd solution =
        Eigen::LDLT<Eigen::MatrixXcd>(view(a)).solve(Eigen::MatrixXcd(view(b)));
    cmatrix result(b.rows(), b.cols());
    view(result) = solution;
    return result;
}

eigensystem hermitian_eigensystem(const cmatrix& a)
{
    const Eigen::MatrixXcd dense = view(a);
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(dense);
    eigensystem result{ { solver.eigenvalues().begin(), solver.eigenvalues().end() },
                        cmatrix(a.rows(), a.rows()) };
    view(result.vectors) = solver.eigenvectors();
    return result;
}

// Through the Gram matrix: several times faster than a Jacobi SVD, and in double
// precision still good to 1e-4 at the smallest value kept.
thin_svd significant_svd(const cmatrix& a)
{
    const cmatrix a_adjoint = adjoint(a);
    const eigensystem gram = hermitian_eigensystem(multiply(a, a_adjoint));
    thin_svd svd;
    for (auto value = gram.values.rbegin(); value != gram.values.rend(); ++value)
        if (*value > 1e-12 * gram.values.back() && *value > 1e-60)
            svd.values.push_back(std::sqrt(*value));

    const int rank = static_cast<int>(svd.values.size());
    svd.u = cmatrix(a.rows(), rank);
    for (int r = 0; r < a.rows(); ++r)
        for (int k = 0; k < rank; ++k)
            svd.u(r, k) = gram.vectors(r, a.rows() - 1 - k);
    svd.v = multiply(a_adjoint, svd.u);
    for (int r = 0; r < svd.v.rows(); ++r)
        for (int k = 0; k < rank; ++k)
            svd.v(r, k) /= svd.values[k];
    return svd;
}

cmatrix pseudo_inverse(const cmatrix& a) { return pseudo_inverse(significant_svd(a)); }

cmatrix pseudo_inverse(thin_svd svd)
{
    for (int r = 0; r < svd.v.rows(); ++r)
        for (int k = 0; k < svd.v.cols(); ++k)
            svd.v(r, k) /= svd.values[k];
    return multiply(svd.v, adjoint(svd.u));
}

} // namespace gr::drip
