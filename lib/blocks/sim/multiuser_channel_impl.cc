// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/multiuser_channel.h>

#include "blocks/support/buffers.h"
#include "blocks/support/message_guard.h"
#include "blocks/support/stream_ports.h"
#include "core/checks.h"

#include <climits>
#include <deque>
#include <mutex>

namespace gr::drip {

// With perfect_csi a new H is announced first, and comes into force at the generator's
// tag that names it.
class multiuser_channel_impl : public reserving_block<multiuser_channel>
{
public:
    multiuser_channel_impl(const downlink_options& options,
                           const scene& scene,
                           bool perfect_csi,
                           bool vector_ports)
        : gr::sync_block("multiuser_channel",
                         array_signature({ options.n_tx }, vector_ports),
                         array_signature({ options.n_users }, vector_ports)),
          d_antennas(options.n_tx, vector_ports),
          d_users(options.n_users, vector_ports),
          d_perfect_csi(perfect_csi),
          d_model(options, scene.reflectors()),
          d_scene(scene),
          d_lookahead(options.block_len / 2)
    {
        for (int user = 0; user < options.n_users; ++user)
            d_noise.emplace_back(options.seed, user);
        d_users.reserve(*this);
        // Looking ahead, it gives its last samples after the input has ended.
        set_fixed_rate(d_lookahead == 0);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(ports::channel());
        listen(ports::channel(), [this](const pmt::pmt_t& message) {
            set_channel_response(parse_response_message(message));
        });
        listen(ports::scene(), [this](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            move_paths(parse_scene_message(message, d_scene));
        });
        d_follow_update =
            d_guard.wrap(d_logger, update_tag::key(),
                         [this](const pmt::pmt_t& update) { follow_update(update); });
        announce();
    }

    void set_channel(const cmatrix& channel) override
    {
        set_channel_response({ channel });
    }

    void set_channel_response(const channel_response& response) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_channel_response(response);
        announce();
    }

    void set_taps(const std::vector<cmatrix>& taps) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set_taps(taps);
        announce();
    }

    void set_scene(const scene& scene) override
    {
        const std::lock_guard lock(d_mutex);
        move_paths(scene);
    }

    void set_snr_db(std::optional<double> snr_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_noise_power = noise_power_at(snr_db);
        d_snr_db = snr_db;
    }

    void set_fade_len(int fade_len) override
    {
        const std::lock_guard lock(d_mutex);
        d_fade_len = check_count("fade_len", fade_len, 0, INT_MAX);
    }

    cmatrix channel() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_response.size() == 1 ? d_response[0] : d_in_force->impulse.at_carrier();
    }

    channel_response response() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_response;
    }

    double noise_power() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_noise_power;
    }

    uint64_t bad_messages() const override { return d_guard.dropped(); }

    bool start() override
    {
        d_guard.start(*this);
        const std::lock_guard lock(d_mutex);
        message_port_pub(ports::channel(), d_announced.back()->message);
        return true;
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        const int least = has_only_tail() ? 0 : 1;
        std::fill(required.begin(), required.end(),
                  d_lookahead > 0 ? least : noutput_items);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const int n_inputs = std::min(noutput_items, d_antennas.available(ninput_items));
        if (n_inputs == 0)
            return send_tail(noutput_items, output_items);
        const int n_outputs = work(n_inputs, input_items, output_items);
        consume_each(n_inputs);
        return n_outputs;
    }

    //! Returns fewer than \p n_inputs while the look-ahead fills.
    int work(int n_inputs,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        if (d_filter && nitems_read(0) == 0)
            d_filter->restart();
        const uint64_t next_output =
            nitems_written(0) + (d_filter ? d_filter->held() : 0);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, n_inputs);
        std::vector<gr::tag_t> updates;
        for (const gr::tag_t& tag : tags) {
            for (int port = 0; port < d_users.n_ports(); ++port)
                add_item_tag(port, tag.offset - nitems_read(0) + next_output, tag.key,
                             tag.value, tag.srcid);
            if (d_perfect_csi && pmt::eq(tag.key, update_tag::key()))
                updates.push_back(tag);
        }
        d_produced = 0;
        split_at_tags(updates, nitems_read(0), n_inputs, d_follow_update,
                      [&](size_t first, size_t count) {
                          for (const size_t end = first + count; first < end;)
                              first += propagate(input_items, output_items, first,
                                                 end - first);
                      });
        return static_cast<int>(d_produced);
    }

