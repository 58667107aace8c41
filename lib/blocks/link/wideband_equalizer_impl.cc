// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/user_equalizer.h>

#include "blocks/link/equalizing_block.h"
#include "blocks/support/stream_ports.h"
#include "dsp/block_demodulator.h"

#include <gnuradio/drip/limits.h>

namespace gr::drip {

// A window may reach back before its block, into the history, or on into the next block.
class wideband_equalizer_impl : public equalizing_block
{
public:
    wideband_equalizer_impl(int n_users,
                            const std::vector<int>& subcarriers,
                            const cyclic_prefix& prefix,
                            double stream_gain,
                            bool vector_ports)
        : gr::sync_block("user_equalizer",
                         array_signature({ n_users }, vector_ports),
                         array_signature({ n_users }, vector_ports)),
          d_samples(n_users, vector_ports),
          d_symbols(n_users, vector_ports),
          d_demodulator(subcarriers, prefix),
          d_stride(prefix.stride()),
          d_n_symbols(d_demodulator.n_subcarriers()),
          d_lead(d_demodulator.most_lead()),
          d_gain(checked_gain(stream_gain)),
          d_delays(n_users)
    {
        set_fixed_rate(false);
        set_history(d_lead + 1);
        set_output_multiple(d_n_symbols);
        set_relative_rate(d_n_symbols, d_stride);
        d_symbols.reserve(*this, d_n_symbols);
        set_tag_propagation_policy(TPP_CUSTOM);
        d_follow_update =
            d_guard.wrap(d_logger, update_tag::key(),
                         [this](const pmt::pmt_t& update) { follow_update(update); });
    }

    bool start() override
    {
        d_followed_at.reset();
        return block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(),
                  std::clamp(items_to_end(*this), d_lead + d_stride, d_lead + reach()));
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const int available = d_samples.available(ninput_items) - d_lead;
        const bool is_ending = items_to_end(*this) <= available + d_lead;
        int consumed = 0;
        int produced = 0;
        while (available - consumed >= d_stride &&
               produced + d_n_symbols <= noutput_items) {
            if (const int skipped = take_updates(nitems_read(0) + consumed)) {
                consumed += skipped;
                continue;
            }
            const int readable = std::min(available - consumed, reach());
            if (readable < reach() && !is_ending)
                break;
            equalize(d_samples.read(input_items, consumed, d_lead + readable), readable,
                     output_items, produced);
            pass_tags(consumed, produced);
            consumed += d_stride;
            produced += d_n_symbols;
        }
        consume_each(consumed);
        return produced;
    }

    int work(int, gr_vector_const_void_star&, gr_vector_void_star&) override
    {
        throw std::logic_error(
            "the wideband equaliser changes the rate, in general_work");
    }

private:
    //! From a block's first sample to the end of the latest window.
    int reach() const
    {
        return d_stride +
               std::max(0, *std::max_element(d_delays.begin(), d_delays.end()));
    }

    //! For the block at \p start. An update within it shows that it is none; then this
    //! returns how far on the next one starts.
    int take_updates(uint64_t start)
    {
        get_tags_in_range(d_tags, 0, start, start + d_stride, d_update_key);
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        const bool is_new = d_followed_at != start;
        d_followed_at = start;
        pmt::pmt_t previous;
        for (const gr::tag_t& tag : d_tags) {
            if (tag.offset > start)
                return static_cast<int>(tag.offset - start);
            // Joining streams into vectors brings each stream's copy along.
            if (is_new && tag.value != std::exchange(previous, tag.value))
                d_follow_update(tag.value);
        }
        return 0;
    }

    void follow_update(const pmt::pmt_t& update)
    {
        const double gain = update_tag::parse(update).stream_gain;
        if (const auto named = dict_reader(update).find("channel")) {
            const channel_response response = parse_response_message(*named);
            check_channel_response(response, d_n_symbols, response[0].cols());
            // Input p is user p. With fewer inputs, they might be any of the users.
            const bool is_known = response[0].rows() == d_samples.n_rows();
            for (int user = 0; user < d_samples.n_rows(); ++user)
                d_delays[user] = d_demodulator.best_delay(response, is_known ? user : 0);
        }
        d_gain = gain;
    }

    void equalize(const gr_complex* const* rows,
                  int readable,
                  const gr_vector_void_star& output_items,
                  int first)
    {
        const double weight = weight_for(d_gain);
        d_symbols.write(output_items, first, d_n_symbols, [&](gr_complex* const* out) {
            // The last window of a stream cannot go past its end.
            for (int user = 0; user < d_samples.n_rows(); ++user)
                d_demodulator.demodulate(rows[user] + d_lead,
                                         std::min(d_delays[user], readable - d_stride),
                                         weight, out[user]);
        });
    }

    void pass_tags(int consumed, int produced)
    {
        for (int port = 0; port < d_samples.n_ports(); ++port) {
            const uint64_t start = nitems_read(port) + consumed;
            get_tags_in_range(d_tags, port, start, start + d_stride);
            for (gr::tag_t& tag : d_tags) {
                tag.offset = nitems_written(port) + produced +
                             resized_offset(tag.offset - start, d_stride, d_n_symbols);
                add_item_tag(port, tag);
            }
        }
    }

    const pmt::pmt_t d_update_key = update_tag::key();
    array_ports d_samples;
    array_ports d_symbols;
    block_demodulator d_demodulator;
    const int d_stride;
    const int d_n_symbols;
    const int d_lead;
    double d_gain;
    std::vector<int> d_delays; //!< of each user's window
    message_guard::handler d_follow_update;
    std::optional<uint64_t> d_followed_at; //!< a block may wait over several calls
    std::vector<gr::tag_t> d_tags;
};

user_equalizer::sptr user_equalizer::make_wideband(int n_users,
                                                   const std::vector<int>& subcarriers,
                                                   int block_len,
                                                   const prefix_options& prefix,
                                                   const std::string& method,
                                                   double noise_power,
                                                   double stream_gain,
                                                   bool vector_ports)
{
    check_count("n_users", n_users, 1, max_users);
    check_subcarriers(subcarriers, block_len);
    auto made = gnuradio::make_block_sptr<wideband_equalizer_impl>(
        n_users, subcarriers, cyclic_prefix(block_len, prefix), stream_gain,
        vector_ports);
    made->set_method(method);
    made->set_noise_power(noise_power);
    return made;
}

} // namespace gr::drip
