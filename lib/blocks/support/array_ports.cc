// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/array_ports.h"

#include "blocks/support/buffers.h"
#include "dsp/stream_kernels.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::drip {

array_ports::array_ports(int n_rows, bool vector_ports, int first_port)
    : d_n_rows(n_rows),
      d_is_vector(vector_ports),
      d_first_port(first_port),
      d_rows(n_rows)
{
}

std::vector<int> array_ports::item_sizes() const
{
    std::vector<int> sizes(n_ports(), rows_per_port() * int{ sizeof(gr_complex) });
    return sizes;
}

int array_ports::available(const gr_vector_int& ninput_items) const
{
    return *std::min_element(ninput_items.begin() + first_port(),
                             ninput_items.begin() + end_port());
}

void array_ports::consume(gr::block& block, int count) const
{
    for (int port = first_port(); port < end_port(); ++port)
        block.consume(port, count);
}

void array_ports::produce(gr::block& block, int count) const
{
    for (int port = first_port(); port < end_port(); ++port)
        block.produce(port, count);
}

void array_ports::reserve(gr::block& block, long items) const
{
    if (items == 0 && !is_interleaved())
        return;
    for (int port = first_port(); port < end_port(); ++port)
        reserve_output_buffer(block, port, items);
}

const gr_complex* const* array_ports::read(const gr_vector_const_void_star& input_items,
                                           size_t first,
                                           size_t count)
{
    if (!is_interleaved()) {
        // The rows are handed out as const again.
        for (int row = 0; row < d_n_rows; ++row)
            d_rows[row] = first + static_cast<gr_complex*>(
                                      const_cast<void*>(input_items[d_first_port + row]));
        return d_rows.data();
    }
    point_at_scratch(count);
    read_rows(input_items, first, count, d_rows.data());
    return d_rows.data();
}

void array_ports::read_rows(const gr_vector_const_void_star& input_items,
                            size_t first,
                            size_t count,
                            gr_complex* const* rows) const
{
    for (int port = 0; port < n_ports(); ++port) {
        const auto* in =
            static_cast<const gr_complex*>(input_items[d_first_port + port]) +
            first * rows_per_port();
        if (is_interleaved())
            split_vectors(in, d_n_rows, rows, count);
        else
            std::copy_n(in, count, rows[port]);
    }
}

void array_ports::write_rows(const gr_vector_void_star& output_items,
                             size_t first,
                             size_t count,
                             const gr_complex* const* rows) const
{
    if (!is_interleaved()) {
        for (int row = 0; row < d_n_rows; ++row)
            std::copy_n(rows[row], count, &sample(output_items, row, first));
        return;
    }
    join_rows(rows, d_n_rows, &sample(output_items, 0, first), count);
}

gr_complex&
array_ports::sample(const gr_vector_void_star& output_items, int row, size_t item) const
{
    const int width = rows_per_port();
    auto* port = static_cast<gr_complex*>(output_items[d_first_port + row / width]);
    return port[item * width + row % width];
}

gr_complex* const* array_ports::rows_to_fill(const gr_vector_void_star& output_items,
                                             size_t first,
                                             size_t count)
{
    if (is_interleaved())
        point_at_scratch(count);
    else
        for (int row = 0; row < d_n_rows; ++row)
            d_rows[row] = &sample(output_items, row, first);
    return d_rows.data();
}

void array_ports::point_at_scratch(size_t count)
{
    d_scratch.resize(std::max(d_scratch.size(), d_n_rows * count));
    for (int row = 0; row < d_n_rows; ++row)
        d_rows[row] = d_scratch.data() + row * count;
}

gr::io_signature::sptr array_signature(std::initializer_list<int> sizes,
                                       bool vector_ports)
{
    std::vector<int> item_sizes;
    for (const int n_rows : sizes)
        for (const int size : array_ports(n_rows, vector_ports).item_sizes())
            item_sizes.push_back(size);
    const auto n_ports = static_cast<int>(item_sizes.size());
    return gr::io_signature::makev(n_ports, n_ports, item_sizes);
}

} // namespace gr::drip