private:
    struct announcement {
        pmt::pmt_t message;
        impulse_response impulse;
    };

    static constexpr size_t max_announced = 256;
    //! Far more than the buffers between a generator and this block hold.
    static constexpr uint64_t patience_samples = 1U << 21;

    void listen(const pmt::pmt_t& port, const message_guard::handler& handle)
    {
        d_guard.listen(*this, d_logger, port, handle);
    }

    void move_paths(const scene& scene)
    {
        scene.validate();
        d_model.set_reflectors(scene.reflectors());
        d_scene = scene;
        if (d_model.options().model == "rician")
            announce();
    }

    void announce()
    {
        if (d_announced.size() == max_announced)
            d_announced.pop_front();
        const pmt::pmt_t message = make_response_message(d_model.response());
        d_announced.push_back(std::make_shared<const announcement>(
            announcement{ message, d_model.impulse() }));
        message_port_pub(ports::channel(), message);
        if (!d_designed_for || pmt::equal(*d_designed_for, pmt::cdr(message)))
            enforce(d_announced.back());
    }

    void follow_update(const pmt::pmt_t& update)
    {
        const auto named = dict_reader(update).find("channel");
        if (!named)
            return;
        d_designed_for = pmt::cdr(*named);
        const auto found =
            std::find_if(d_announced.rbegin(), d_announced.rend(), [&](const auto& each) {
                return pmt::equal(pmt::cdr(each->message), *d_designed_for);
            });
        if (found != d_announced.rend() && *found != d_in_force)
            enforce(*found);
    }

    void enforce(const std::shared_ptr<const announcement>& announced)
    {
        d_in_force = announced;
        d_response = parse_response_message(announced->message);
        if (!d_filter && (d_lookahead > 0 || announced->impulse.taps.size() > 1))
            d_filter.emplace(d_users.n_rows(), d_antennas.n_rows(), d_lookahead);
        if (d_filter)
            d_filter->set_impulse(announced->impulse);
        d_noise_power = noise_power_at(d_snr_db);
        d_age = 0;
        d_waited = 0;
    }

    double noise_power_at(std::optional<double> snr_db) const
    {
        const downlink_options& options = d_model.options();
        const std::vector<cmatrix>& taps = d_in_force->impulse.taps;
        if (!snr_db)
            return 0.0;
        if (!options.subcarriers.empty())
            return options.n_tx * options.block_len *
                   wideband_noise_power(
                       d_response, static_cast<int>(options.subcarriers.size()), *snr_db);
        // Over the whole band, the mean of |H|^2 is the sum of the taps' powers.
        double power = 0.0;
        for (const cmatrix& tap : taps.size() > 1 ? taps : d_response)
            power += stream_noise_power(tap, *snr_db);
        return power;
    }

    bool waiting() const { return d_in_force != d_announced.back(); }
    bool fading() const
    {
        return d_fade_len > 0 && !waiting() && d_model.options().model != "given";
    }

    //! Sends samples up to the next fade, and returns how many.
    size_t propagate(const gr_vector_const_void_star& input_items,
                     const gr_vector_void_star& output_items,
                     size_t first,
                     size_t count)
    {
        if (waiting() && d_waited > patience_samples) {
            d_logger->warn("the generator does not follow the channel port; connect it, "
                           "or turn perfect_csi off");
            d_designed_for.reset();
            enforce(d_announced.back());
        }
        if (fading() && d_age >= d_fade_len) {
            d_model.fade();
            announce();
        }
        if (fading())
            count = std::min<size_t>(count, d_fade_len - d_age);
        const gr_complex* const* in = d_antennas.read(input_items, first, count);
        send(output_items, d_filter ? d_filter->n_outputs(count) : count,
             [&](gr_complex* const* out) {
                 if (d_filter)
                     d_filter->process(in, out, count);
                 else
                     mix_streams(d_response[0], in, out, count);
             });
        d_age += count;
        d_waited += waiting() ? count : 0;
        return count;
    }

    //! Whether the input has ended, and the look-ahead still holds samples of it.
    bool has_only_tail()
    {
        if (d_lookahead == 0 || nitems_read(0) == 0 || items_to_end(*this) > 0)
            return false;
        const std::lock_guard lock(d_mutex);
        return d_filter->held() > 0;
    }

    int send_tail(int noutput_items, const gr_vector_void_star& output_items)
    {
        const std::lock_guard lock(d_mutex);
        const size_t count = std::min<size_t>(noutput_items, d_filter->held());
        d_produced = 0;
        send(output_items, count,
             [&](gr_complex* const* out) { d_filter->flush(out, count); });
        return static_cast<int>(count);
    }

    //! Adds noise to the \p count samples that \p fill gives.
    template <typename Fill>
    void send(const gr_vector_void_star& output_items, size_t count, const Fill& fill)
    {
        d_users.write(output_items, d_produced, count, [&](gr_complex* const* out) {
            fill(out);
            for (size_t user = 0; d_snr_db && user < d_noise.size(); ++user)
                d_noise[user].add(out[user], count, d_noise_power);
        });
        d_produced += count;
    }

    array_ports d_antennas;
    array_ports d_users;
    const bool d_perfect_csi;
    message_guard d_guard;
    message_guard::handler d_follow_update;

    mutable std::mutex d_mutex;
    downlink_channel d_model;
    scene d_scene;
    const int d_lookahead;
    std::optional<multipath_filter> d_filter; //!< a flat channel needs none
    std::vector<gaussian_noise> d_noise;
    std::optional<double> d_snr_db;
    uint64_t d_fade_len = 0;
    std::deque<std::shared_ptr<const announcement>> d_announced; //!< the newest last
    std::optional<pmt::pmt_t> d_designed_for; //!< H in the generator's latest tag
    std::shared_ptr<const announcement> d_in_force;
    channel_response d_response; //!< in force, rounded as its message is
    size_t d_produced = 0;       //!< in this call
    double d_noise_power = 0.0;
    uint64_t d_age = 0;    //!< samples through the H in force
    uint64_t d_waited = 0; //!< of those, since a newer H was announced
};

multiuser_channel::sptr multiuser_channel::make(const downlink_options& options,
                                                const drip::scene& scene,
                                                std::optional<double> snr_db,
                                                int fade_len,
                                                bool perfect_csi,
                                                bool vector_ports)
{
    options.validate();
    scene.validate();
    auto made = gnuradio::make_block_sptr<multiuser_channel_impl>(
        options, scene, perfect_csi, vector_ports);
    made->set_snr_db(snr_db);
    made->set_fade_len(fade_len);
    return made;
}

} // namespace gr::drip
