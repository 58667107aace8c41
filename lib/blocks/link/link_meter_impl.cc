// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/link_meter.h>

#include "blocks/support/meter_block.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

class link_meter_impl : public link_meter, public meter_block
{
public:
    link_meter_impl(int n_users,
                    const std::string& constellation,
                    int interval,
                    bool vector_ports)
        : gr::block(
              "link_meter",
              array_signature({ check_count("n_users", n_users, 1, max_users), n_users },
                              vector_ports),
              gr::io_signature::make(0, 3, sizeof(float))),
          meter_block(interval, 1),
          d_equalised(n_users, vector_ports),
          d_sent(d_equalised.next(n_users)),
          d_open(n_users, constellation),
          d_closed(d_open)
    {
    }

    link_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        link_statistics all = d_closed;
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
        d_open.add(d_equalised.read(input_items, first, n_samples),
                   d_sent.read(input_items, first, n_samples), n_samples);
    }

    report end_interval() override
    {
        const link_reading now = d_open.reading();
        d_closed.merge(d_open);
        d_open.reset();
        const auto& errors = now.user_symbol_errors;
        return { dict_writer()
                     .count("n_symbols", now.n_symbols)
                     .number("evm_db", now.evm_db)
                     .number("symbol_error_rate", now.symbol_error_rate)
                     .number("sum_rate", now.sum_rate)
                     .numbers("user_evm_db", now.user_evm_db)
                     .value("user_symbol_errors",
                            pmt::init_u64vector(errors.size(), errors.data()))
                     .numbers("user_rates", now.user_rates)
                     .dict(),
                 { { now.evm_db }, { now.symbol_error_rate }, { now.sum_rate } } };
    }

    array_ports d_equalised;
    array_ports d_sent;
    link_statistics d_open;
    link_statistics d_closed;
};

link_meter::sptr link_meter::make(int n_users,
                                  const std::string& constellation,
                                  int interval,
                                  bool vector_ports)
{
    return gnuradio::make_block_sptr<link_meter_impl>(n_users, constellation, interval,
                                                      vector_ports);
}

} // namespace gr::drip
