// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radio_device.h>

#include "core/checks.h"
#include "core/row_pointers.h"
#include "radio/burst_sender.h"
#include "radio/sample_receiver.h"
#include "radio/uhd/radio_parts.h"

#include <future>

namespace gr::drip {
namespace {

constexpr int probe_tries = 4; // each has twice the lead of the one before
constexpr double probe_lead_s = 0.02;
constexpr double probe_overdue_s = 0.25;                 // on the device's clock
constexpr auto probe_timeout = std::chrono::seconds(30); // if that clock has stopped
constexpr int flushing_samples = 64;
constexpr int most_probe_samples = 1 << 26;

void check_burst(const matrix<gr_complex>& burst, int n_tx)
{
    if (burst.empty())
        return;
    check_count("the burst's number of rows", burst.rows(), n_tx, n_tx);
    for (const gr_complex sample : burst)
        if (!(std::abs(sample.real()) <= 1.0F && std::abs(sample.imag()) <= 1.0F))
            throw std::invalid_argument("the burst must be finite, and within the full "
                                        "scale of 1");
}

//! A radio stops sending at the last sample, with the ones before it still in its
//! filters.
matrix<gr_complex> with_flushing_zeros(const matrix<gr_complex>& burst)
{
    if (burst.empty())
        return burst;
    matrix<gr_complex> padded(burst.rows(), burst.cols() + flushing_samples);
    for (int row = 0; row < burst.rows(); ++row)
        std::copy_n(burst.row(row), burst.cols(), padded.row(row));
    return padded;
}

//! \return what went wrong, or nothing
std::string receive_window(radio_parts& radio,
                           sample_receiver& receiver,
                           const device_time& start,
                           radio_capture& capture)
{
    const int len = capture.samples.cols();
    const sample_receiver::counts before = receiver.totals();
    const auto deadline = std::chrono::steady_clock::now() + probe_timeout;
    const double overdue_s = capture.time_s + len / radio.samp_rate + probe_overdue_s;
    bool is_overdue = false;
    for (int filled = 0; filled < len;) {
        const auto run =
            receiver.receive(row_pointers(capture.samples, filled).data(), len - filled);
        if (receiver.totals().late_commands > before.late_commands)
            return "the receive command came late";
        if (receiver.totals().overflows > before.overflows || (run.time && filled > 0))
            return "received samples were lost";
        if (run.time)
            capture.offset_samples =
                (to_uhd(*run.time) - to_uhd(start)).get_real_secs() * radio.samp_rate;
        if (run.time && std::abs(capture.offset_samples) >= 1.0)
            return "the window opened at another time";
        filled += static_cast<int>(run.n_samples);
        if (run.n_samples > 0)
            continue;
        if (is_overdue || std::chrono::steady_clock::now() > deadline)
            return "no samples came";
        is_overdue = radio.now_s() > overdue_s;
    }
    return {};
}

std::string try_probe(radio_parts& radio,
                      sample_receiver& receiver,
                      const matrix<gr_complex>& burst,
                      double lead_s,
                      radio_capture& capture)
{
    std::optional<burst_sender> sender;
    if (radio.tx)
        sender.emplace(radio, std::nullopt);
    const device_time start = radio.soon(lead_s);
    capture.time_s = to_uhd(start).get_real_secs();
    radio.ask_for_window(start, capture.samples.cols());
    // A long window must be read while its burst is still being sent.
    auto received = std::async(std::launch::async, [&] {
        return receive_window(radio, receiver, start, capture);
    });
    if (!sender)
        return received.get();

    const auto deadline = std::chrono::steady_clock::now() + probe_timeout;
    const double overdue_s =
        capture.time_s + burst.cols() / radio.samp_rate + probe_overdue_s;
    bool is_sent = burst.empty() || sender->offer(burst, start);
    while (!is_sent && std::chrono::steady_clock::now() < deadline &&
           radio.now_s() < overdue_s)
        is_sent = sender->offer(burst, start);
    if (!radio.clock_runs || !is_sent)
        sender->rest(); // lets a waiting clock go on to the window's end
    std::string fault = received.get();
    if (!is_sent)
        return "the radio takes no samples";
    if (const auto events = sender->take_events(); !events.empty())
        return events[0].what == sending_event::cause::underflow ? "the burst ran dry"
                                                                 : "the burst came late";
    return fault;
}

} // namespace

radio_device::radio_device(const radio_options& options)
    : d_parts(std::make_unique<radio_parts>(options))
{
}

radio_device::~radio_device() = default;

radio_options radio_device::options() const
{
    const std::lock_guard lock(d_parts->settings_mutex);
    return d_parts->options;
}

radio_status radio_device::status() const { return d_parts->status(); }

double radio_device::now_s() const { return d_parts->now_s(); }

void radio_device::set_tx_gain(double gain_db, std::optional<int> channel)
{
    d_parts->set_gain(true, gain_db, channel);
}

void radio_device::set_rx_gain(double gain_db, std::optional<int> channel)
{
    d_parts->set_gain(false, gain_db, channel);
}

void radio_device::set_rx_antenna(const std::string& antenna)
{
    d_parts->set_antenna(false, antenna);
}

void radio_device::set_freq(double freq_hz) { d_parts->tune(freq_hz); }

radio_capture radio_device::probe(const matrix<gr_complex>& burst, int window_len)
{
    check_burst(burst, d_parts->n_tx);
    check_count("window_len", window_len, 1, most_probe_samples / d_parts->n_rx);
    sample_receiver receiver(*d_parts);
    radio_capture capture{ matrix<gr_complex>(d_parts->n_rx, window_len) };
    const matrix<gr_complex> padded = with_flushing_zeros(burst);
    std::string fault;
    for (int attempt = 0; attempt < probe_tries; ++attempt) {
        fault = try_probe(*d_parts, receiver, padded, std::ldexp(probe_lead_s, attempt),
                          capture);
        if (fault.empty())
            return capture;
        receiver.stop();
    }
    throw std::runtime_error("the probe failed " + std::to_string(probe_tries) +
                             " times; last, " + fault);
}

} // namespace gr::drip
