// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/user_equalizer.h>

#include "blocks/link/equalizing_block.h"
#include "blocks/support/stream_ports.h"

#include <gnuradio/drip/limits.h>
#include <volk/volk.h>

namespace gr::drip {

class user_equalizer_impl : public equalizing_block
{
public:
    user_equalizer_impl(int n_users, double stream_gain, bool vector_ports)
        : gr::sync_block("user_equalizer",
                         array_signature({ n_users }, vector_ports),
                         array_signature({ n_users }, vector_ports)),
          d_users(n_users, vector_ports),
          d_gains(d_users.n_ports(), checked_gain(stream_gain))
    {
        d_users.reserve(*this);
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const size_t floats_per_item = size_t{ 2 } * d_users.rows_per_port();
        for (int port = 0; port < d_users.n_ports(); ++port) {
            double& gain = d_gains[port];
            const auto take_gain = [&](const pmt::pmt_t& value) {
                d_guard.wrap(d_logger, d_tag_key, [&](const pmt::pmt_t& update) {
                    gain = update_tag::parse(update).stream_gain;
                })(value);
            };
            const auto scale = [&](size_t first, size_t count) {
                const double weight = weight_for(gain);
                volk_32f_s32f_multiply_32f(
                    static_cast<float*>(output_items[port]) + floats_per_item * first,
                    static_cast<const float*>(input_items[port]) +
                        floats_per_item * first,
                    static_cast<float>(weight), floats_per_item * count);
            };
            std::vector<gr::tag_t> tags;
            get_tags_in_window(tags, port, 0, noutput_items, d_tag_key);
            split_at_tags(tags, nitems_read(port), noutput_items, take_gain, scale);
        }
        return noutput_items;
    }

private:
    const pmt::pmt_t d_tag_key = update_tag::key();
    const array_ports d_users;
    std::vector<double> d_gains; //!< per port, as the tags are
};

user_equalizer::sptr user_equalizer::make(int n_users,
                                          const std::string& method,
                                          double noise_power,
                                          double stream_gain,
                                          bool vector_ports)
{
    check_count("n_users", n_users, 1, max_users);
    auto made = gnuradio::make_block_sptr<user_equalizer_impl>(n_users, stream_gain,
                                                               vector_ports);
    made->set_method(method);
    made->set_noise_power(noise_power);
    return made;
}

} // namespace gr::drip
