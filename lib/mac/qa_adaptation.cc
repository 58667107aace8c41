// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/units.h"
#include "dsp/soft_decisions.h"
#include "mac/arq.h"
#include "mac/channel_predictor.h"
#include "mac/frame_pacer.h"
#include "mac/rate_control.h"
#include "phy/burst_shaper.h"

#include <gnuradio/drip/gaussian_noise.h>

#include <cppunit/extensions/HelperMacros.h>

#include <random>

namespace gr::drip {

class qa_adaptation : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_adaptation);
    CPPUNIT_TEST(soft_decisions_have_the_sign_of_the_nearest_point);
    CPPUNIT_TEST(automatic_modes_rise_in_rate_and_need);
    CPPUNIT_TEST(pdus_survive_a_capacity_that_keeps_changing);
    CPPUNIT_TEST(a_coded_header_has_the_second_version);
    CPPUNIT_TEST(prediction_beats_the_last_report_moving_or_still);
    CPPUNIT_TEST(the_pacer_waits_for_the_radio_but_not_for_ever);
    CPPUNIT_TEST(the_pacer_slows_only_for_slow_work_that_was_late);
    CPPUNIT_TEST(the_pacer_skips_when_it_is_behind_or_faults_persist);
    CPPUNIT_TEST(the_gap_doubles_until_a_burst_is_sent);
    CPPUNIT_TEST(a_wideband_chains_delay_is_undone);
    CPPUNIT_TEST_SUITE_END();

    void soft_decisions_have_the_sign_of_the_nearest_point()
    {
        std::vector<gr_complex> symbols(500);
        gaussian_noise(1).add(symbols.data(), symbols.size(), 1.0);
        for (const char* name :
             { "bpsk", "qpsk", "8psk", "64psk", "16qam", "64qam", "256qam" }) {
            const constellation alphabet(name);
            std::vector<float> soft;
            soft_decisions(alphabet, symbols, std::vector(symbols.size(), 3.0F), soft);
            const int bits = alphabet.bits_per_symbol();
            for (size_t i = 0; i < soft.size(); ++i)
                CPPUNIT_ASSERT_EQUAL_MESSAGE(
                    name,
                    (alphabet.decide(symbols[i / bits]) >> (bits - 1 - i % bits) & 1) ==
                        1,
                    soft[i] > 0.0F);
        }
    }

    void automatic_modes_rise_in_rate_and_need()
    {
        const std::vector<link_mode>& modes = automatic_modes();
        for (size_t i = 1; i < modes.size(); ++i) {
            CPPUNIT_ASSERT(modes[i].efficiency() > modes[i - 1].efficiency());
            CPPUNIT_ASSERT(modes[i].needed_sinr_db() > modes[i - 1].needed_sinr_db());
        }
        rate_control control;
        control.expect(14.0);
        CPPUNIT_ASSERT_EQUAL(std::string("16qam 3/4"), control.mode().name());
        for (int frame = 0; frame < 10; ++frame)
            control.add(14.0, false);
        CPPUNIT_ASSERT_EQUAL(std::string("16qam 1/2"), control.mode().name());
    }

    void pdus_survive_a_capacity_that_keeps_changing()
    {
        std::mt19937 random(5);
        std::bernoulli_distribution lost(0.25);
        arq_sender sender(true, 9);
        arq_receiver receiver;
        std::vector<bytes> sent;
        for (uint32_t i = 0; i < 200; ++i) {
            sent.emplace_back(1 + random() % 900);
            scramble(sent.back(), i);
            sender.push(sent.back().data(), sent.back().size());
        }
        std::vector<bytes> delivered;
        int n_fragments = 0;
        for (uint32_t frame = 0; frame < 20000 && sender.has_data(); ++frame) {
            const size_t capacity =
                least_payload_bytes + random() % (frame / 50 % 2 ? 40 : 600);
            frame_header header;
            header.frame = frame;
            bytes payload = sender.next(header, capacity);
            CPPUNIT_ASSERT(payload.size() <= capacity);
            payload.resize(capacity);
            n_fragments += header.is_fragment;
            for (bytes& pdu : receiver.accept(header, lost(random) ? nullptr : &payload))
                delivered.push_back(std::move(pdu));
            if (!lost(random))
                sender.acknowledge(receiver.status().value_or(acknowledgement()));
        }
        CPPUNIT_ASSERT(delivered == sent && n_fragments > 100);
    }

    void a_coded_header_has_the_second_version()
    {
        const auto first_bytes = [](const frame_header& header) {
            bytes data = header.encode();
            scramble(data, 3);
            return read_field(data.data(), 2);
        };
        frame_header header{ 6 };
        CPPUNIT_ASSERT_EQUAL(0x0106U, first_bytes(header));
        header.rate = code_rate::three_quarters;
        header.is_fragment = true;
        CPPUNIT_ASSERT_EQUAL(0x02B6U, first_bytes(header));
        CPPUNIT_ASSERT(
            frame_header::decode(header.encode()).value_or(frame_header()).is_fragment);
        CPPUNIT_ASSERT(
            !frame_header::decode(frame_header{ 0x56 }.encode())); // no such rate
    }

    void prediction_beats_the_last_report_moving_or_still()
    {
        constexpr int age = 3;
        constexpr double noise = 1e-4;
        for (const double radians_per_frame : { 0.0, 0.2 }) {
            const auto channel_at = [&](int frame) {
                channel_predictor::row row(200);
                for (size_t i = 0; i < row.size(); ++i)
                    row[i] = std::polar(1.0, radians_per_frame * frame * std::cos(i));
                return row;
            };
            channel_predictor predictor;
            gaussian_noise random(2);
            double predicted_error = 0.0;
            double held_error = 0.0;
            for (int frame = 0; frame < 100; ++frame) {
                channel_predictor::row report = channel_at(frame);
                for (cdouble& entry : report)
                    entry += std::sqrt(noise) * cdouble(random.next());
                predictor.add(report, frame);
                const auto predicted = predictor.predict(frame + age);
                const auto truth = channel_at(frame + age);
                for (size_t i = 0; frame >= 50 && i < truth.size(); ++i) {
                    predicted_error += std::norm(predicted[i] - truth[i]);
                    held_error += std::norm(report[i] - truth[i]);
                }
            }
            CPPUNIT_ASSERT(predicted_error < 0.2 * held_error);
        }
    }

    void the_pacer_waits_for_the_radio_but_not_for_ever()
    {
        const frame_pacer::clock::time_point start;
        const auto later = start + std::chrono::seconds(2);
        frame_pacer pacer(2e-3, 4e-3);
        CPPUNIT_ASSERT(!pacer.on_sent(10));
        CPPUNIT_ASSERT(pacer.on_sent(11) == 10 && !pacer.may_send(start));
        pacer.on_passed(10);
        CPPUNIT_ASSERT(pacer.may_send(start) && pacer.on_sent(12) == 11);
        CPPUNIT_ASSERT(!pacer.may_send(start) && pacer.may_send(later));
        pacer.count_fault(true);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(8e-3, pacer.queue_s(), 1e-9);

        frame_pacer without_radio(2e-3, 2e-3);
        without_radio.on_sent(0);
        CPPUNIT_ASSERT(!without_radio.may_send(start) && without_radio.may_send(later));
        without_radio.on_sent(1);
        CPPUNIT_ASSERT(without_radio.may_send(later));
    }

    void the_pacer_slows_only_for_slow_work_that_was_late()
    {
        frame_pacer pacer(2e-3, 0.0);
        pacer.add_work_time(7e-3);
        CPPUNIT_ASSERT_EQUAL(1, pacer.frame_step());
        pacer.count_fault(true);
        pacer.add_work_time(7e-3, false);
        CPPUNIT_ASSERT_EQUAL(1, pacer.frame_step());
        pacer.add_work_time(7e-3);
        CPPUNIT_ASSERT_EQUAL(5, pacer.frame_step());
        for (int frame = 0; frame < 5; ++frame)
            pacer.add_work_time(1e-3);
        CPPUNIT_ASSERT_EQUAL(1, pacer.frame_step());
    }

    void the_pacer_skips_when_it_is_behind_or_faults_persist()
    {
        frame_pacer pacer(1e-3, 0.0, 10e-3);
        pacer.start_at(100);
        for (const int frame : { 50, 50, 60, 61, 60, 61 }) // as two channels report them
            pacer.on_sink_fault(true, frame);
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 3 }, pacer.totals().late_bursts);
        CPPUNIT_ASSERT_EQUAL(int64_t{ 100 }, pacer.next_frame());
        for (const int frame : { 62, 63, 64 }) // the last two were queued before the gap
            pacer.on_sink_fault(true, frame);
        CPPUNIT_ASSERT_EQUAL(int64_t{ 110 }, pacer.next_frame());
        pacer.on_sink_fault(false, 200);
        CPPUNIT_ASSERT_EQUAL(int64_t{ 211 }, pacer.next_frame());
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 2 }, pacer.totals().skips);
        pacer.start_at(0);
        pacer.on_sink_fault(false, 5);
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 2 }, pacer.totals().underflows);
    }

    void the_gap_doubles_until_a_burst_is_sent()
    {
        late_burst_policy policy(1.0, 2);
        for (const double gap : { 1, 2, 4, 8, 16, 16 }) {
            const double now = policy.resume_time() + 3;
            CPPUNIT_ASSERT(policy.on_dropped(now - 3, now, 0.0));
            CPPUNIT_ASSERT(!policy.on_dropped(now - 2, now, 0.0));
            CPPUNIT_ASSERT_EQUAL(now + gap, policy.resume_time());
        }
        policy.on_sent();
        CPPUNIT_ASSERT(policy.on_dropped(99.0, 100.0, 105.0));
        CPPUNIT_ASSERT_EQUAL(106.0, policy.resume_time());
    }

    void a_wideband_chains_delay_is_undone()
    {
        frame_options options{ 1, 64 };
        for (int k = -26; k <= 26; ++k)
            options.subcarriers.push_back(k);
        options.blocks_per_burst = 12;
        const frame_layout layout(options);
        burst_shaper shaper(layout, 0.25);
        shaper.set_chains({ { 6.0, 90.0, -1.3 } });
        constexpr double radians_per_sample = 2 * pi * 26 / 64;
        stream_matrix tone(1, layout.burst_len);
        for (int i = 0; i < tone.cols(); ++i)
            tone(0, i) = gr_complex(std::polar(1.0, radians_per_sample * i));
        const cdouble through_chain =
            cdouble(shaper.shape(tone, 3.0, true)(0, 500)) *
            std::polar(from_db(3.0), pi / 2 + 1.3 * radians_per_sample);
        CPPUNIT_ASSERT(std::abs(through_chain - 0.25 * cdouble(tone(0, 500))) < 2.5e-3);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_adaptation);

} // namespace gr::drip
