// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sequence_generator.h>

#include "blocks/link/design_summary.h"
#include "blocks/link/design_updates.h"
#include "blocks/support/array_ports.h"
#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"
#include "core/row_pointers.h"

#include <gnuradio/drip/design_methods.h>
#include <gnuradio/drip/limits.h>

#include <thread>

namespace gr::drip {

class sequence_generator_impl : public reserving_block<sequence_generator>
{
public:
    sequence_generator_impl(int n_users,
                            const designer_options& options,
                            int metrics_interval,
                            bool vector_ports,
                            const cyclic_prefix& prefix)
        : gr::block("sequence_generator",
                    array_signature({ n_users }, vector_ports),
                    array_signature({ options.n_tx }, vector_ports)),
          d_users(n_users, vector_ports),
          d_antennas(options.n_tx, vector_ports),
          d_designer(options),
          d_updates(n_users, options),
          d_joiner(options.n_tx, prefix),
          d_symbols_per_block(options.symbols_per_block()),
          d_stride(prefix.stride()),
          d_windows(d_designer.windows()),
          d_blocks_per_call(options.pulse ? d_windows.blocks
                                          : prompt_call_blocks(options))
    {
        sequence_generator_impl::set_metrics_interval(metrics_interval);
        d_context.before = { options.n_tx, d_windows.context_len };
        set_relative_rate(d_stride, d_symbols_per_block);
        set_output_multiple(d_windows.blocks * d_stride);
        if (options.is_wideband())
            d_antennas.reserve(*this, buffered_blocks() / 4 * d_stride);
        else
            d_antennas.reserve(*this,
                               std::max(output_multiple(), is_quick(options) ? 4096 : 0));
        set_tag_propagation_policy(TPP_CUSTOM);
        listen(ports::channel(), &design_updates::handle_channel);
        listen(ports::scene(), &design_updates::handle_scene);
        listen(ports::cmd(), &design_updates::handle_cmd);
        message_port_register_out(ports::metrics());
    }

    void set_channel(const cmatrix& channel) override { d_updates.set_channel(channel); }
    void set_channel_response(const channel_response& response) override
    {
        d_updates.set_channel_response(response);
    }
    void set_scene(const drip::scene& scene) override { d_updates.set_scene(scene); }
    void set_papr_db(double papr_db) override { d_updates.set_papr_db(papr_db); }
    void set_epsilon(double epsilon) override { d_updates.set_epsilon(epsilon); }
    void set_gain(std::optional<double> gain) override { d_updates.set_gain(gain); }
    void set_stop_evm_db(std::optional<double> stop_evm_db) override
    {
        d_updates.set_stop_evm_db(stop_evm_db);
    }
    void set_max_evm_db(std::optional<double> max_evm_db) override
    {
        d_updates.set_max_evm_db(max_evm_db);
    }
    void set_metrics_interval(int n_blocks) override
    {
        d_metrics_interval = check_count("metrics_interval", n_blocks, 0, INT32_MAX);
    }

    int prefix_len() const override { return d_joiner.prefix().prefix_len(); }
    int crossfade_len() const override { return d_joiner.prefix().crossfade_len(); }
    double gain() const override { return d_gain; }
    uint64_t bad_blocks() const override { return d_bad_blocks; }
    uint64_t bad_messages() const override { return d_guard.dropped(); }

    bool check_topology(int /*n_inputs*/, int /*n_outputs*/) override
    {
        // A default buffer holds few long blocks or vectors, and would cut every call
        // short.
        if (d_designer.options().is_wideband())
            d_input_room.announce(*this, buffered_blocks() * d_symbols_per_block);
        else if (d_users.rows_per_port() > 1)
            d_input_room.announce(*this, min_output_buffer(0));
        return true;
    }

