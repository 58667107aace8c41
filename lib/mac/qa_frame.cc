// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/device_time.h"
#include "core/units.h"
#include "dsp/raised_cosine.h"
#include "dsp/stream_math.h"
#include "mac/channel_table.h"
#include "mac/frame_builder.h"
#include "phy/burst_shaper.h"
#include "phy/narrowband/demodulator.h"

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/filter/firdes.h>

#include <cppunit/extensions/HelperMacros.h>

#include <random>

namespace gr::drip {

class qa_frame : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_frame);
    CPPUNIT_TEST(the_pulse_is_gnu_radios);
    CPPUNIT_TEST(pilots_are_orthogonal);
    CPPUNIT_TEST(known_fields_keep_the_papr_between_samples);
    CPPUNIT_TEST(the_worst_symbols_stay_within_full_scale);
    CPPUNIT_TEST(a_user_locks_in_any_direction_and_at_any_offset);
    CPPUNIT_TEST(every_constellation_carries_bytes);
    CPPUNIT_TEST(pilots_that_were_cut_are_distrusted);
    CPPUNIT_TEST(noise_and_tones_are_no_frames);
    CPPUNIT_TEST(a_header_with_any_bit_flipped_is_refused);
    CPPUNIT_TEST(pdus_survive_lost_frames_and_late_reports);
    CPPUNIT_TEST(a_receiver_joins_midway_and_follows_a_new_sender);
    CPPUNIT_TEST(forged_segments_deliver_nothing);
    CPPUNIT_TEST(the_table_waits_drops_and_welcomes_back);
    CPPUNIT_TEST(times_are_exact_on_a_clock_set_to_the_date);
    CPPUNIT_TEST_SUITE_END();

    using samples = std::vector<gr_complex>;

    static frame_builder builder_for(const frame_layout& layout, double papr_db)
    {
        designer_options design;
        design.n_tx = layout.n_tx;
        design.block_len = layout.block_len;
        design.papr_db = papr_db;
        design.epsilon = 2.0;
        design.snr_db = 50.0;
        return frame_builder(layout, design, { arq_sender(false, 7) });
    }

    //! What a user hears, by the pulse's formula, \p delay samples late.
    static samples heard(const frame_layout& layout,
                         const stream_matrix& frame,
                         const cmatrix& channel,
                         double delay,
                         double cycles_per_symbol,
                         double snr_db)
    {
        samples out(layout.frame_samples() + 400);
        for (int i = 0; i < frame.cols(); ++i) {
            cdouble symbol = 0.0;
            for (int n = 0; n < frame.rows(); ++n)
                symbol += channel(0, n) * cdouble(frame(n, i));
            const double centre = i * layout.sps + delay;
            for (int k = -12 * layout.sps; k <= 12 * layout.sps; ++k) {
                const int at = static_cast<int>(centre) + k;
                out[at] +=
                    gr_complex(symbol * root_raised_cosine((at - centre) / layout.sps,
                                                           layout.rolloff));
            }
        }
        for (size_t i = 0; i < out.size(); ++i)
            out[i] *=
                gr_complex(std::polar(1.0, 2 * pi * cycles_per_symbol * i / layout.sps));
        gaussian_noise(static_cast<uint64_t>(100 * delay))
            .add(out.data(), out.size(),
                 layout.sps * stream_noise_power(channel, snr_db));
        return out;
    }

    static cmatrix line_of_sight(int n_tx, double angle_deg)
    {
        return cmatrix::from(1, n_tx, steering_vector(n_tx, angle_deg).data());
    }

    void the_pulse_is_gnu_radios()
    {
        const auto taps = filter::firdes::root_raised_cosine(4, 4, 1, 0.25, 65);
        for (int k = 0; k < 65; ++k)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(taps[k],
                                         root_raised_cosine((k - 32) / 4.0, 0.25), 5e-3);
    }

    void pilots_are_orthogonal()
    {
        for (const int n_tx : { 1, 2, 5, 12 }) {
            const frame_layout layout({ n_tx });
            const int len = layout.pilot_len;
            const stream_matrix pilots = antenna_pilots(layout);
            const stream_matrix sounding = sounding_sequences(layout);
            for (const auto& rows : { row_pointers(pilots), row_pointers(pilots, len),
                                      row_pointers(sounding, 37) })
                for (int a = 0; a < n_tx; ++a)
                    for (int b = 0; b < n_tx; ++b)
                        CPPUNIT_ASSERT_DOUBLES_EQUAL(
                            a == b, std::abs(inner_product(rows[b], rows[a], len)) / len,
                            1e-4);
        }
    }

    void known_fields_keep_the_papr_between_samples()
    {
        const auto taps = filter::firdes::root_raised_cosine(8, 8, 1, 0.25, 129);
        for (const double papr_db : { 0.0, 0.7, 1.5 }) {
            auto builder = builder_for(frame_layout({ 4, 64, 1024 }), papr_db);
            const stream_matrix& frame = builder.build(frame_kind::sounding);
            double peak = 0.0;
            for (int n = 0; n < frame.rows(); ++n) {
                samples shaped(8 * frame.cols() + taps.size());
                for (int i = 0; i < frame.cols(); ++i)
                    for (size_t k = 0; k < taps.size(); ++k)
                        shaped[8 * i + k] += taps[k] * frame(n, i);
                for (const gr_complex sample : shaped)
                    peak = std::max<double>(peak, std::norm(sample));
            }
            CPPUNIT_ASSERT(to_db(peak) < papr_db + 0.05);
            CPPUNIT_ASSERT(to_db(peak) > papr_db - 0.5);
        }
    }

    void the_worst_symbols_stay_within_full_scale()
    {
        const frame_layout layout({ 2, 64, 512, 4 });
        burst_shaper shaper(layout, 1.0);
        shaper.set_chains({ { -6.0, 0.0, 0.0 }, { 6.0, 45.0, 1.0 } });
        // Signs that make all pulses add up halfway between two symbols, at 6 dB.
        stream_matrix frame(2, layout.frame_len);
        for (int i = 92; i <= 108; ++i)
            frame(0, i) = frame(1, i) = static_cast<float>(
                std::copysign(2.0, root_raised_cosine(100.5 - i, 0.25)));
        float peak = 0.0F;
        for (const gr_complex sample : shaper.shape(frame, to_db(4.0), true))
            peak = std::max(peak, std::abs(sample));
        CPPUNIT_ASSERT(peak <= 1.0F && peak > 0.98F);
    }

    void a_user_locks_in_any_direction_and_at_any_offset()
    {
        std::mt19937 random(1);
        std::uniform_real_distribution<double> uniform(-1.0, 1.0);
        for (const int n_tx : { 1, 2, 4, 8, 16 }) {
            const frame_layout layout({ n_tx, 16, 512, n_tx == 2 ? 5 : 2 });
            auto builder = builder_for(layout, 3.0);
            const stream_matrix& frame = builder.build(frame_kind::sounding);
            for (int trial = 0; trial < 60; ++trial) {
                cmatrix channel = line_of_sight(n_tx, 90 * uniform(random));
                for (int n = 0; trial % 3 == 0 && n < n_tx; ++n)
                    channel(0, n) = n == trial % n_tx; // one antenna alone
                const double offset = 0.05 * uniform(random);
                const samples in =
                    heard(layout, frame, channel, 150 + 50 * uniform(random), offset, 20);
                narrowband_synchronizer synchronizer(layout);
                synchronizer.push(in.data(), in.size());
                const narrowband_frame* found = synchronizer.next();
                const std::string name =
                    std::to_string(n_tx) + "/" + std::to_string(trial);
                CPPUNIT_ASSERT_MESSAGE(name, found);
                CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                    name, offset,
                    found->carrier_offset_hz * layout.sps / layout.samp_rate, 5e-4);
                cdouble overlap = 0.0;
                double power = 0.0;
                double found_power = 0.0;
                for (int n = 0; n < n_tx; ++n) {
                    overlap += found->channel[n] * std::conj(channel(0, n));
                    power += std::norm(channel(0, n));
                    found_power += std::norm(found->channel[n]);
                }
                const double error = power + found_power - 2 * std::abs(overlap);
                CPPUNIT_ASSERT_MESSAGE(name, to_db(error / power) < -25.0);
                CPPUNIT_ASSERT(
                    narrowband_demodulator(layout, 0).demodulate(*found).sounding);
            }
        }
    }

    void every_constellation_carries_bytes()
    {
        const frame_layout layout({ 4, 7, 700 });
        const cmatrix channel = line_of_sight(4, 20.0);
        for (const char* name : { "bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk",
                                  "16qam", "64qam", "256qam" }) {
            auto builder = builder_for(layout, 9.0);
            builder.precoder().designer().set_channel(channel);
            bytes pdu(30);
            scramble(pdu, 99);
            builder.sender(0).push(pdu.data(), pdu.size());
            builder.load(5, { { 0, { modulation_of(constellation(name)) } } });
            const samples in = heard(layout, builder.build(frame_kind::data), channel,
                                     100.3, 0.0116, 40);
            narrowband_synchronizer synchronizer(layout);
            const narrowband_frame* found = nullptr;
            for (size_t i = 0; i < in.size() && !found; ++i) {
                synchronizer.push(&in[i], 1);
                found = synchronizer.next();
            }
            CPPUNIT_ASSERT_MESSAGE(name, found);
            CPPUNIT_ASSERT(!narrowband_demodulator(layout, 1).demodulate(*found).header);
            const demodulated_frame frame =
                narrowband_demodulator(layout, 0).demodulate(*found);
            CPPUNIT_ASSERT_MESSAGE(name, frame.header && frame.payload_ok);
            CPPUNIT_ASSERT(arq_receiver().accept(*frame.header, &frame.payload) ==
                           std::vector<bytes>{ pdu });
        }
    }

    void pilots_that_were_cut_are_distrusted()
    {
        const frame_layout layout({ 4, 16, 512 });
        auto builder = builder_for(layout, 3.0);
        cmatrix channel(1, 4);
        channel(0, 1) = 1.0;
        narrowband_synchronizer synchronizer(layout);
        for (const bool cut : { false, true, false }) {
            stream_matrix frame = builder.build(frame_kind::sounding);
            for (int n = 0; cut && n < 4; ++n)
                std::fill(frame.row(n) + layout.body_start - 20, frame.row(n + 1), 0.0F);
            const samples in = heard(layout, frame, channel, 100.0, 0.01, 25);
            synchronizer.push(in.data(), in.size());
            const narrowband_frame* found = synchronizer.next();
            CPPUNIT_ASSERT(found && found->pilots_damaged == cut);
        }
    }

    void noise_and_tones_are_no_frames()
    {
        narrowband_synchronizer synchronizer(frame_layout({ 4 }));
        samples in(400000);
        gaussian_noise(3).add(in.data(), 300000, 1.0);
        for (int i = 100000; i < 200000; ++i)
            in[i] += std::polar(30.0F, 0.01F * i);
        in[250000] = NAN;
        in[250500] = 3e38F;
        synchronizer.push(in.data(), in.size());
        CPPUNIT_ASSERT(!synchronizer.next());
    }

    void a_header_with_any_bit_flipped_is_refused()
    {
        bytes check = { '1', '2', '3', '4', '5', '6', '7', '8', '9' };
        append_checksum(check);
        CPPUNIT_ASSERT_EQUAL(0xCBF43926U, read_field(&check[9], 4));

        const bytes sent = frame_header{ 8, 31, 255, 0xDEADBEEF, 77, 400, 399 }.encode();
        CPPUNIT_ASSERT(frame_header::decode(sent).value_or(frame_header()).encode() ==
                       sent);
        for (int bit = 0; bit < 8 * frame_header::n_bytes; ++bit) {
            bytes damaged = sent;
            damaged[bit / 8] ^= 1 << bit % 8;
            CPPUNIT_ASSERT(!frame_header::decode(damaged));
        }
        CPPUNIT_ASSERT(!frame_header::decode({}));
        CPPUNIT_ASSERT(!frame_header::decode(frame_header{ 9 }.encode()));
        CPPUNIT_ASSERT(
            !frame_header::decode(frame_header{ 1, 0, 0, 0, 0, 4, 4 }.encode()));
    }

    static std::vector<bytes> queue_pdus(arq_sender& sender, int count, uint32_t seed)
    {
        std::mt19937 random(seed);
        std::vector<bytes> pdus;
        for (int i = 0; i < count; ++i) {
            pdus.emplace_back(1 + random() % (i % 2 ? 10 : 700));
            scramble(pdus.back(), random());
            sender.push(pdus.back().data(), pdus.back().size());
        }
        return pdus;
    }

    //! Loses \p loss of the headers, of the payloads and of the reports.
    static std::vector<bytes> carry(arq_sender& sender,
                                    arq_receiver& receiver,
                                    uint32_t& frame,
                                    int n_frames,
                                    double loss,
                                    size_t report_lag)
    {
        std::mt19937 random(frame);
        std::bernoulli_distribution lost(loss);
        std::deque<std::optional<acknowledgement>> reports(report_lag);
        std::vector<bytes> delivered;
        for (int i = 0; i < n_frames; ++i) {
            frame_header header;
            header.frame = frame++;
            const bytes payload = sender.next(header, 100);
            if (!lost(random))
                for (auto& pdu :
                     receiver.accept(header, lost(random) ? nullptr : &payload))
                    delivered.push_back(std::move(pdu));
            reports.push_back(receiver.status());
            if (const auto report = reports.front(); report && !lost(random))
                sender.acknowledge(*report);
            reports.pop_front();
        }
        return delivered;
    }

    void pdus_survive_lost_frames_and_late_reports()
    {
        for (const size_t lag : { 0, 10, 300 }) {
            arq_sender sender(true, UINT32_MAX - 100); // both counters wrap
            arq_receiver receiver;
            uint32_t frame = UINT32_MAX - 300;
            const auto sent = queue_pdus(sender, 500, 1);
            CPPUNIT_ASSERT(carry(sender, receiver, frame, 30000, 0.3, lag) == sent);
            CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, sender.pending_bytes());
        }
    }

    void a_receiver_joins_midway_and_follows_a_new_sender()
    {
        arq_sender sender(true, 0);
        arq_receiver first;
        arq_receiver second;
        uint32_t frame = 0;
        const auto sent = queue_pdus(sender, 200, 2);
        const auto early = carry(sender, first, frame, 100, 0.1, 5);
        const auto late = carry(sender, second, frame, 1000, 0.1, 5);
        CPPUNIT_ASSERT(!early.empty() && early.size() + late.size() + 1 >= sent.size());
        CPPUNIT_ASSERT(std::equal(late.rbegin(), late.rend(), sent.rbegin()));

        arq_sender restarted(true, 123456);
        const auto again = queue_pdus(restarted, 20, 3);
        CPPUNIT_ASSERT(carry(restarted, second, frame, 300, 0.1, 5) == again);
    }

    void forged_segments_deliver_nothing()
    {
        std::mt19937 random(4);
        arq_receiver receiver;
        for (uint32_t i = 0; i < 20000; ++i) {
            bytes payload(random() % 300);
            scramble(payload, i);
            frame_header header;
            header.segment = i - random() % 3 * (random() % 300);
            header.backlog = random() % 2 * random();
            header.length = payload.size();
            header.pdu_start = random() % 400;
            CPPUNIT_ASSERT(receiver.accept(header, &payload).empty());
            CPPUNIT_ASSERT(receiver.status());
        }
    }

    void the_table_waits_drops_and_welcomes_back()
    {
        channel_table table(2, 2, 5, -30.0);
        const auto tick_hearing_first = [&](cdouble phasor) {
            table.report(0, { phasor, 2.0 * phasor });
            return table.tick().value_or(cmatrix());
        };
        for (int frame = 0; frame < 4; ++frame)
            CPPUNIT_ASSERT(tick_hearing_first(1.0).empty());
        CPPUNIT_ASSERT_EQUAL(2, tick_hearing_first(1.0).rows());
        CPPUNIT_ASSERT(tick_hearing_first({ 0.0, 1.0 }).empty()); // only its phase moved
        table.report(1, { 3.0, 4.0 });
        CPPUNIT_ASSERT_EQUAL(cdouble(4.0), tick_hearing_first(1.0)(1, 1));
        for (int frame = 0; frame < 3; ++frame)
            CPPUNIT_ASSERT(tick_hearing_first(1.0).empty()); // late, and kept
        CPPUNIT_ASSERT_EQUAL(cdouble(0.0), tick_hearing_first(1.0)(1, 1));
        CPPUNIT_ASSERT_THROW(table.report(0, { 1.0, NAN }), std::invalid_argument);
        CPPUNIT_ASSERT_THROW(table.report(2, { 1.0, 1.0 }), std::invalid_argument);
    }

    void times_are_exact_on_a_clock_set_to_the_date()
    {
        const device_time time = device_time::of_sample(360000000000000001, 200e6);
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 1800000000 }, time.whole_s);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(5e-9, time.fraction_s, 1e-12);
        for (int64_t sample = 3500000000000000; sample < 3500000000000100; ++sample)
            CPPUNIT_ASSERT_EQUAL(
                sample, device_time::of_sample(sample, 200e6 / 102).sample(200e6 / 102));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_frame);

} // namespace gr::drip
