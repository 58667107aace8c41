// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <vector>

namespace gr::drip {

/*!
 * \brief The ports that carry one array of antennas or users: a complex stream per row,
 * or one port of vectors.
 *
 * A block holds one of these per array, and sees rows of samples in either form. Items
 * count instants in both, and each array has its own position and count, so a block may
 * consume and produce at different rates.
 */
class array_ports
{
public:
    array_ports(int n_rows, bool vector_ports, int first_port = 0);
    //! An array of the same form, on the ports that follow.
    array_ports next(int n_rows) const { return { n_rows, d_is_vector, end_port() }; }

    int n_rows() const { return d_n_rows; }
    bool is_vector() const { return d_is_vector; }
    int n_ports() const { return d_is_vector ? 1 : d_n_rows; }
    int first_port() const { return d_first_port; }
    int end_port() const { return d_first_port + n_ports(); }
    int rows_per_port() const { return d_is_vector ? d_n_rows : 1; }

    //! The item size of each port.
    std::vector<int> item_sizes() const;
    //! The items that every port has.
    int available(const gr_vector_int& ninput_items) const;
    void consume(gr::block& block, int count) const;
    void produce(gr::block& block, int count) const;
    //! Makes each output buffer hold several runs of \p items, and never fewer items
    //! than a stream's default. The block must be a reserving_block.
    void reserve(gr::block& block, long items = 0) const;

    //! The rows of items [first, first + count), valid until the next call.
    const gr_complex* const*
    read(const gr_vector_const_void_star& input_items, size_t first, size_t count);

    //! Copies those items to rows that the caller holds.
    void read_rows(const gr_vector_const_void_star& input_items,
                   size_t first,
                   size_t count,
                   gr_complex* const* rows) const;

    //! Calls fill(rows), which must set \p count samples in each, and sends those as the
    //! items from \p first on.
    template <typename Fill>
    void write(const gr_vector_void_star& output_items,
               size_t first,
               size_t count,
               const Fill& fill)
    {
        fill(rows_to_fill(output_items, first, count));
        if (is_interleaved())
            write_rows(output_items, first, count, d_rows.data());
    }

    //! Sends \p count samples of rows that are already in memory.
    void write_rows(const gr_vector_void_star& output_items,
                    size_t first,
                    size_t count,
                    const gr_complex* const* rows) const;

    gr_complex&
    sample(const gr_vector_void_star& output_items, int row, size_t item) const;

private:
    bool is_interleaved() const { return rows_per_port() > 1; }
    gr_complex* const*
    rows_to_fill(const gr_vector_void_star& output_items, size_t first, size_t count);
    void point_at_scratch(size_t count);

    int d_n_rows;
    bool d_is_vector;
    int d_first_port;
    std::vector<gr_complex*> d_rows;
    std::vector<gr_complex> d_scratch;
};

//! The ports of arrays of these sizes, in order.
gr::io_signature::sptr array_signature(std::initializer_list<int> sizes,
                                       bool vector_ports);

} // namespace gr::drip
