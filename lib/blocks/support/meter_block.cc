// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/meter_block.h"

#include "blocks/messages/messages.h"
#include "core/checks.h"

#include <algorithm>
#include <climits>

namespace gr::drip {

meter_block::meter_block(int interval, int least_interval)
    : d_interval(check_count("interval", interval, least_interval, INT_MAX))
{
    message_port_register_out(ports::metrics());
    set_tag_propagation_policy(TPP_DONT);
}

// Sums are kept across calls, so an interval may be longer than any buffer.
void meter_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 1);
}

int meter_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    const std::lock_guard lock(d_mutex);
    const int available = *std::min_element(ninput_items.begin(), ninput_items.end());
    int consumed = 0;
    int produced = 0;
    while (consumed < available && produced < noutput_items) {
        const int run = std::min(available - consumed, d_interval - d_filled);
        measure(input_items, consumed, run);
        consumed += run;
        d_filled = (d_filled + run) % d_interval;
        if (d_filled != 0)
            break;
        const report result = end_interval();
        message_port_pub(ports::metrics(), result.message);
        for (size_t port = 0; port < output_items.size(); ++port) {
            const std::vector<double>& item = result.items[port];
            std::copy(item.begin(), item.end(),
                      static_cast<float*>(output_items[port]) + produced * item.size());
        }
        ++produced;
    }
    consume_each(consumed);
    return produced;
}

} // namespace gr::drip
