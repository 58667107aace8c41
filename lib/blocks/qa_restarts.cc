// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing/flowgraph_rig.h"

#include <gnuradio/drip/channel_collector.h>
#include <gnuradio/drip/scene_source.h>

#include <cppunit/extensions/HelperMacros.h>

namespace gr::drip {

class qa_restarts : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_restarts);
    CPPUNIT_TEST(an_outside_thread_posts_through_many_starts);
    CPPUNIT_TEST(a_value_set_while_stopped_waits_for_the_start);
    CPPUNIT_TEST_SUITE_END();

    // As the USRP Sink's event thread does, only far more often. The messages go to a
    // port that counts them, since a scene is no report.
    void an_outside_thread_posts_through_many_starts()
    {
        const auto source = scene_source::make({});
        const auto listener = channel_collector::make(1, 1);
        listener->set_log_level("off");
        flowgraph_rig rig;
        rig.graph().msg_connect(source, "scene", listener, "reports");
        const pmt::pmt_t system = pmt::mp("system");
        const pmt::pmt_t not_done = pmt::cons(pmt::mp("done"), pmt::from_long(0));
        constexpr uint64_t n_starts = 300;
        for (uint64_t start = 0; start < n_starts; ++start) {
            {
                std::atomic<bool> is_posting{ false };
                const repeating_thread outside([&](int) {
                    listener->post(system, not_done);
                    is_posting = true;
                });
                while (!is_posting)
                    std::this_thread::yield();
                rig.graph().start();
                rig.graph().lock();
            }
            rig.graph().unlock();
            wait_until([&] { return listener->bad_messages() == 2 * (start + 1); });
            rig.graph().stop();
            rig.graph().wait();
        }
    }

    void a_value_set_while_stopped_waits_for_the_start()
    {
        const auto source = scene_source::make({});
        const auto listener = channel_collector::make(1, 1);
        listener->set_log_level("off");
        flowgraph_rig rig;
        rig.graph().msg_connect(source, "scene", listener, "reports");
        rig.graph().start();
        source->set_scene({});
        wait_until([&] { return listener->bad_messages() == 2; });
        rig.graph().stop();
        rig.graph().wait();
        source->set_scene({});
        CPPUNIT_ASSERT_EQUAL(size_t{ 0 }, listener->nmsgs(pmt::mp("reports")));
        rig.graph().start();
        wait_until([&] { return listener->bad_messages() == 3; });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_restarts);

} // namespace gr::drip
