// SPDX-License-Identifier: GPL-3.0-or-later
#include "calibration/measure/calibration_sequence.h"

#include <cppunit/extensions/HelperMacros.h>

namespace gr::drip {

class qa_calibration_sequence : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_calibration_sequence);
    CPPUNIT_TEST(it_measures_between_two_settled_switches);
    CPPUNIT_TEST(a_request_waits_for_the_calibration_under_way);
    CPPUNIT_TEST(a_restart_begins_an_unfinished_one_again);
    CPPUNIT_TEST(a_replay_needs_no_request);
    CPPUNIT_TEST(the_room_follows_the_reference_and_a_check_is_the_room_alone);
    CPPUNIT_TEST_SUITE_END();

    const frame_layout d_layout{ frame_options{} };
    // 100 whole frames, and the partial one at either end.
    const double d_settle_s = 100.5 * d_layout.frame_s();
    const std::string d_whole = "reference at 0, fit 102 to 109 at 109, release at 212, ";

    //! Feeds frames that hold their own number, and tells what was due.
    static std::string feed(calibration_sequence& sequence, int n_frames)
    {
        const auto number = [](const stream_matrix& frame) {
            return std::to_string(std::lround(frame(0, 0).real()));
        };
        std::string told;
        for (int count = 0; count < n_frames; ++count) {
            stream_matrix frame(1, 1);
            frame(0, 0) = static_cast<float>(count);
            const std::string when = " at " + number(frame) + ", ";
            const auto due = sequence.on_calibration_frame(frame);
            if (due.select_reference)
                told += "reference" + when;
            if (!due.measured.empty())
                told += "fit " + number(due.measured.front()) + " to " +
                        number(due.measured.back()) + when;
            if (!due.room.empty())
                told += std::to_string(due.room.size()) + " of the room from " +
                        number(due.room.front()) + when;
            if (due.release_transmitter)
                told += "release" + when;
        }
        return told;
    }

    void it_measures_between_two_settled_switches()
    {
        calibration_sequence sequence(d_layout, d_settle_s);
        CPPUNIT_ASSERT(!sequence.restart() && !sequence.on_other_frame());
        sequence.request();
        CPPUNIT_ASSERT(sequence.on_other_frame());
        CPPUNIT_ASSERT(!sequence.on_other_frame()); // still on its way when ordered
        CPPUNIT_ASSERT_EQUAL(d_whole, feed(sequence, 500));
        CPPUNIT_ASSERT(!sequence.on_other_frame() && !sequence.restart());
        CPPUNIT_ASSERT_THROW(calibration_sequence(d_layout, -1.0), std::invalid_argument);
    }

    void a_request_waits_for_the_calibration_under_way()
    {
        calibration_sequence sequence(d_layout, d_settle_s);
        sequence.request();
        CPPUNIT_ASSERT(sequence.restart());
        sequence.request();
        CPPUNIT_ASSERT(!sequence.on_other_frame());
        CPPUNIT_ASSERT_EQUAL(d_whole, feed(sequence, 213));
        CPPUNIT_ASSERT(sequence.on_other_frame());
        CPPUNIT_ASSERT_EQUAL(d_whole, feed(sequence, 213));
    }

    void a_restart_begins_an_unfinished_one_again()
    {
        calibration_sequence sequence(d_layout, d_settle_s);
        sequence.request();
        sequence.restart();
        CPPUNIT_ASSERT_EQUAL(std::string("reference at 0, "), feed(sequence, 105));
        CPPUNIT_ASSERT(sequence.restart());
        CPPUNIT_ASSERT_EQUAL(d_whole, feed(sequence, 213));
    }

    void a_replay_needs_no_request()
    {
        calibration_sequence sequence(d_layout, d_settle_s);
        CPPUNIT_ASSERT_EQUAL(d_whole, feed(sequence, 213));
    }

    void the_room_follows_the_reference_and_a_check_is_the_room_alone()
    {
        calibration_sequence sequence(d_layout, d_settle_s, { 4, 3 });
        CPPUNIT_ASSERT(sequence.begin_check() && !sequence.begin_check());
        sequence.request();
        CPPUNIT_ASSERT(!sequence.on_other_frame());
        CPPUNIT_ASSERT_EQUAL(std::string("4 of the room from 1 at 10, release at 10, "),
                             feed(sequence, 300));
        CPPUNIT_ASSERT(sequence.on_other_frame() && !sequence.begin_check());
        CPPUNIT_ASSERT_EQUAL(std::string("reference at 0, fit 102 to 109 at 109, 4 of "
                                         "the room from 212 at 221, release at 221, "),
                             feed(sequence, 300));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_calibration_sequence);

} // namespace gr::drip
