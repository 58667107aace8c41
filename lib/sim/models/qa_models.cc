// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/linear_algebra.h"
#include "core/units.h"

#include <gnuradio/drip/amplifier.h>
#include <gnuradio/drip/downlink_channel.h>
#include <gnuradio/drip/echo_model.h>

#include <cppunit/extensions/HelperMacros.h>

namespace gr::drip {

class qa_models : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_models);
    CPPUNIT_TEST(noise_is_white_circular_and_gaussian);
    CPPUNIT_TEST(noise_does_not_depend_on_cuts);
    CPPUNIT_TEST(amplifiers_saturate_at_the_level);
    CPPUNIT_TEST(fades_have_unit_power_and_their_correlation);
    CPPUNIT_TEST(rician_paths_go_through_the_reflectors);
    CPPUNIT_TEST(a_tone_comes_back_delayed_and_shifted);
    CPPUNIT_TEST(a_change_of_speed_keeps_the_phase);
    CPPUNIT_TEST(a_flat_list_fills_the_arrays_and_then_the_options);
    CPPUNIT_TEST_SUITE_END();

    using samples = std::vector<gr_complex>;

    void noise_is_white_circular_and_gaussian()
    {
        constexpr size_t count = 1000000;
        samples noise(count);
        gaussian_noise(5).add(noise.data(), count, 4.0);
        gaussian_noise other(5, 1);
        double power = 0.0;
        double tail = 0.0;
        std::vector<cdouble> zero_means(5);
        for (size_t i = 16; i < count; ++i) {
            const cdouble z = cdouble(noise[i]) / 2.0;
            power += std::norm(z) / count;
            tail += std::norm(z) > 5.0 ? 1.0 / count : 0.0;
            const cdouble partners[] = { 1.0, z, std::conj(noise[i - 1]),
                                         std::conj(noise[i - 16]),
                                         std::conj(other.next()) };
            for (size_t k = 0; k < zero_means.size(); ++k)
                zero_means[k] += z * partners[k];
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1.0, power, 0.004);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(std::exp(-5.0), tail, 3e-4);
        for (const cdouble sum : zero_means)
            CPPUNIT_ASSERT(std::abs(sum) / count < 0.006);
    }

    void noise_does_not_depend_on_cuts()
    {
        samples whole(1300);
        samples cut(1300);
        gaussian_noise(2).add(whole.data(), 1300, 0.3);
        gaussian_noise source(2);
        for (size_t first = 0; first < 1300; first += 13)
            source.add(&cut[first], 13, 0.3);
        CPPUNIT_ASSERT(whole == cut);
    }

    void amplifiers_saturate_at_the_level()
    {
        const double level = std::sqrt(from_db(6.0));
        const auto output = [&](const char* model, double drive) {
            gr_complex sample(0.0F, drive * level);
            amplifier({ model, 6.0, 3.0 }).process(&sample, &sample, 1);
            return cdouble(sample) / cdouble(0.0, level);
        };
        for (const double drive : { 0.01, 0.9, 1.0, 2.0, 1e20 }) {
            CPPUNIT_ASSERT(std::abs(output("clip", drive) - std::min(drive, 1.0)) < 1e-6);
            const double rapp = drive / std::pow(1.0 + std::pow(drive, 6), 1.0 / 6.0);
            CPPUNIT_ASSERT(std::abs(output("rapp", drive) - rapp) < 1e-6);
        }
        // Saleh's curve peaks at an input of 1 / sqrt(1.1517), turned by 22.4 degrees.
        CPPUNIT_ASSERT(std::abs(output("saleh", 2.0) - std::polar(1.0, 0.3904)) < 1e-3);
        CPPUNIT_ASSERT(std::abs(output("saleh", 1e-3) - 1e-3) < 1e-8);
        CPPUNIT_ASSERT(output("rapp", NAN) == 0.0 && output("clip", INFINITY) == 0.0);
    }

    void fades_have_unit_power_and_their_correlation()
    {
        downlink_options options;
        options.correlation = 0.8;
        downlink_channel model(options);
        double power = 0.0;
        double change = 0.0;
        for (int fade = 0; fade < 4000; ++fade) {
            const cmatrix before = model.channel();
            model.fade();
            power += energy(before) / (4000 * 48);
            for (size_t i = 0; i < before.size(); ++i)
                change += std::norm(model.channel().data()[i] - before.data()[i]);
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1.0, power, 0.02);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(2.0 * (1.0 - 0.8), change / (4000 * 48), 0.01);
    }

    void rician_paths_go_through_the_reflectors()
    {
        downlink_options options;
        options.n_users = 1;
        options.model = "rician";
        options.user_angles_deg = { 0.0 };
        // On 12 antennas, the steering vectors at 0 and 30 degrees are orthogonal.
        downlink_channel model(options, { { 30.0, 4.0 } });
        cdouble direct = 0.0;
        cdouble reflected = 0.0;
        const auto towards = steering_vector(12, 30.0);
        for (int fade = 0; fade < 5000; ++fade, model.fade())
            for (int n = 0; n < 12; ++n) {
                direct += model.channel()(0, n) / 60000.0;
                reflected += model.channel()(0, n) * std::conj(towards[n]) / 60000.0;
            }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(-6.0, to_db(std::norm(reflected / direct)), 0.2);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(from_db(3.0) / (from_db(3.0) + 1.0),
                                     std::norm(direct) + std::norm(reflected), 0.01);
    }

    //! One antenna each way, in calls of \p cut samples.
    static samples echo_of(echo_model& model, const samples& sent, size_t cut)
    {
        samples echo(sent.size());
        for (size_t first = 0; first < sent.size(); first += cut) {
            const gr_complex* tx = &sent[first];
            gr_complex* rx = &echo[first];
            model.process(&tx, &rx, std::min(cut, sent.size() - first));
        }
        return echo;
    }

    void a_tone_comes_back_delayed_and_shifted()
    {
        const echo_options options{ { 1, 1 }, 2e6, 5.8e9 };
        const double delay = 2.0 * 3030.0 * 2e6 / 299792458.0;
        const double doppler = -2.0 * 40.0 * 5.8e9 / 299792458.0 / 2e6;
        echo_model at_rest(options, 3);
        at_rest.set_reflectors({ { 0.0, -6.0 } });
        const cdouble gain = echo_of(at_rest, { 1.0F }, 1)[0];
        CPPUNIT_ASSERT_DOUBLES_EQUAL(-6.0, to_db(std::norm(gain)), 1e-4);

        for (const double tone : { -0.42, 0.03, 0.3 }) {
            samples sent(30000);
            for (size_t i = 0; i < sent.size(); ++i)
                sent[i] = gr_complex(std::polar(1.0, 2.0 * pi * tone * i));
            echo_model model(options, 3);
            echo_model twin(options, 3);
            model.set_reflectors({ { 0.0, -6.0, 3030.0, 40.0 } });
            twin.set_reflectors({ { 0.0, -6.0, 3030.0, 40.0 } });
            const samples echo = echo_of(model, sent, 30000);
            const samples in_pieces = echo_of(twin, sent, 7);
            for (size_t i = 60; i < sent.size(); ++i) {
                const double cycles = tone * (i - delay) + doppler * i;
                const cdouble expected = gain * std::polar(1.0, 2.0 * pi * cycles);
                CPPUNIT_ASSERT(std::abs(cdouble(echo[i]) / expected - 1.0) < 1e-3);
                CPPUNIT_ASSERT(std::abs(echo[i] - in_pieces[i]) < 1e-6);
            }
        }
    }

    void a_change_of_speed_keeps_the_phase()
    {
        echo_model model(echo_options{ { 1, 1 } });
        model.set_reflectors({ { 0.0, 0.0, 0.0, 30.0 } });
        const gr_complex before = echo_of(model, samples(1234, 1.0F), 100).back();
        model.set_reflectors({ { 5.0, 0.0, 100.0, -30.0 } });
        CPPUNIT_ASSERT(std::abs(echo_of(model, { 1.0F }, 1)[0] - before) < 0.01);
        CPPUNIT_ASSERT_THROW(model.set_reflectors({ { 0.0, 0.0, 1e6 } }),
                             std::invalid_argument);
    }

    void a_flat_list_fills_the_arrays_and_then_the_options()
    {
        const echo_options options{ 4, 3, 0.25, 0.75, 2e6 };
        CPPUNIT_ASSERT(options.n_tx == 4 && options.n_rx == 3);
        CPPUNIT_ASSERT(options.rx_spacing == 0.75 && options.samp_rate == 2e6);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_models);

} // namespace gr::drip
