// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/papr_meter.h>

#include "blocks/support/meter_block.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <gnuradio/drip/cyclic_prefix.h>
#include <gnuradio/drip/limits.h>

namespace gr::drip {

class papr_meter_impl : public papr_meter, public meter_block
{
public:
    papr_meter_impl(
        int n_tx, int block_len, int interval, bool vector_ports, int prefix_len)
        : gr::block("papr_meter",
                    array_signature({ check_count("n_tx", n_tx, 1, max_antennas) },
                                    vector_ports),
                    gr::io_signature::make3(0,
                                            3,
                                            sizeof(float),
                                            sizeof(float),
                                            papr_statistics::n_levels * sizeof(float))),
          meter_block(interval, cyclic_prefix(block_len, { prefix_len }).stride()),
          d_antennas(n_tx, vector_ports),
          d_open(n_tx, block_len, prefix_len),
          d_closed(d_open)
    {
    }

    papr_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        papr_statistics all = d_closed;
        all.merge(d_open);
        return all.reading();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_open.reset();
        d_closed.reset();
    }

private:
    void measure(const gr_vector_const_void_star& input_items,
                 size_t first,
                 size_t n_samples) override
    {
        if (nitems_read(0) + first == 0)
            d_open.restart_block();
        d_open.add(d_antennas.read(input_items, first, n_samples), n_samples);
    }

    report end_interval() override
    {
        const papr_reading now = d_open.reading();
        d_closed.merge(d_open);
        d_open.reset();
        return { dict_writer()
                     .count("n_blocks", now.n_blocks)
                     .number("papr_db", now.papr_db)
                     .number("antenna_papr_db", now.antenna_papr_db)
                     .number("mean_power_db", now.mean_power_db)
                     .numbers("levels_db", now.levels_db)
                     .numbers("ccdf", now.ccdf)
                     .dict(),
                 { { now.papr_db }, { now.antenna_papr_db }, now.ccdf } };
    }

    array_ports d_antennas;
    papr_statistics d_open;
    papr_statistics d_closed;
};

papr_meter::sptr
papr_meter::make(int n_tx, int block_len, int interval, bool vector_ports, int prefix_len)
{
    return gnuradio::make_block_sptr<papr_meter_impl>(n_tx, block_len, interval,
                                                      vector_ports, prefix_len);
}

} // namespace gr::drip
