// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <mutex>

namespace gr::drip {

/*!
 * \brief A block that consumes its inputs in step and, once per interval, publishes a
 * `metrics` message and writes one item to each output that is connected.
 */
class meter_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    struct report {
        pmt::pmt_t message;
        std::vector<std::vector<double>> items; //!< one per output, sent as floats
    };

    meter_block(int interval, int least_interval);

    //! Takes in items [first, first + n_samples) of this call. Runs under d_mutex.
    virtual void measure(const gr_vector_const_void_star& input_items,
                         size_t first,
                         size_t n_samples) = 0;
    //! Runs under d_mutex.
    virtual report end_interval() = 0;

    mutable std::mutex d_mutex;

private:
    const int d_interval;
    int d_filled = 0;
};

} // namespace gr::drip
