// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/narrowband/echo_search.h"

#include <cppunit/extensions/HelperMacros.h>

#include <random>

namespace gr::drip {
namespace {

constexpr double light_mps = 299792458.0;
constexpr int n_antennas = 4;
constexpr int room_frame_len = 2048;

/*!
 * Two people and eight pieces of furniture within 11 m, seen with range cells of 150 m,
 * and leakage 20 dB above what the detector expects. No set of point echoes that the
 * arrays can resolve explains that, so the search would never come to rest.
 */
class crowded_room
{
public:
    crowded_room()
    {
        options.n_tx = options.n_rx = n_antennas;
        options.samp_rate = 1e6;
        options.freq_hz = 5.8e9;
        options.rolloff = 0.25;
        options.block_len = 64;
        options.frame_len = room_frame_len;
        options.interval_len = 4 * room_frame_len;
        options.max_delay_samples = room_frame_len - 1;
        for (cdouble& path : d_leakage)
            path = std::polar(1.0, M_PI * draw());
    }

    //! Fills `sent` with new QPSK symbols, and `received` with their echoes.
    void next_interval()
    {
        const int len = options.interval_len;
        sent = received = matrix<gr_complex>(n_antennas, len);
        for (gr_complex& symbol : sent)
            symbol =
                gr_complex(draw() < 0 ? -1 : 1, draw() < 0 ? -1 : 1) / std::sqrt(2.0F);
        // Noise 60 dB under a block's energy; draw() has a variance of 1/3.
        const double noise = std::sqrt(1.5e-6 * n_antennas * options.block_len);
        for (int m = 0; m < n_antennas; ++m) {
            for (int i = 0; i < len; ++i) {
                cdouble sum = noise * cdouble{ draw(), draw() };
                for (int n = 0; n < n_antennas; ++n)
                    sum += d_leakage(m, n) * cdouble(sent(n, i));
                received(m, i) = gr_complex(sum);
            }
        }
        for (const reflector& each : d_reflectors)
            add_echo(each);
        d_time_s += len / options.samp_rate;
    }

    detector_options options;
    matrix<gr_complex> sent;
    matrix<gr_complex> received;

private:
    double draw() { return static_cast<double>(d_random()) / 0x1p31 - 1.0; }

    //! The raised cosine of roll-off 1/4.
    static double pulse(double t)
    {
        const auto sinc = [](double x) {
            return std::abs(x) < 1e-9 ? 1.0 : std::sin(M_PI * x) / (M_PI * x);
        };
        return M_PI / 4 * sinc(t) * (sinc(0.25 * t + 0.5) + sinc(0.25 * t - 0.5));
    }

    void add_echo(const reflector& echo)
    {
        const int len = options.interval_len;
        std::vector<cdouble> steering(n_antennas);
        std::vector<cdouble> beam(len);
        for (int n = 0; n < n_antennas; ++n) {
            steering[n] =
                std::polar(1.0, M_PI * n * std::sin(echo.angle_deg * M_PI / 180));
            for (int i = 0; i < len; ++i)
                beam[i] += steering[n] * cdouble(sent(n, i));
        }
        std::vector<cdouble> delayed(len);
        for (int lag = -8; lag <= 8; ++lag) {
            const double tap =
                pulse(lag - 2 * echo.range_m / light_mps * options.samp_rate);
            for (int i = std::max(lag, 0); i < std::min(len, len + lag); ++i)
                delayed[i] += tap * beam[i - lag];
        }
        const double amplitude = std::pow(10.0, echo.power_db / 20);
        for (int i = 0; i < len; ++i) {
            const double range_m =
                echo.range_m + echo.velocity_mps * (d_time_s + i / options.samp_rate);
            const cdouble gain =
                std::polar(amplitude, -4 * M_PI * range_m * options.freq_hz / light_mps);
            for (int m = 0; m < n_antennas; ++m)
                received(m, i) += gr_complex(gain * steering[m] * delayed[i]);
        }
    }

    // Angle in degrees, power in dB, range in m and speed in m/s.
    const std::vector<reflector> d_reflectors = {
        { -25, -17, 5, 1.1 }, { 20, -25, 8, -0.8 }, { 0, -3, 10 },  { 60, 0, 4 },
        { -55, -2, 4.5 },     { 33, -10, 7 },       { -12, -8, 3 }, { -38, -12, 9 },
        { 14, -9, 6 },        { 45, -14, 11 }
    };
    std::mt19937 d_random{ 3 };
    cmatrix d_leakage{ n_antennas, n_antennas };
    double d_time_s = 0.0;
};

} // namespace

class qa_work_bound : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_work_bound);
    CPPUNIT_TEST(a_crowded_room_gets_no_more_than_its_allowance);
    CPPUNIT_TEST(nothing_is_reported_beyond_one_frame);
    CPPUNIT_TEST_SUITE_END();

    // The manual's bound: 6,000 passes for each interval, and 24 allowances saved. The
    // fit under way when they run out is finished, which may take a few more.
    void a_crowded_room_gets_no_more_than_its_allowance()
    {
        constexpr double allowance = 6000.0;
        constexpr int saved = 24;
        constexpr int overdraft = 4;
        crowded_room room;
        coherent_interval interval(room.options);
        echo_search search(interval);
        bool ran_short = false;
        for (int count = 1; count <= 40; ++count) {
            room.next_interval();
            CPPUNIT_ASSERT(interval.load(room.received, room.sent));
            CPPUNIT_ASSERT(search.run([] { return false; }));
            CPPUNIT_ASSERT_LESS((saved + count + overdraft) * allowance,
                                search.budget().total_passes());
            CPPUNIT_ASSERT(!search.fit().echoes().empty());
            ran_short = ran_short || !search.budget().has_savings();
        }
        CPPUNIT_ASSERT_MESSAGE("the scene must reach the bound", ran_short);
    }

    void nothing_is_reported_beyond_one_frame()
    {
        crowded_room room;
        const double frame_m = light_mps / 2 * room_frame_len / room.options.samp_rate;
        reflector_detector detector(room.options);
        for (int count = 0; count < 12; ++count) {
            room.next_interval();
            const detection_report report = detector.detect(room.received, room.sent);
            CPPUNIT_ASSERT(report.valid && !report.detections.empty());
            CPPUNIT_ASSERT_LESS(15.0, report.detections[0].range_m); // the strongest
            for (const detection& found : report.detections)
                CPPUNIT_ASSERT_LESS(frame_m, found.range_m);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_work_bound);

} // namespace gr::drip
