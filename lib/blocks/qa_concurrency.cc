// SPDX-License-Identifier: GPL-3.0-or-later
// Uses the library from several threads at once, chiefly for the sanitizers to watch.
#include "blocks/messages/link_messages.h"
#include "blocks/support/message_backlog.h"
#include "blocks/support/stream_ports.h"
#include "testing/flowgraph_rig.h"

#include <gnuradio/drip/aclr_meter.h>
#include <gnuradio/drip/channel_collector.h>
#include <gnuradio/drip/channel_source.h>
#include <gnuradio/drip/frame_receiver.h>
#include <gnuradio/drip/frame_transmitter.h>
#include <gnuradio/drip/gaussian_noise.h>
#include <gnuradio/drip/hpa.h>
#include <gnuradio/drip/link_meter.h>
#include <gnuradio/drip/multiuser_channel.h>
#include <gnuradio/drip/papr_meter.h>
#include <gnuradio/drip/radar_detector.h>
#include <gnuradio/drip/radar_frontend.h>
#include <gnuradio/drip/radar_scene.h>
#include <gnuradio/drip/radar_tracker.h>
#include <gnuradio/drip/receive_beamformer.h>
#include <gnuradio/drip/scene_source.h>
#include <gnuradio/drip/sequence_generator.h>
#include <gnuradio/drip/sigmf_player.h>
#include <gnuradio/drip/sigmf_recorder.h>
#include <gnuradio/drip/sinr_estimator.h>
#include <gnuradio/drip/user_equalizer.h>

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/vector_source.h>

#include <cppunit/extensions/HelperMacros.h>

#include <filesystem>

namespace gr::drip {

//! Noise, with the time tag that a radio gives when it starts.
class noisy_radio : public sync_block
{
public:
    noisy_radio() : sync_block("noisy_radio", complex_ports(0), complex_ports(1)) {}

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        if (nitems_written(0) == 0)
            add_item_tag(0, 0, tag_keys::rx_time(), make_time_tag({}));
        auto* out = static_cast<gr_complex*>(output_items[0]);
        std::fill_n(out, noutput_items, 0.0F);
        d_noise.add(out, noutput_items, 1.0);
        return noutput_items;
    }

private:
    gaussian_noise d_noise{ 2 };
};