    bool start() override
    {
        d_input_room.withdraw(*this);
        d_guard.start(*this);
        return block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        // Asking for the least that will do lets each call take all that there is. The
        // end of a stream is designed without a full window or look-ahead.
        const int wanted = d_windows.blocks + d_windows.lookahead_blocks;
        const int left = d_windows.lookahead_blocks > 0 ? items_to_end(*this) : INT_MAX;
        std::fill(required.begin(), required.end(),
                  std::clamp(left / d_symbols_per_block, 1, wanted) *
                      d_symbols_per_block);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const bool updated = d_updates.apply(d_designer);
        if (d_designer.tensor().empty())
            return wait_for_channel();
        // A stop may have discarded the last tag along with the buffers.
        if (updated || nitems_written(0) == 0)
            tag_update();
        if (nitems_written(0) == 0)
            d_joiner.restart();

        const int available = d_users.available(ninput_items) / d_symbols_per_block;
        // A short call gets the first samples of an update out sooner.
        const int most = updated ? std::max(d_blocks_per_call / 16, d_windows.blocks)
                                 : d_blocks_per_call;
        const int n_blocks = std::min({ noutput_items / d_stride, most, available });
        d_context.spare_blocks = available - n_blocks;
        d_reports.status_only = d_metrics_interval == 0 ||
                                pmt::is_null(message_subscribers(ports::metrics()));
        if (d_designer.options().is_wideband())
            design_and_join(input_items, output_items, n_blocks);
        else
            design(input_items, output_items, n_blocks);
        remember_tail(output_items, n_blocks * d_stride);
        account_for_reports();

        // Inputs run in step, so the first one's tags stand for all, as for a USRP sink.
        const int n_items = n_blocks * d_symbols_per_block;
        get_tags_in_window(d_tags, 0, 0, n_items);
        for (const gr::tag_t& tag : d_tags)
            tag_all_outputs(resized_offset(tag.offset - nitems_read(0),
                                           d_symbols_per_block, d_stride),
                            tag.key, tag.value);
        consume_each(n_items);
        return n_blocks * d_stride;
    }

private:
    //! Whether a block takes a single projection. The scheduler's cost per call is then
    //! as high as the solver's, so calls and buffers are made longer.
    static bool is_quick(const designer_options& options)
    {
        return method_named(options.method).is_vectorised &&
               options.objective == "zf_distance" && !options.pulse;
    }

    //! Short calls keep updates, and stopping, prompt.
    static int prompt_call_blocks(const designer_options& options)
    {
        // Wideband blocks are solved one by one, not in groups of 16.
        if (options.is_wideband())
            return options.threads *
                   std::max(2, 32768 / (options.n_tx * options.block_len));
        const int samples = is_quick(options) ? 8192 : 4096;
        const int fast = 16 * std::max(1, samples / (options.n_tx * options.block_len));
        return options.threads * (method_named(options.method).is_vectorised ? fast : 1);
    }

    //! Those that a wideband generator's buffers hold on either side. Each thread needs
    //! its own. A channel and an equaliser read two ahead, and a meter that waits for the
    //! same symbols would stall the flowgraph if those did not fit.
    int buffered_blocks() const { return std::clamp(2 * d_blocks_per_call, 8, 128); }

    void design_and_join(const gr_vector_const_void_star& input_items,
                         const gr_vector_void_star& output_items,
                         int n_blocks)
    {
        const int n_samples = n_blocks * d_joiner.prefix().block_len();
        if (d_bare_blocks.cols() < n_samples)
            d_bare_blocks = { d_antennas.n_rows(), n_samples };
        const auto bare = row_pointers(d_bare_blocks);
        d_designer.design_streams(
            d_users.read(input_items, 0, n_blocks * d_symbols_per_block), bare.data(),
            n_blocks, d_reports);
        d_antennas.write(
            output_items, 0, n_blocks * d_stride,
            [&](gr_complex* const* out) { d_joiner.join(bare.data(), out, n_blocks); });
    }

    //! The solver reads and writes the scheduler's buffers in either form, with no copy.
    void design(const gr_vector_const_void_star& input_items,
                const gr_vector_void_star& output_items,
                int n_blocks)
    {
        const auto* in = reinterpret_cast<const gr_complex* const*>(input_items.data());
        const auto* out = reinterpret_cast<gr_complex* const*>(output_items.data());
        if (d_antennas.is_vector())
            d_designer.design_vectors(in[0], out[0], n_blocks, d_reports, d_context);
        else
            d_designer.design_streams(in, out, n_blocks, d_reports, d_context);
    }

