// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/frame_receiver.h>

#include "blocks/messages/link_messages.h"
#include "blocks/support/buffers.h"
#include "core/units.h"
#include "phy/waveform.h"

#include <gnuradio/io_signature.h>

#include <mutex>
#include <utility>

namespace gr::drip {

class frame_receiver_impl : public frame_receiver
{
public:
    frame_receiver_impl(const frame_layout& layout, int user)
        : sync_block("frame_receiver",
                     io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(0, 0, 0)),
          d_user(user),
          d_buffer_len(traits_of(layout).receiver_buffer_len),
          d_frames_per_picture(std::max(1L, std::lround(picture_s / layout.frame_s()))),
          d_samp_rate(layout.samp_rate),
          d_frame_s(layout.frame_s()),
          d_reader(waveform_of(layout).make_reader(layout, user)),
          d_diagnosis(layout)
    {
        for (const auto& port :
             { ports::data(), ports::reports(), ports::symbols(), ports::metrics() })
            message_port_register_out(port);
    }

    receiver_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reading;
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_reading = {};
        d_good_error = d_failed_error = {};
    }

    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        if (d_buffer_len > 0)
            d_input_room.announce(*this, d_buffer_len);
        return true;
    }

    bool start() override
    {
        d_input_room.withdraw(*this);
        return sync_block::start();
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        int count = static_cast<int>(
            std::min<size_t>(noutput_items, d_diagnosis.samples_to_next_step()));
        // A time tag follows an overflow: stop before it, and start afresh on it.
        get_tags_in_window(d_tags, 0, 0, count, tag_keys::rx_time());
        for (const tag_t& tag : d_tags) {
            if (tag.offset == nitems_read(0)) {
                d_reader->resume(sample_of(tag));
                d_diagnosis.on_gap();
            } else {
                count = std::min(count, static_cast<int>(tag.offset - nitems_read(0)));
            }
        }
        const auto* samples = static_cast<const gr_complex*>(input_items[0]);
        d_reader->push(samples, count);
        while (const std::optional<received_frame> frame = d_reader->next())
            receive(*frame);
        diagnose(samples, count);
        return count;
    }

private:
    static constexpr double picture_s = 0.05; // between `symbols` messages

    struct mean_power {
        double sum = 0.0;
        double count = 0.0;

        //! Returns the new mean, in dB.
        double add(double power) { return to_db((sum += power) / ++count); }
    };

    std::optional<int64_t> sample_of(const tag_t& time) const
    {
        try {
            return parse_time(time.value).sample(d_samp_rate);
        } catch (const std::invalid_argument&) {
            return std::nullopt;
        }
    }

    void diagnose(const gr_complex* samples, int count)
    {
        get_tags_in_window(d_tags, 0, 0, count, tag_keys::rx_rate());
        if (!d_tags.empty() && pmt::is_real(d_tags.back().value))
            d_diagnosis.set_radio_rate(pmt::to_double(d_tags.back().value));
        d_diagnosis.add_samples(samples, count);
        const std::string& cause = d_diagnosis.likely_cause();
        // A user is often started before its base station.
        const bool is_fault = !cause.empty() && !d_diagnosis.hears_nothing();
        if (!std::exchange(d_said_cause, is_fault) && is_fault)
            d_logger->warn("user {}'s frames fail, most likely because {}", d_user,
                           cause);
        const std::lock_guard lock(d_mutex);
        d_reading.likely_cause = cause;
    }

    void receive(const received_frame& found)
    {
        const demodulated_frame& frame = found.share;
        d_diagnosis.add_frame(frame, found.snr_db);
        std::vector<bytes> pdus;
        if (frame.header)
            pdus =
                d_arq.accept(*frame.header, frame.payload_ok ? &frame.payload : nullptr);
        // Data go out before their acknowledgement.
        for (const bytes& pdu : pdus)
            message_port_pub(ports::data(),
                             pmt::cons(dict_writer().count("user", d_user).dict(),
                                       pmt::init_u8vector(pdu.size(), pdu.data())));
        count_frame(found, pdus);
        if (!found.pilots_damaged)
            message_port_pub(ports::reports(),
                             user_report{ d_user, found.channel, d_arq.status(),
                                          link_quality{ found.snr_db, frame.sinr_db,
                                                        frame.payload_ok },
                                          found.paths, found.number }
                                 .message());
        if (frame.header)
            publish_metrics(found, *frame.header);
    }

    void count_frame(const received_frame& found, const std::vector<bytes>& pdus)
    {
        const demodulated_frame& frame = found.share;
        const std::lock_guard lock(d_mutex);
        ++(frame.sounding     ? d_reading.sounding_frames
           : frame.unserved   ? d_reading.frames_unserved
           : frame.payload_ok ? d_reading.frames_ok
                              : d_reading.frames_bad);
        d_reading.pdus += pdus.size();
        for (const bytes& pdu : pdus)
            d_reading.pdu_bytes += pdu.size();
        d_reading.snr_db = found.snr_db;
        d_reading.carrier_offset_hz = found.carrier_offset_hz;
        d_reading.clock_offset_ppm = found.clock_offset_ppm;
        d_reading.sinr_db = frame.sinr_db.value_or(d_reading.sinr_db);
        d_reading.payload_bytes += frame.payload_ok ? frame.payload.size() : 0;
        if (frame.payload_ok)
            d_reading.evm_db = d_good_error.add(frame.error_power);
        else if (frame.header)
            d_reading.failed_evm_db = d_failed_error.add(frame.error_power);
    }

    void publish_metrics(const received_frame& found, const frame_header& header)
    {
        const demodulated_frame& frame = found.share;
        message_port_pub(
            ports::metrics(),
            dict_writer()
                .count("frame", header.frame)
                .value("ok", pmt::from_bool(frame.payload_ok))
                .number("evm_db", to_db(frame.error_power))
                .number("snr_db", found.snr_db)
                .number("sinr_db", frame.sinr_db.value_or(0.0))
                .count("payload_bytes", frame.payload.size())
                .count("good_bytes", reading().payload_bytes)
                .number("time_s", header.frame * d_frame_s)
                .value("mode",
                       pmt::intern(link_mode{ header.modulation, header.rate }.name()))
                .number("carrier_offset_hz", found.carrier_offset_hz)
                .dict());
        if (d_headers++ % d_frames_per_picture == 0)
            message_port_pub(
                ports::symbols(),
                pmt::cons(pmt::make_dict(), pmt::init_c32vector(frame.symbols.size(),
                                                                frame.symbols.data())));
    }

    const int d_user;
    const int d_buffer_len;
    const long d_frames_per_picture;
    const double d_samp_rate;
    const double d_frame_s;
    const std::unique_ptr<frame_reader> d_reader;
    failure_diagnosis d_diagnosis;
    bool d_said_cause = false;
    arq_receiver d_arq;
    input_reservation d_input_room;
    std::vector<tag_t> d_tags;
    long d_headers = 0;

    mutable std::mutex d_mutex;
    receiver_reading d_reading;
    mean_power d_good_error;
    mean_power d_failed_error;
};

frame_receiver::sptr frame_receiver::make(const frame_options& frame, int user)
{
    return gnuradio::make_block_sptr<frame_receiver_impl>(frame_layout(frame), user);
}

} // namespace gr::drip