class qa_concurrency : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_concurrency);
    CPPUNIT_TEST(threads_do_not_change_a_design);
    CPPUNIT_TEST(the_simulation_blocks_run_while_disturbed);
    CPPUNIT_TEST(the_link_blocks_run_while_disturbed);
    CPPUNIT_TEST(a_flood_is_bounded_and_starves_nothing);
    CPPUNIT_TEST_SUITE_END();

    static constexpr int n_antennas = 2;

    static std::vector<gr_complex> noise(size_t count)
    {
        std::vector<gr_complex> samples(count);
        gaussian_noise(1).add(samples.data(), count, 1.0);
        return samples;
    }

    static cmatrix channel(int step)
    {
        return { 1, n_antennas, { 1.0, 0.1 * (step % 7) } };
    }

    static scene world(int step)
    {
        return { { { { 10.0 + step % 5, 0.0, 300.0, 10.0 }, 20.0 } }, { { -50.0 } } };
    }

    static designer_options design(int block_len)
    {
        designer_options options;
        options.n_tx = options.n_rx = n_antennas;
        options.block_len = block_len;
        options.threads = 3;
        return options;
    }

    static radar_options radar(int block_len)
    {
        radar_options options;
        options.n_tx = options.n_rx = n_antennas;
        options.block_len = block_len;
        return options;
    }

    static std::vector<gr_complex> designed(designer_options options, int threads)
    {
        options.threads = threads;
        designer made(options);
        made.set_channel(channel(1));
        made.set_scene(world(0));
        return made.design(noise(size_t{ options.method == "fast" ? 700U : 3U } * 4)).x;
    }

    void threads_do_not_change_a_design()
    {
        std::vector<designer_options> cases(8, design(4));
        cases[1].pulse = pulse{ 2, 0.25 };
        cases[2].papr_mode = "per_antenna";
        cases[3].objective = "zf_distance";
        size_t next = 4;
        for (const char* method : { "bccd", "srip", "bnb", "sqr_bs" }) {
            cases[next].gain = 0.3;
            cases[next++].method = method;
        }
        for (const designer_options& options : cases)
            CPPUNIT_ASSERT_MESSAGE(options.method,
                                   designed(options, 1) == designed(options, 3));
    }

    void the_simulation_blocks_run_while_disturbed()
    {
        designer_options shaped = design(16);
        shaped.pulse = pulse{ 2, 0.25 };
        shaped.papr_db = 5.0;
        downlink_options downlink;
        downlink.n_users = 1;
        downlink.n_tx = n_antennas;
        const auto symbols = blocks::vector_source_c::make(noise(999), true);
        const auto generator = sequence_generator::make(1, shaped, 50);
        const auto amplifiers = hpa::make(n_antennas, {}, 500);
        const auto air = multiuser_channel::make(downlink);
        const auto equalizer = user_equalizer::make(1, "zf", 0.0, 1.0);
        const auto evm = link_meter::make(1, "qpsk", 500);
        const auto papr = papr_meter::make(n_antennas, 16, 500);
        const auto aclr = aclr_meter::make(n_antennas, {}, 2048);
        const auto echoes = radar_scene::make(radar(16), world(0), 1);
        const auto beams = receive_beamformer::make(1, radar(16), world(0), true);
        const auto sinr = sinr_estimator::make(1, radar(16), world(0), true, 512);
        const auto channels = channel_source::make({ channel(0), channel(1) }, true);
        const auto scenes = scene_source::make(world(0));

        flowgraph_rig rig;
        rig.wire({ { symbols, 1 } }, generator);
        rig.wire({ { generator, n_antennas } }, amplifiers);
        for (const block_sptr& each : std::vector<block_sptr>{ air, papr, aclr, echoes })
            rig.wire({ { amplifiers, n_antennas } }, each);
        rig.wire({ { air, 1 } }, equalizer);
        rig.wire({ { equalizer, 1 }, { equalizer, 1 } }, evm);
        for (const block_sptr& each : std::vector<block_sptr>{ beams, sinr })
            rig.wire({ { echoes, n_antennas }, { amplifiers, n_antennas } }, each);
        rig.wire({ { beams, 1 } }, blocks::null_sink::make(sizeof(gr_complex)));
        rig.link(channels, "channel", air);
        rig.link(air, "channel", generator);
        rig.link(scenes, "scene", echoes);
        rig.link(echoes, "scene", generator);

        rig.run_disturbed([&](int step) {
            const auto set_scene = [&](auto... each) {
                (each->set_scene(world(step)), ...);
            };
            set_scene(generator, air, echoes, beams, sinr, scenes);
            generator->set_channel(channel(step));
            generator->set_papr_db(5.0 + step % 2);
            generator->set_epsilon(1.0 + step % 2);
            generator->set_gain(step % 4 ? std::optional(0.2) : std::nullopt);
            generator->set_metrics_interval(step % 9);
            amplifiers->set_level_db(3.0 + step % 3);
            air->set_channel(channel(step));
            air->set_snr_db(20.0 + step % 3);
            air->set_fade_len(5000 + step % 3);
            equalizer->set_method(step % 2 ? "zf" : "mmse");
            equalizer->set_noise_power(air->noise_power());
            channels->set_channels({ air->channel() });
            const auto read = [](auto... each) {
                ((each->reading(), each->reset()), ...);
            };
            read(evm, papr, aclr, sinr);
            generator->post(ports::cmd(), dict_writer().number("epsilon", 1.5).dict());
            sinr->post(ports::scene(), make_scene_message(echoes->scene()));
        });
        CPPUNIT_ASSERT_EQUAL(uint64_t{ 0 }, generator->bad_blocks());
        CPPUNIT_ASSERT(generator->bad_messages() > 0);
    }

    void the_link_blocks_run_while_disturbed()
    {
        std::string folder = std::filesystem::temp_directory_path() / "drip-XXXXXX";
        CPPUNIT_ASSERT(mkdtemp(folder.data()));
        const frame_options frame{ n_antennas, 32, 512 };
        transmitter_options sending;
        sending.n_users = 1;
        sending.start_time_s = 0.0;
        frontend_options receiving;
        receiving.n_rx = n_antennas;
        receiving.calibrate_at_start = false;
        detector_options search{ radar(32) };
        search.interval_len = 4 * frame.frame_len;
        search.max_delay_samples = 256;
        const auto transmitter = frame_transmitter::make(frame, design(32), sending);
        const auto user = frame_receiver::make(frame, 0);
        const auto collector = channel_collector::make(1, n_antennas);
        const auto radio = gnuradio::make_block_sptr<noisy_radio>();
        const auto frontend = radar_frontend::make(frame, receiving);
        const auto detector = radar_detector::make(search, frame);
        const auto tracker = radar_tracker::make({}, {}, 4);
        const auto recorder =
            sigmf_recorder::make(folder + "/sent", n_antennas, 1e6, 1e9, "");

        flowgraph_rig rig;
        rig.wire({ { transmitter, 1 } }, user);
        rig.wire({ { transmitter, 1, 1 } }, blocks::null_sink::make(sizeof(gr_complex)));
        rig.wire({ { radio, 1 }, { radio, 1 }, { transmitter, 1, n_antennas } },
                 frontend);
        rig.wire({ { transmitter, 1, n_antennas } }, recorder);
        rig.wire({ { frontend, 2 * n_antennas } }, detector);
        rig.link(user, "reports", transmitter);
        rig.link(user, "reports", collector);
        rig.link(transmitter, "frames", collector);
        rig.link(collector, "channel", transmitter);
        rig.link(detector, "detections", tracker);
        rig.link(tracker, "scene", transmitter);

        rig.run_disturbed(
            [&](int step) {
                transmitter->send(0, { 1, 2, 3 });
                transmitter->set_scene(world(step));
                transmitter->set_papr_db(3.0 + step % 2);
                transmitter->set_epsilon(1.5 + step % 2);
                transmitter->set_gain(std::nullopt);
                transmitter->sound(step % 50 == 0);
                detector->set_false_alarm_probability(step % 2 ? 1e-6 : 1e-7);
                tracker->set_min_sinr_db(step % 9);
                tracker->set_angle_tolerance_deg(step % 2);
                tracker->set_speed_threshold_mps(1.0 + step % 2);
                const auto read = [](auto... each) { (each->reading(), ...); };
                read(transmitter, user, frontend, detector, tracker);
                collector->present();
                frontend->calibration();
                recorder->error();
            },
            [&] { return user->reading().pdus > 0 && tracker->reading().intervals > 3; });

        const auto player = sigmf_player::make(folder + "/sent", n_antennas);
        flowgraph_rig replay;
        replay.wire({ { player, 1 } },
                    blocks::null_sink::make(n_antennas * sizeof(gr_complex)));
        replay.graph().run();
        std::filesystem::remove_all(folder);
        CPPUNIT_ASSERT(player->nitems_written(0) >= recorder->nitems_read(0));
    }

    // A scene message takes far longer to handle than to post, so the queue never
    // empties.
    void a_flood_is_bounded_and_starves_nothing()
    {
        const auto echoes = radar_scene::make(radar(16), world(0), 1);
        const auto source = blocks::vector_source_c::make(noise(999), true);
        flowgraph_rig rig;
        rig.wire({ { source, 1 }, { source, 1 } }, echoes);
        rig.wire({ { echoes, n_antennas } }, blocks::null_sink::make(sizeof(gr_complex)));
        const pmt::pmt_t old = make_scene_message(world(1));
        rig.graph().start(64);
        {
            // Taking a message off GNU Radio's queue costs as much as posting it, so no
            // block outruns a sender that does nothing else. This one rests half the
            // time.
            const repeating_thread flood([&](int) {
                const auto began = std::chrono::steady_clock::now();
                for (int i = 0; i < 1000; ++i)
                    echoes->post(ports::scene(), old);
                std::this_thread::sleep_for(std::chrono::steady_clock::now() - began);
            });
            wait_until([&] { return echoes->bad_messages() > message_backlog::slice; });
            const uint64_t before = rig.items_read(echoes);
            wait_until([&] { return rig.items_read(echoes) > before + 256; });
            rig.graph().stop();
            rig.graph().wait();
        }
        rig.graph().start(64);
        echoes->post(ports::scene(), make_scene_message(world(2)));
        wait_until([&] { return echoes->scene().targets[0].angle_deg == 12.0; });
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_concurrency);

} // namespace gr::drip
