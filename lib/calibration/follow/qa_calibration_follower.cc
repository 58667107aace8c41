// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/follow/calibration_follower.h"

#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <random>

namespace gr::drip {
namespace {

constexpr double degree = M_PI / 180;

//! A lab at one sample per symbol, from the textbook pulse and nothing of the library's.
struct paper_lab {
    struct chain {
        cdouble factor = 1.0;
        double delay = 0.0; // symbols
        int element = 0;
    };
    struct echo {
        double angle_deg;
        double delay;
        double amplitude;
    };

    paper_lab(int n_antennas, unsigned seed) : n(n_antennas), random(seed), tx(n), rx(n)
    {
        for (int k = 0; k < n; ++k)
            tx[k].element = rx[k].element = k;
        for (int path = 0; path < n * n; ++path)
            leakage.push_back(std::polar(0.01, M_PI * draw()));
    }

    double draw() { return static_cast<double>(random()) / 0x1p31 - 1.0; }

    void restart()
    {
        const double shift = 20.0 + 2.0 * draw();
        for (int k = 0; k < n; ++k) {
            tx[k].factor = std::polar(1.0 + 0.1 * draw(), M_PI * draw());
            rx[k].factor = std::polar(1.0 + 0.1 * draw(), M_PI * draw());
            tx[k].delay = 0.1 * draw();
            rx[k].delay = shift + 0.1 * draw();
        }
    }

    static double pulse(double t)
    {
        const auto sinc = [](double x) {
            return std::abs(x) < 1e-9 ? 1.0 : std::sin(M_PI * x) / (M_PI * x);
        };
        return M_PI / 4 * sinc(t) * (sinc(0.25 * t + 0.5) + sinc(0.25 * t - 0.5));
    }

    //! \param undone the corrections that the link applies; empty is none
    stream_matrix
    hear(const stream_matrix& sent, double noise_power, const calibration& undone = {})
    {
        const int len = sent.cols();
        stream_matrix heard(n, len);
        for (int m = 0; m < n; ++m) {
            for (int k = 0; k < n; ++k) {
                cdouble factor = rx[m].factor * tx[k].factor;
                double delay = rx[m].delay + tx[k].delay;
                if (!undone.empty()) {
                    factor /= undone.rx[m].factor() * undone.tx[k].factor();
                    delay -=
                        (undone.rx[m].delay_samples + undone.tx[k].delay_samples) / 2;
                }
                for (int lag = static_cast<int>(delay) - 10; lag < delay + 20; ++lag) {
                    cdouble tap =
                        leakage[rx[m].element * n + tx[k].element] * pulse(lag - delay);
                    for (const echo& each : room)
                        tap += std::polar(each.amplitude,
                                          M_PI * std::sin(each.angle_deg * degree) *
                                              (rx[m].element + tx[k].element)) *
                               pulse(lag - delay - each.delay);
                    const gr_complex weight(tap * factor);
                    for (int i = 0; i < len; ++i)
                        heard(m, i) += weight * sent(k, (i - lag + len) % len);
                }
            }
        }
        for (gr_complex& symbol : heard)
            symbol +=
                gr_complex(std::sqrt(1.5 * noise_power) * cdouble{ draw(), draw() });
        return heard;
    }

    calibration truth() const
    {
        calibration chains{ "", 5.8e9, 2e6, {}, {} };
        for (int k = 0; k < n; ++k)
            for (const auto& [from, to] :
                 { std::pair(&tx, &chains.tx), std::pair(&rx, &chains.rx) })
                to->push_back({ 20 * std::log10(std::abs((*from)[k].factor)),
                                std::arg((*from)[k].factor) / degree,
                                2 * (*from)[k].delay });
        return chains;
    }

    //! The worst path's error of gain and phase together, in degrees, and of delay.
    std::pair<double, double> errors(const calibration& found) const
    {
        std::pair<double, double> worst;
        for (int m = 0; m < n; ++m) {
            for (int k = 0; k < n; ++k) {
                const cdouble ratio = found.rx[m].factor() * found.tx[k].factor() /
                                      (rx[m].factor * tx[k].factor);
                const double late =
                    (found.rx[m].delay_samples + found.tx[k].delay_samples) / 2 -
                    rx[m].delay - tx[k].delay;
                worst = { std::max(worst.first, std::abs(ratio - 1.0) / degree),
                          std::max(worst.second, std::abs(late)) };
            }
        }
        return worst;
    }

