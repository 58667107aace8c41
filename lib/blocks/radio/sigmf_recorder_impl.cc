// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sigmf_recorder.h>

#include "blocks/messages/link_messages.h"
#include "core/json_file.h"
#include "io/recording/sigmf_files.h"
#include "io/recording/write_queue.h"

#include <gnuradio/io_signature.h>

#include <chrono>
#include <mutex>

namespace gr::drip {
namespace {

constexpr size_t patient_queue_bytes = 16 << 20;
constexpr size_t real_time_queue_bytes = 512 << 20; // 8 s of four channels at 2 MS/s

std::string settings_as_json(const pmt::pmt_t& tag)
{
    const dict_reader settings(tag);
    json fields;
    for (const char* key : { "papr_db", "epsilon", "gain" })
        fields[key] = settings.required_number(key);

    const std::optional<pmt::pmt_t> message = settings.find("channel"); // narrowband only
    const cmatrix channel = message ? parse_channel_message(*message) : cmatrix();
    for (int user = 0; user < channel.rows(); ++user)
        for (int n = 0; n < channel.cols(); ++n)
            fields["channel"][user][n] = { channel(user, n).real(),
                                           channel(user, n).imag() };

    pmt::pmt_t items = settings.find("scene").value_or(pmt::PMT_NIL);
    const dict_reader scene(items);
    for (; pmt::is_pair(items); items = pmt::cdr(items)) {
        const std::string key = pmt::symbol_to_string(pmt::caar(items));
        fields["scene"][key] = scene.numbers(key).value_or(std::vector<double>());
    }
    return dump_json(fields);
}

} // namespace

class sigmf_recorder_impl : public sigmf_recorder
{
public:
    sigmf_recorder_impl(sigmf_writer writer, int n_channels, bool real_time)
        : sync_block("sigmf_recorder",
                     io_signature::make(1, 1, n_channels * int{ sizeof(gr_complex) }),
                     io_signature::make(0, 0, 0)),
          d_writer(std::move(writer)),
          d_n_channels(n_channels),
          d_real_time(real_time),
          d_queue(real_time ? real_time_queue_bytes : patient_queue_bytes)
    {
    }

    std::string error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

    bool stop() override
    {
        d_queue.push(0, [this] { commit(); });
        d_queue.wait_until_done();
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        if (!error().empty())
            return noutput_items;
        const size_t n_samples = static_cast<size_t>(noutput_items) * d_n_channels;
        const size_t bytes = n_samples * sizeof(gr_complex);
        if (d_real_time && !d_queue.has_room(bytes)) {
            fail("the disk is too slow; the recording is whole up to here");
            return noutput_items;
        }
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, noutput_items);
        d_queue.push(bytes, [this, samples = std::vector(in, in + n_samples),
                             tags = std::move(tags),
                             first = nitems_read(0)] { write(samples, tags, first); });
        return noutput_items;
    }

private:
    using clock = std::chrono::steady_clock;

    void fail(const std::string& cause)
    {
        const std::lock_guard lock(d_mutex);
        if (d_error.empty()) {
            d_error = cause;
            d_logger->error("recording stopped: {}", cause);
        }
    }

    // The rest runs in the queue's thread.
    void write(const std::vector<gr_complex>& samples,
               const std::vector<tag_t>& tags,
               uint64_t first_item)
    {
        if (d_is_closed)
            return;
        size_t written = 0;
        for (const tag_t& tag : tags) {
            const size_t position = tag.offset - first_item;
            d_writer.write(samples.data() + written * d_n_channels, position - written);
            written = position;
            mark(tag);
        }
        d_writer.write(samples.data() + written * d_n_channels,
                       samples.size() / d_n_channels - written);
        if (clock::now() >= d_next_commit)
            commit();
    }

    void mark(const tag_t& tag)
    {
        try {
            if (pmt::eq(tag.key, tag_keys::rx_time()))
                d_writer.mark_time(parse_time(tag.value));
            else if (pmt::eq(tag.key, tag_keys::frame()))
                d_writer.mark_frame(
                    parse_frame_tag(tag.value),
                    dict_reader(tag.value).required_count("length", 1, INT32_MAX));
            else if (pmt::eq(tag.key, tag_keys::settings()))
                d_writer.mark_settings(settings_as_json(tag.value));
        } catch (const std::exception& fault) {
            if (!std::exchange(d_said_bad_tag, true))
                d_logger->warn("leaving out bad tags; the first: {}", fault.what());
        }
    }

    void commit()
    {
        const auto began = clock::now();
        try {
            if (!d_is_closed)
                d_writer.commit();
        } catch (const std::runtime_error& fault) {
            d_is_closed = true;
            fail(fault.what());
        }
        // The metadata grows; rewriting it never takes more than a twentieth of the time.
        d_next_commit = began + std::max<clock::duration>(std::chrono::milliseconds(250),
                                                          20 * (clock::now() - began));
    }

    sigmf_writer d_writer;
    const int d_n_channels;
    const bool d_real_time;
    clock::time_point d_next_commit;
    bool d_is_closed = false;
    bool d_said_bad_tag = false;
    mutable std::mutex d_mutex;
    std::string d_error;
    write_queue d_queue; //!< last, so that its thread ends first
};

sigmf_recorder::sptr sigmf_recorder::make(const std::string& path,
                                          int n_channels,
                                          double samp_rate,
                                          double freq_hz,
                                          const std::string& description,
                                          bool real_time)
{
    return gnuradio::make_block_sptr<sigmf_recorder_impl>(
        sigmf_writer(path, n_channels, samp_rate, freq_hz, description), n_channels,
        real_time);
}

} // namespace gr::drip
