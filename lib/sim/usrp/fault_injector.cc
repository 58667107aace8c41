// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/fault_injector.h"

#include "core/units.h"

#include <utility>

namespace gr::drip::sim {

fault_injector::fault_injector(const settings& options)
    : d_device(options.device), d_random(options.start_seed, 2)
{
}

void fault_injector::inject(tx_packet& first, ticks start, const timekeeper& time)
{
    const std::vector<std::string>& faults = d_device.faults;
    const int64_t since = d_bursts++ - d_device.fault_after;
    if (faults.empty() || since < 0 || since % d_device.fault_every != 0)
        return;
    const std::string& fault = faults[since / d_device.fault_every % faults.size()];
    const auto part_of_burst = [this] {
        const double share = 0.5 + 0.45 * std::arg(d_random.next()) / pi;
        return 1 + static_cast<ticks>(share * static_cast<double>(d_last_burst_len));
    };
    const ticks instant = start + part_of_burst();
    if (fault == "late")
        first.arrival = instant; // as if the host had stalled until then
    else if (fault == "underflow")
        d_underflow_len = instant - start;
    else
        d_loss = { instant, instant + part_of_burst() };
    d_log.emplace_back(fault, time.time_at(instant).to_ticks(time.tick_rate()));
}

bool fault_injector::admit(tx_packet& packet, ticks idle_from, const timekeeper& time)
{
    bool is_late = false;
    if (packet.starts_burst) {
        d_dropping = false;
        d_underflow_len = never;
        d_last_burst_len = std::exchange(d_burst_len, 0);
        const ticks start = packet.time.value_or(idle_from);
        packet.time = start;
        if (start >= idle_from)
            inject(packet, start, time);
        is_late = start < std::max(idle_from, packet.arrival);
        d_late_in_a_row = is_late ? d_late_in_a_row + 1 : 0;
    }
    const ticks before = std::exchange(d_burst_len, d_burst_len + packet.duration());
    if (d_dropping)
        return false;
    packet.underflows = d_burst_len > d_underflow_len;
    if (packet.underflows) {
        matrix<gr_complex> kept(packet.samples.rows(),
                                static_cast<int>(d_underflow_len - before));
        for (int row = 0; row < kept.rows(); ++row)
            std::copy_n(packet.samples.row(row), kept.cols(), kept.row(row));
        packet.samples = std::move(kept);
    }
    d_dropping = is_late || packet.underflows;
    packet.ends_burst = packet.ends_burst || d_dropping;
    return true;
}

} // namespace gr::drip::sim
