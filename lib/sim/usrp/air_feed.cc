// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/air_feed.h"

#include "sim/usrp/signal_path.h"

#include <gnuradio/logger.h>

namespace gr::drip::sim {

air_feed::air_feed(std::shared_ptr<virtual_radio> radio, std::shared_ptr<sample_ring> air)
    : d_radio(std::move(radio)), d_air(std::move(air)), d_thread([this] {
          try {
              run();
          } catch (const std::exception& error) {
              gr::logger("drip_sim")
                  .error("the users hear nothing more: {}", error.what());
          }
      })
{
}

air_feed::~air_feed()
{
    d_closing = true;
    d_thread.join();
}

void air_feed::run()
{
    constexpr double nap_s = 0.02;
    const settings& options = d_radio->options();
    const size_t step_len = options.max_lead / 4;
    std::optional<downlink_path> path;
    while (!d_closing) {
        if (!d_air->has_listener()) {
            std::this_thread::sleep_until(deadline_in(nap_s));
            continue;
        }
        if (!d_air->wait_for_room(step_len, deadline_in(nap_s)))
            continue;
        // Steps end on a page, since only whole pages can be marked as silent.
        const auto taken = d_radio->receive_air(
            step_len - d_air->written() % sample_ring::page_len, deadline_in(nap_s));
        if (!taken)
            continue;
        if (taken->error == uhd::rx_metadata_t::ERROR_CODE_OVERFLOW) {
            d_air->plan_overflow(d_air->written(), 1);
            continue;
        }
        if (!path || !path->suits(*taken))
            path.emplace(options, *taken);
        const ticks to_loss = taken->loss.start - taken->start;
        if (taken->loss.end > 0 && to_loss >= 0 &&
            to_loss < static_cast<ticks>(taken->n_samples))
            d_air->plan_overflow(d_air->written() + to_loss,
                                 taken->loss.end - taken->loss.start);
        path->put_on_air(*taken, *d_air);
        if (options.world.users.fade_s > 0.0)
            d_radio->set_faded_channel(path->channel());
        d_air->wake_listeners();
    }
}

} // namespace gr::drip::sim
