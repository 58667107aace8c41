// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

#include <gnuradio/drip/channel_tensor.h>
#include <gnuradio/drip/wideband.h>

namespace gr::drip::python {

//! From (n_users, n_tx), or (n_subcarriers, n_users, n_tx).
inline channel_response response_from(const py::object& channel)
{
    if (channel.is_none())
        return { cmatrix() };
    const auto array = dense_array<cdouble>::ensure(channel);
    if (!array)
        throw py::type_error("the channel must be an array of numbers");
    if (array.ndim() != 2 && array.ndim() != 3)
        throw py::value_error(
            "the channel has shape " + std::string(py::str(array.attr("shape"))) +
            "; it must be a matrix, with 2 axes, or one per subcarrier");
    const int rows = array.shape(array.ndim() - 2);
    const int cols = array.shape(array.ndim() - 1);
    channel_response response(array.ndim() == 3 ? array.shape(0) : 1);
    for (size_t k = 0; k < response.size(); ++k)
        response[k] = cmatrix::from(rows, cols, array.data() + k * rows * cols);
    return response;
}

//! Empty unless \p channel is a single-precision array with a subcarrier axis.
inline channel_tensor tensor_from(const py::object& channel)
{
    channel_tensor tensor;
    if (!py::isinstance<py::array_t<gr_complex>>(channel))
        return tensor;
    const auto array = dense_array<gr_complex>::ensure(channel);
    if (array.ndim() == 3) {
        tensor.resize(array.shape(0), array.shape(1), array.shape(2));
        std::copy_n(array.data(), tensor.size(), tensor.data());
    }
    return tensor;
}

//! None if it is empty, and without the first axis if it is flat.
inline py::object response_to_numpy(const channel_response& response)
{
    if (response.size() <= 1)
        return py::cast(response.empty() ? cmatrix() : response[0]);
    py::array_t<cdouble> array(
        { static_cast<int>(response.size()), response[0].rows(), response[0].cols() });
    cdouble* entry = array.mutable_data();
    for (const cmatrix& channel : response)
        entry = std::copy(channel.begin(), channel.end(), entry);
    return py::object(std::move(array));
}

} // namespace gr::drip::python