    int n;
    std::mt19937 random;
    std::vector<chain> tx;
    std::vector<chain> rx;
    std::vector<cdouble> leakage;
    std::vector<echo> room = { { 50.0, 2.4, 1.8 } };
};

//! A follower that has loaded the true calibration of a lab, which has restarted since.
struct follower_rig {
    static constexpr double survey_noise = 2e-4;
    static constexpr double frame_noise = 0.02;

    follower_rig(int n, unsigned seed)
        : layout(frame_options{ n, 64, 1024 }),
          radio{ { n, n, 0.5, 0.5 }, 2e6, 5.8e9 },
          lab(n, seed),
          follower(layout, radio),
          sent(n, layout.frame_len)
    {
        const stream_matrix sounding = sounding_sequences(layout);
        for (int k = 0; k < n; ++k)
            std::copy_n(sounding.row(k), sounding.cols(),
                        sent.row(k) + layout.body_start);
        save_and_restart();
    }

    void save_and_restart()
    {
        lab.restart();
        follower.take_measured(lab.truth(), { 10.0, 3.0 });
        survey();
        follower.load(parse_calibration(to_json(follower.current())));
        lab.restart();
    }

    void survey() { follower.on_survey(sent, lab.hear(sent, survey_noise)); }

    //! How many of \p n_frames came before a check was wanted, and how many were held.
    std::pair<int, int> play(int n_frames)
    {
        stream_matrix frame = sent;
        const stream_matrix pilots = antenna_pilots(layout);
        for (int k = 0; k < lab.n; ++k)
            std::copy_n(pilots.row(k), pilots.cols(),
                        frame.row(k) + layout.preamble_start);
        const stream_matrix clean = lab.hear(frame, 0.0, follower.current());
        int held = 0;
        for (int count = 0; count < n_frames; ++count) {
            aligned_frame noisy{ {}, frame, clean };
            for (gr_complex& symbol : noisy.received)
                symbol += gr_complex(std::sqrt(1.5 * frame_noise) *
                                     cdouble{ lab.draw(), lab.draw() });
            const frame_advice advice = follower.on_frame(noisy);
            held += advice.hold;
            if (advice.wants_check)
                return { count, held };
        }
        return { n_frames, held };
    }

    double error_deg() const { return lab.errors(follower.current()).first; }
    std::string said() const
    {
        return follower.status().error + "|" + follower.status().warning;
    }