    void remember_tail(const gr_vector_void_star& outputs, int n_items)
    {
        const int length = d_windows.context_len;
        const int fresh = std::min(n_items, length);
        for (int n = 0; fresh > 0 && n < d_context.before.rows(); ++n) {
            gr_complex* tail = d_context.before.row(n);
            std::copy(tail + fresh, tail + length, tail);
            for (int back = 1; back <= fresh; ++back)
                tail[length - back] = d_antennas.sample(outputs, n, n_items - back);
        }
    }

    void listen(const pmt::pmt_t& port, void (design_updates::*handle)(const pmt::pmt_t&))
    {
        d_guard.listen(*this, d_logger, port, [this, handle](const auto& message) {
            (d_updates.*handle)(message);
        });
    }

    // Asking the scheduler for more input instead would end a finite flowgraph early.
    int wait_for_channel()
    {
        if (!d_said_waiting)
            d_logger->info("waiting for a channel, by message or set_channel");
        d_said_waiting = true;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        return 0;
    }

    void tag_all_outputs(uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < d_antennas.n_ports(); ++port)
            add_item_tag(port, nitems_written(port) + offset, key, value, alias_pmt());
    }

    void tag_update()
    {
        d_gain = d_designer.gain();
        const double stream_gain = d_gain * std::sqrt(d_designer.reference().size());
        const update_tag tag{ d_gain, stream_gain, d_sequence++ };
        tag_all_outputs(0, update_tag::key(),
                        pmt::dict_add(tag.value(), ports::channel(),
                                      make_response_message(d_designer.response())));
    }

    void account_for_reports()
    {
        const size_t bad = count_blocks(d_reports, design_status::bad_input);
        if (bad > 0 && d_bad_blocks.fetch_add(bad) == 0)
            d_logger->warn(
                "NaN or infinite symbols: such blocks go out as the reference");

        d_peak_warning.check(d_reports, *d_logger);

        const size_t interval = d_reports.status_only ? 0 : d_metrics_interval.load();
        for (size_t done = 0; interval > 0 && done < d_reports.blocks.size();) {
            const size_t room = interval - std::min(d_summary.n_blocks(), interval - 1);
            const size_t count = std::min(room, d_reports.blocks.size() - done);
            d_summary.add(d_reports, done, count);
            done += count;
            if (count < room)
                break;
            message_port_pub(ports::metrics(), d_summary.fields()
                                                   .number("gain", d_gain)
                                                   .count("bad_blocks", d_bad_blocks)
                                                   .count("bad_messages", bad_messages())
                                                   .dict());
            d_summary = {};
        }
    }

    array_ports d_users;
    array_ports d_antennas;
    input_reservation d_input_room;
    designer d_designer;
    design_updates d_updates;
    block_joiner d_joiner;
    const int d_symbols_per_block;
    const int d_stride;
    const stream_windows d_windows;
    const int d_blocks_per_call;
    matrix<gr_complex> d_bare_blocks; //!< wideband, before their prefixes
    stream_context d_context;
    peak_warning d_peak_warning;
    message_guard d_guard;
    design_reports d_reports;
    design_summary d_summary;
    std::vector<gr::tag_t> d_tags;
    std::atomic<int> d_metrics_interval{ 0 };
    std::atomic<double> d_gain{ 0.0 };
    std::atomic<uint64_t> d_bad_blocks{ 0 };
    uint64_t d_sequence = 0;
    bool d_said_waiting = false;
};

sequence_generator::sptr sequence_generator::make(int n_users,
                                                  const designer_options& options,
                                                  int metrics_interval,
                                                  bool vector_ports,
                                                  const prefix_options& prefix)
{
    check_count("n_users", n_users, 1, max_users);
    options.validate();
    if (!options.is_wideband() && (prefix.prefix_len || prefix.crossfade_len))
        throw std::invalid_argument(
            "prefix_len and crossfade_len are for wideband blocks only; give subcarriers "
            "too, or leave them out");
    const cyclic_prefix lengths(options.block_len,
                                options.is_wideband() ? prefix : prefix_options{ 0, 0 });
    return gnuradio::make_block_sptr<sequence_generator_impl>(
        n_users, options, metrics_interval, vector_ports, lengths);
}

} // namespace gr::drip
