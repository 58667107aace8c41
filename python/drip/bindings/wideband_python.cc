// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_responses.h"

#include <gnuradio/drip/wideband_baselines.h>

namespace gr::drip::python {
namespace {

//! Baselines that take and give arrays shaped as the designer's. They keep the GIL, which
//! is their only lock.
class array_baselines
{
public:
    array_baselines(const py::object& channel,
                    const std::vector<int>& subcarriers,
                    int block_len)
        : d_baselines(response_from(channel), subcarriers, block_len),
          d_n_subcarriers(static_cast<py::ssize_t>(subcarriers.size())),
          d_block_len(block_len)
    {
    }

    py::array
    clip_and_filter(const dense_array<gr_complex>& symbols, double level_db, int rounds)
    {
        return blocks(d_baselines.clip_and_filter(symbols.data(), count_blocks(symbols),
                                                  level_db, rounds));
    }

    py::array accelerated_gradient(const dense_array<gr_complex>& symbols,
                                   double gain,
                                   double level_db,
                                   int steps)
    {
        return blocks(d_baselines.accelerated_gradient(
            symbols.data(), count_blocks(symbols), gain, level_db, steps));
    }

private:
    size_t count_blocks(const dense_array<gr_complex>& symbols) const
    {
        const auto axes = symbols.ndim();
        if (axes < 2 || axes > 3 || symbols.shape(axes - 1) != d_n_subcarriers ||
            symbols.shape(axes - 2) != d_baselines.n_users())
            throw py::value_error(
                "symbols has shape " + std::string(py::str(symbols.attr("shape"))) +
                "; it must be (n_blocks, " + std::to_string(d_baselines.n_users()) +
                ", " + std::to_string(d_n_subcarriers) +
                "), for the users and the subcarriers");
        return axes == 3 ? symbols.shape(0) : 1;
    }

    py::array blocks(const std::vector<gr_complex>& samples) const
    {
        const size_t n_tx = d_baselines.n_tx();
        return py::array_t<gr_complex>(
            { samples.size() / n_tx / d_block_len, n_tx, d_block_len }, samples.data());
    }

    wideband_baselines d_baselines;
    py::ssize_t d_n_subcarriers;
    size_t d_block_len;
};

void bind_wideband(py::module_& m)
{
    m.def("to_subcarriers", &to_subcarriers, "x"_a, "subcarriers"_a,
          "The unitary DFT of each row, on the subcarriers.");
    m.def("from_subcarriers", &from_subcarriers, "spectrum"_a, "subcarriers"_a,
          "block_len"_a, "The samples that carry each row on the subcarriers.");
    py::class_<array_baselines>(m, "wideband_baselines",
                                "The usual ways to lower a wideband precoder's peaks.")
        .def(py::init<const py::object&, const std::vector<int>&, int>(), "channel"_a,
             "subcarriers"_a, "block_len"_a)
        .def("clip_and_filter", &array_baselines::clip_and_filter, "symbols"_a,
             "level_db"_a, "rounds"_a = 12)
        .def("accelerated_gradient", &array_baselines::accelerated_gradient, "symbols"_a,
             "gain"_a, "level_db"_a, "steps"_a = 50);
    m.def(
        "clipped_filtered_zf",
        [](const py::object& channel, const dense_array<gr_complex>& symbols,
           const std::vector<int>& subcarriers, int block_len, double level_db,
           int rounds) {
            return array_baselines(channel, subcarriers, block_len)
                .clip_and_filter(symbols, level_db, rounds);
        },
        "channel"_a, "symbols"_a, "subcarriers"_a, "block_len"_a, "level_db"_a,
        "rounds"_a = 12, "Zero forcing, clipped and filtered; blocks of unit norm.");
}

const binding wideband_binding{ stage::classes, bind_wideband };

} // namespace
} // namespace gr::drip::python