    frame_layout layout;
    echo_options radio;
    paper_lab lab;
    calibration_follower follower;
    stream_matrix sent;
};

void assert_says(const follower_rig& rig, const std::string& words)
{
    CPPUNIT_ASSERT_MESSAGE("'" + words + "' is not in: " + rig.said(),
                           rig.said().find(words) != std::string::npos);
}

void assert_right(const follower_rig& rig, double most_deg)
{
    CPPUNIT_ASSERT_EQUAL(std::string("|"), rig.said());
    CPPUNIT_ASSERT_LESS(most_deg, rig.error_deg());
}

} // namespace

class qa_calibration_follower : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_calibration_follower);
    CPPUNIT_TEST(it_finds_the_chains_after_a_restart);
    CPPUNIT_TEST(leakage_alone_serves);
    CPPUNIT_TEST(it_names_swapped_cables);
    CPPUNIT_TEST(it_names_a_dead_channel_and_finds_the_others);
    CPPUNIT_TEST(a_moved_reflector_does_not_pass_for_the_chains);
    CPPUNIT_TEST(another_lab_does_not_fit);
    CPPUNIT_TEST(a_jump_holds_frames_and_a_drift_does_not);
    CPPUNIT_TEST(it_gives_up_on_a_check_that_never_comes);
    CPPUNIT_TEST(without_echoes_it_warns_of_wrong_phases);
    CPPUNIT_TEST_SUITE_END();

    template <typename Check>
    static void in_each_lab(Check check)
    {
        for (const int n : { 2, 4 }) {
            for (unsigned seed = 1; seed <= 3; ++seed) {
                follower_rig rig(n, seed);
                check(rig);
            }
        }
    }

    void it_finds_the_chains_after_a_restart()
    {
        in_each_lab([](follower_rig& rig) {
            CPPUNIT_ASSERT_GREATER(30.0, rig.error_deg());
            rig.survey();
            assert_right(rig, 0.3);
            CPPUNIT_ASSERT_LESS(0.005, rig.lab.errors(rig.follower.current()).second);
        });
    }

    void leakage_alone_serves()
    {
        in_each_lab([](follower_rig& rig) {
            rig.lab.room.clear();
            for (cdouble& path : rig.lab.leakage)
                path *= 30.0;
            rig.save_and_restart();
            rig.survey();
            assert_right(rig, 1.0);
        });
    }

    void it_names_swapped_cables()
    {
        in_each_lab([](follower_rig& rig) {
            const std::string pair = "channels 0 and " + std::to_string(rig.lab.n - 1);
            for (const auto& [chains, side] : { std::pair(&rig.lab.rx, "receive "),
                                                std::pair(&rig.lab.tx, "transmit ") }) {
                std::swap(chains->front().element, chains->back().element);
                rig.survey();
                assert_says(rig, side + pair);
                std::swap(chains->front().element, chains->back().element);
                rig.survey();
                assert_right(rig, 0.3);
            }
        });
    }

    void it_names_a_dead_channel_and_finds_the_others()
    {
        in_each_lab([](follower_rig& rig) {
            rig.lab.tx[1].factor *= 1e-4;
            rig.survey();
            assert_says(rig, "transmit channel 1 has lost");
            const calibration& found = rig.follower.current();
            const cdouble ratio = found.rx[1].factor() / found.rx[0].factor();
            CPPUNIT_ASSERT_LESS(
                0.01,
                std::abs(ratio * rig.lab.rx[0].factor / rig.lab.rx[1].factor - 1.0));
            rig.lab.tx[1].factor *= 1e4;
            rig.survey();
            assert_right(rig, 0.3);
        });
    }

    // Taken for the chains, the move would turn the outermost path by 23 degrees or more.
    void a_moved_reflector_does_not_pass_for_the_chains()
    {
        in_each_lab([](follower_rig& rig) {
            rig.survey();
            rig.lab.room[0].angle_deg = 35.0;
            rig.survey();
            assert_says(rig, "|the room has changed");
            CPPUNIT_ASSERT_LESS(0.3, rig.error_deg());

            rig.save_and_restart();
            rig.lab.room[0].angle_deg = 50.0;
            rig.survey();
            assert_says(rig, "|the room has changed");
            CPPUNIT_ASSERT_LESS(15.0, rig.error_deg());
        });
    }

    void another_lab_does_not_fit()
    {
        follower_rig rig(4, 1);
        rig.lab.leakage = paper_lab(4, 2).leakage;
        rig.survey();
        assert_says(rig, "do not fit the saved ones: the room, the arrays");
        CPPUNIT_ASSERT(!rig.follower.status().error.empty());
    }

    void a_jump_holds_frames_and_a_drift_does_not()
    {
        in_each_lab([](follower_rig& rig) {
            const int second = static_cast<int>(1.0 / rig.layout.frame_s());
            rig.survey();
            CPPUNIT_ASSERT(rig.play(second / 3) == std::pair(second / 3, 0));
            rig.lab.tx[1].factor *= std::polar(1.0, 90 * degree);
            CPPUNIT_ASSERT(rig.play(second) == std::pair(2, 3));
            rig.survey();
            assert_right(rig, 0.3);

            CPPUNIT_ASSERT(rig.play(second / 3) == std::pair(second / 3, 0));
            rig.lab.rx[0].factor *= std::polar(1.0, 3.5 * degree);
            const auto [frames, held] = rig.play(second);
            CPPUNIT_ASSERT(frames < second / 3 && held == 0);
            rig.survey();
            assert_right(rig, 0.3);
        });
    }

    void it_gives_up_on_a_check_that_never_comes()
    {
        follower_rig rig(2, 1);
        rig.survey();
        rig.play(20);
        rig.lab.rx[0].factor *= -1.0;
        rig.play(20);
        const int held = rig.play(1200).second;
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1.0, held * rig.layout.frame_s(), 0.01);
        assert_says(rig, "no calibration frames come");
    }

    void without_echoes_it_warns_of_wrong_phases()
    {
        follower_rig rig(4, 1);
        rig.follower.load(rig.lab.truth());
        rig.play(1);
        assert_right(rig, 1e-6);
        rig.follower.load(rig.lab.truth());
        rig.lab.rx[2].factor *= std::polar(1.0, 60 * degree);
        rig.play(1);
        assert_says(rig, "the echoes do not fit it");
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_calibration_follower);

} // namespace gr::drip
