// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/hpa.h>

#include "blocks/support/buffers.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <gnuradio/drip/limits.h>

#include <climits>
#include <mutex>

namespace gr::drip {

class hpa_impl : public reserving_block<hpa>
{
public:
    hpa_impl(int n_channels,
             const amplifier_options& options,
             int interval,
             bool vector_ports)
        : gr::sync_block("hpa",
                         array_signature({ n_channels }, vector_ports),
                         array_signature({ n_channels }, vector_ports)),
          d_in(n_channels, vector_ports),
          d_out(n_channels, vector_ports),
          d_amplifiers(n_channels, amplifier(options)),
          d_interval(check_count("interval", interval, 0, INT_MAX))
    {
        d_out.reserve(*this);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
        declare_sample_delay(d_amplifiers.front().delay_samples());
        message_port_register_out(ports::metrics());
    }

    void set_level_db(double level_db) override
    {
        const std::lock_guard lock(d_mutex);
        for (amplifier& each : d_amplifiers)
            each.set_level_db(level_db);
        d_total = d_latest = {};
    }

    double clipped_share() const override
    {
        const std::lock_guard lock(d_mutex);
        return share(d_total);
    }

    int delay_samples() const override { return d_amplifiers.front().delay_samples(); }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        if (nitems_read(0) == 0)
            for (amplifier& each : d_amplifiers)
                each.reset();
        size_t count = noutput_items;
        if (d_interval > 0)
            count = std::min<size_t>(count, d_interval - d_latest.samples);
        const gr_complex* const* in = d_in.read(input_items, 0, count);
        uint64_t clipped = 0;
        d_out.write(output_items, 0, count, [&](gr_complex* const* out) {
            for (size_t n = 0; n < d_amplifiers.size(); ++n)
                clipped += d_amplifiers[n].process(in[n], out[n], count);
        });
        for (tally* each : { &d_total, &d_latest }) {
            each->samples += count;
            each->clipped += clipped;
        }
        if (d_latest.samples == d_interval) {
            message_port_pub(
                ports::metrics(),
                dict_writer().number("clipped_share", share(d_latest)).dict());
            d_latest = {};
        }
        return static_cast<int>(count);
    }

private:
    struct tally {
        uint64_t samples = 0; //!< per channel
        uint64_t clipped = 0; //!< over all channels
    };

    double share(const tally& counted) const
    {
        return static_cast<double>(counted.clipped) /
               std::max<uint64_t>(counted.samples * d_amplifiers.size(), 1);
    }

    array_ports d_in;
    array_ports d_out;
    mutable std::mutex d_mutex;
    std::vector<amplifier> d_amplifiers;
    const uint64_t d_interval;
    tally d_total;
    tally d_latest;
};

hpa::sptr hpa::make(int n_channels,
                    const amplifier_options& options,
                    int interval,
                    bool vector_ports)
{
    check_count("n_channels", n_channels, 1, 16 * max_antennas);
    return gnuradio::make_block_sptr<hpa_impl>(n_channels, options, interval,
                                               vector_ports);
}

} // namespace gr::drip
