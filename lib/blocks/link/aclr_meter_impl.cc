// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/aclr_meter.h>

#include "blocks/support/meter_block.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

class aclr_meter_impl : public aclr_meter, public meter_block
{
public:
    aclr_meter_impl(int n_channels,
                    const aclr_options& options,
                    int interval,
                    bool vector_ports)
        : gr::block(
              "aclr_meter",
              array_signature({ check_count("n_channels", n_channels, 1, max_antennas) },
                              vector_ports),
              gr::io_signature::make3(0,
                                      3,
                                      sizeof(float),
                                      sizeof(float),
                                      aclr_statistics::n_levels * sizeof(float))),
          meter_block(interval, aclr_statistics::fft_len),
          d_channels(n_channels, vector_ports),
          d_statistics(n_channels, options)
    {
    }

    aclr_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_statistics.reading();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_statistics.reset();
    }

private:
    void measure(const gr_vector_const_void_star& input_items,
                 size_t first,
                 size_t n_samples) override
    {
        if (nitems_read(0) + first == 0)
            d_statistics.restart_streams();
        d_statistics.add(d_channels.read(input_items, first, n_samples), n_samples);
    }

    report end_interval() override
    {
        const aclr_reading now = d_statistics.end_interval();
        return { dict_writer()
                     .count("n_samples", now.n_samples)
                     .number("adjacent_db", now.adjacent_db)
                     .number("lower_db", now.lower_db)
                     .number("upper_db", now.upper_db)
                     .number("mean_power_db", now.mean_power_db)
                     .number("peak_db", now.peak_db)
                     .numbers("levels_db", now.levels_db)
                     .numbers("ccdf", now.ccdf)
                     .dict(),
                 { { now.adjacent_db }, { now.peak_db }, now.ccdf } };
    }

    array_ports d_channels;
    aclr_statistics d_statistics;
};

aclr_meter::sptr aclr_meter::make(int n_channels,
                                  const aclr_options& options,
                                  int interval,
                                  bool vector_ports)
{
    return gnuradio::make_block_sptr<aclr_meter_impl>(n_channels, options, interval,
                                                      vector_ports);
}

} // namespace gr::drip
