// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fourier.h"

#include "core/linear_algebra.h"

#include <unsupported/Eigen/FFT>

namespace gr::drip {

cmatrix unitary_dft(const cmatrix& rows)
{
    Eigen::FFT<double> transform;
    cmatrix result(rows.rows(), rows.cols());
    for (int r = 0; r < rows.rows(); ++r)
        transform.fwd(result.row(r), rows.row(r), rows.cols());
    return scaled(std::move(result), 1.0 / std::sqrt(rows.cols()));
}

cmatrix inverse_unitary_dft(const cmatrix& rows)
{
    Eigen::FFT<double> transform;
    cmatrix result(rows.rows(), rows.cols());
    for (int r = 0; r < rows.rows(); ++r)
        transform.inv(result.row(r), rows.row(r), rows.cols());
    return scaled(std::move(result), std::sqrt(rows.cols()));
}

} // namespace gr::drip
