// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/multiuser_channel.h>

#include "blocks/buffers.h"
#include "blocks/message_guard.h"
#include "blocks/stream_ports.h"
#include "common/checks.h"

#include <climits>
#include <deque>
#include <mutex>

namespace gr::drip {

// With perfect_csi a new H is announced first, and comes into force at the generator's
// tag that names it. Matrices are held as the messages that announced them.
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
          d_scene(scene)
    {
        for (int user = 0; user < options.n_users; ++user)
            d_noise.emplace_back(options.seed, user);
        d_users.reserve(*this);
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(ports::channel());
        listen(ports::channel(), [this](const pmt::pmt_t& message) {
            set_channel(parse_channel_message(message));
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
        const std::lock_guard lock(d_mutex);
        d_model.set_channel(channel);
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
        d_noise_power = snr_db ? stream_noise_power(d_channel, *snr_db) : 0.0;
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
        return d_channel;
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
        message_port_pub(ports::channel(), d_announced.back());
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, noutput_items);
        std::vector<gr::tag_t> updates;
        for (const gr::tag_t& tag : tags) {
            for (int port = 0; port < d_users.n_ports(); ++port)
                add_item_tag(port, tag.offset - nitems_read(0) + nitems_written(port),
                             tag.key, tag.value, tag.srcid);
            if (d_perfect_csi && pmt::eq(tag.key, update_tag::key()))
                updates.push_back(tag);
        }
        split_at_tags(updates, nitems_read(0), noutput_items, d_follow_update,
                      [&](size_t first, size_t count) {
                          for (const size_t end = first + count; first < end;)
                              first += propagate(input_items, output_items, first,
                                                 end - first);
                      });
        return noutput_items;
    }

private:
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
        const pmt::pmt_t message = make_channel_message(d_model.channel());
        d_announced.push_back(message);
        message_port_pub(ports::channel(), message);
        if (!d_designed_for || pmt::equal(*d_designed_for, pmt::cdr(message)))
            enforce(message);
    }

    void follow_update(const pmt::pmt_t& update)
    {
        const auto named = dict_reader(update).find("channel");
        if (!named)
            return;
        d_designed_for = pmt::cdr(*named);
        const auto found = std::find_if(
            d_announced.rbegin(), d_announced.rend(), [&](const pmt::pmt_t& message) {
                return pmt::equal(pmt::cdr(message), *d_designed_for);
            });
        if (found != d_announced.rend() && *found != d_in_force)
            enforce(*found);
    }

    void enforce(const pmt::pmt_t& message)
    {
        d_in_force = message;
        d_channel = parse_channel_message(message);
        d_noise_power = d_snr_db ? stream_noise_power(d_channel, *d_snr_db) : 0.0;
        d_age = 0;
        d_waited = 0;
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
        d_users.write(output_items, first, count, [&](gr_complex* const* out) {
            mix_streams(d_channel, d_antennas.read(input_items, first, count), out,
                        count);
            for (size_t user = 0; d_snr_db && user < d_noise.size(); ++user)
                d_noise[user].add(out[user], count, d_noise_power);
        });
        d_age += count;
        d_waited += waiting() ? count : 0;
        return count;
    }

    array_ports d_antennas;
    array_ports d_users;
    const bool d_perfect_csi;
    message_guard d_guard;
    message_guard::handler d_follow_update;

    mutable std::mutex d_mutex;
    downlink_channel d_model;
    scene d_scene;
    std::vector<gaussian_noise> d_noise;
    std::optional<double> d_snr_db;
    uint64_t d_fade_len = 0;
    std::deque<pmt::pmt_t> d_announced;       //!< the newest last
    std::optional<pmt::pmt_t> d_designed_for; //!< H in the generator's latest tag
    pmt::pmt_t d_in_force;
    cmatrix d_channel;
    double d_noise_power = 0.0;
    uint64_t d_age = 0;    //!< samples through d_channel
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
