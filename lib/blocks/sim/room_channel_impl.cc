// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/room_channel.h>

#include "blocks/messages/link_messages.h"
#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/burst_gatherer.h"
#include "core/checks.h"
#include "core/row_pointers.h"
#include "sim/models/burst_filter.h"
#include "sim/models/flawed_mixers.h"

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::drip {
namespace {

constexpr int most_extra_samples = 1 << 21;
constexpr float most_over_rms = 1e3F; // keeps all that follows finite

io_signature::sptr room_outputs(int n_rx, int n_users, bool vector_ports)
{
    std::vector<int> sizes = array_ports(n_rx, vector_ports).item_sizes();
    const auto n_radar = static_cast<int>(sizes.size());
    sizes.resize(n_radar + n_users, sizeof(gr_complex));
    return io_signature::makev(n_radar, n_radar + n_users, sizes);
}

void rescale(matrix<gr_complex>& samples, double factor)
{
    for (gr_complex& sample : samples)
        sample *= static_cast<float>(factor);
}

} // namespace

class room_channel_impl : public reserving_block<room_channel>
{
public:
    room_channel_impl(const room_echo_options& echoes,
                      const user_multipath_options& users,
                      double snr_db,
                      double amplitude,
                      int extra_samples,
                      bool vector_ports)
        : gr::block("room_channel",
                    array_signature({ echoes.n_tx }, vector_ports),
                    room_outputs(echoes.n_rx, users.downlink.n_users, vector_ports)),
          d_sent(echoes.n_tx, vector_ports),
          d_radar(echoes.n_rx, vector_ports),
          d_options(echoes),
          d_amplitude(amplitude),
          d_extra_samples(extra_samples),
          d_echoes(echoes),
          d_multipath(users),
          d_user_filter({ echoes.n_tx, d_multipath.n_users(), d_multipath.n_taps(),
                          echoes.samp_rate },
                        [this](double time_s, tap_matrix& taps) {
                            d_multipath.write_taps(time_s, taps);
                        }),
          d_user_noise(echoes.seed, 2000),
          d_user_noise_power(d_multipath.noise_power(snr_db))
    {
        d_radar.reserve(*this);
        set_tag_propagation_policy(TPP_DONT);
    }

    uint64_t bursts() const override { return d_n_bursts; }

    bool start() override
    {
        d_bursts.restart();
        d_n_given = d_window.cols();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), has_window() ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!has_window()) {
            const int available = d_sent.available(ninput_items);
            d_sent.consume(*this,
                           d_bursts.take(*this, *d_logger, input_items, available));
            timed_burst* burst = d_bursts.whole_burst();
            if (burst == nullptr)
                return 0;
            play(burst->samples, burst->start, static_cast<int>(output_items.size()));
        }
        const int count = std::min(noutput_items, d_window.cols() - d_n_given);
        d_radar.write_rows(output_items, 0, count,
                           row_pointers(d_window, d_n_given).data());
        for (int port = d_radar.n_ports(); port < static_cast<int>(output_items.size());
             ++port)
            std::copy_n(d_user_windows.row(port - d_radar.n_ports()) + d_n_given, count,
                        static_cast<gr_complex*>(output_items[port]));
        d_n_given += count;
        return count;
    }

private:
    bool has_window() const { return d_n_given < d_window.cols(); }

    void play(matrix<gr_complex>& burst, const device_time& start, int n_outputs)
    {
        // The people set off with the first burst.
        const int64_t sample = start.sample(d_options.samp_rate);
        d_first_sample = std::min(d_first_sample, sample);
        const double time_s =
            static_cast<double>(sample - d_first_sample) / d_options.samp_rate;
        const auto to_unit_power = [scale =
                                        static_cast<float>(1 / d_amplitude)](float part) {
            return std::clamp(part * scale, -most_over_rms, most_over_rms);
        };
        for (gr_complex& sample : burst)
            sample = { to_unit_power(sample.real()), to_unit_power(sample.imag()) };
        const matrix<gr_complex> radiated = d_echoes.radiate(burst, time_s);
        d_window = d_echoes.listen(radiated, time_s, d_extra_samples);
        rescale(d_window, 1 / room_full_scale(d_options.n_tx, d_options.leakage_db));
        if (n_outputs > d_radar.n_ports())
            reach_users(radiated, time_s);
        d_n_given = 0;
        ++d_n_bursts;
        for (int port = 0; port < n_outputs; ++port)
            add_item_tag(port, nitems_written(port), tag_keys::rx_time(),
                         make_time_tag(start));
    }

    void reach_users(const matrix<gr_complex>& radiated, double time_s)
    {
        constexpr double user_rms = 0.05; // of full scale
        d_user_windows = d_user_filter.process_burst(
            radiated, time_s, -d_multipath.first_delay(), d_window.cols());
        d_user_noise.add(d_user_windows.data(), d_user_windows.size(),
                         d_user_noise_power);
        rescale(d_user_windows, user_rms / std::sqrt(d_multipath.noise_power(0.0) +
                                                     d_user_noise_power + 1e-30));
        for (int user = 0; user < d_user_windows.rows(); ++user) {
            const flawed_mixers mixers(d_options.flaws, d_options.seed,
                                       flawed_mixers::first_user + user);
            const sample_run run{ d_user_windows.row(user),
                                  static_cast<size_t>(d_user_windows.cols()),
                                  std::llround(time_s * d_options.samp_rate),
                                  d_options.samp_rate };
            mixers.oscillate(run);
            mixers.mix(0, run);
        }
    }

    array_ports d_sent;
    burst_gatherer d_bursts{ d_sent };
    array_ports d_radar;
    const room_echo_options d_options;
    const double d_amplitude;
    const int d_extra_samples;
    room_echoes d_echoes;
    const user_multipath d_multipath;
    burst_filter d_user_filter;
    gaussian_noise d_user_noise;
    const double d_user_noise_power;

    matrix<gr_complex> d_window;
    matrix<gr_complex> d_user_windows;
    int d_n_given = 0;
    int64_t d_first_sample = INT64_MAX;
    std::atomic<uint64_t> d_n_bursts{ 0 };
};

room_channel::sptr room_channel::make(const room_echo_options& echoes,
                                      const user_multipath_options& users,
                                      double snr_db,
                                      double amplitude,
                                      int extra_samples,
                                      bool vector_ports)
{
    echoes.validate();
    users.downlink.validate();
    check_count("the users' n_tx", users.downlink.n_tx, echoes.n_tx, echoes.n_tx);
    check_range("amplitude", amplitude, 1e-6, 1e6);
    check_count("extra_samples", extra_samples, 0, most_extra_samples);
    return gnuradio::make_block_sptr<room_channel_impl>(echoes, users, snr_db, amplitude,
                                                        extra_samples, vector_ports);
}

} // namespace gr::drip
