// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::drip {

using cdouble = std::complex<double>;

//! A dense row-major matrix: storage only, so that users need no linear algebra library.
template <typename T>
class matrix
{
public:
    matrix() = default;
    matrix(int rows, int cols, T fill = T())
        : d_rows(rows), d_cols(cols), d_values(static_cast<size_t>(rows) * cols, fill)
    {
    }

    //! Copies rows * cols row-major values of any convertible type.
    template <typename U>
    static matrix from(int rows, int cols, const U* values)
    {
        matrix result(rows, cols);
        for (size_t i = 0; i < result.size(); ++i)
            result.d_values[i] = T(values[i]);
        return result;
    }

    int rows() const { return d_rows; }
    int cols() const { return d_cols; }
    size_t size() const { return d_values.size(); }
    bool empty() const { return d_values.empty(); }

    T* data() { return d_values.data(); }
    const T* data() const { return d_values.data(); }
    T* row(int r) { return data() + static_cast<size_t>(r) * d_cols; }
    const T* row(int r) const { return data() + static_cast<size_t>(r) * d_cols; }
    T& operator()(int r, int c) { return row(r)[c]; }
    const T& operator()(int r, int c) const { return row(r)[c]; }

    auto begin() { return d_values.begin(); }
    auto end() { return d_values.end(); }
    auto begin() const { return d_values.begin(); }
    auto end() const { return d_values.end(); }

private:
    int d_rows = 0;
    int d_cols = 0;
    std::vector<T> d_values;
};

using cmatrix = matrix<cdouble>;
using rmatrix = matrix<double>;

} // namespace gr::drip
