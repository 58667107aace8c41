// SPDX-License-Identifier: GPL-3.0-or-later
// An input says how to damage good messages, part by part. Each goes to its parser, and
// what is accepted goes on to the class behind the port.
#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "fuzz/fuzzing.h"
#include "mac/channel_table.h"
#include "mac/rate_control.h"

#include <gnuradio/drip/sensing_controller.h>

#include <fuzzer/FuzzedDataProvider.h>

#include <cstring>

namespace {

using namespace gr::drip;

class message_damage
{
public:
    explicit message_damage(FuzzedDataProvider& input) : d_input(input) {}

    //! \p good, with any of its parts replaced, dropped or added to.
    pmt::pmt_t of(const pmt::pmt_t& good)
    {
        const auto choice = d_input.ConsumeIntegral<uint8_t>();
        if (choice == 0xFF)
            return anything(0);
        if (choice == 0xFE)
            return pmt::cons(anything(0), good);
        if (pmt::is_pair(good)) {
            if (choice == 0xFD)
                return of(pmt::cdr(good));
            const pmt::pmt_t first = of(pmt::car(good));
            return pmt::cons(first, of(pmt::cdr(good)));
        }
        if (choice < 0xC0)
            return good;
        if (pmt::is_f64vector(good))
            return reals(pmt::length(good));
        return pmt::is_number(good) ? pmt::from_double(real()) : good;
    }

private:
    double real()
    {
        if (d_input.ConsumeBool())
            return d_input.ConsumeIntegral<int16_t>() / 64.0;
        const auto bits = d_input.ConsumeIntegral<uint64_t>();
        double value = 0.0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    }

    pmt::pmt_t reals(size_t length)
    {
        std::vector<double> values(length);
        for (double& each : values)
            each = real();
        return pmt::init_f64vector(length, values);
    }

    pmt::pmt_t anything(int depth)
    {
        const auto length = d_input.ConsumeIntegralInRange<size_t>(0, 70);
        switch (d_input.ConsumeIntegralInRange(0, depth < 4 ? 12 : 9)) {
        case 0:
            return pmt::PMT_NIL;
        case 1:
            return pmt::from_bool(length > 0);
        case 2:
            return pmt::from_long(d_input.ConsumeIntegral<long>());
        case 3:
            return pmt::from_uint64(d_input.ConsumeIntegral<uint64_t>());
        case 4:
            return pmt::from_double(real());
        case 5:
            return pmt::from_complex(real(), 1.0);
        case 6: // short, because symbols are never freed
            return pmt::intern(d_input.ConsumeBytesAsString(length % 3));
        case 7:
            return reals(length);
        case 8:
            return pmt::make_f32vector(length, static_cast<float>(real()));
        case 9:
            return pmt::make_c32vector(length, static_cast<float>(real()));
        case 10:
            return pmt::make_vector(length, anything(depth + 1));
        case 11:
            return pmt::make_tuple(anything(depth + 1), pmt::from_double(0.5));
        default:
            const pmt::pmt_t first = anything(depth + 1);
            return pmt::cons(first, anything(depth + 1));
        }
    }

    FuzzedDataProvider& d_input;
};

//! The state behind the ports, which lasts from message to message.
class message_receivers
{
public:
    explicit message_receivers(FuzzedDataProvider& input) : d_damage(input)
    {
        d_scene.targets.resize(2);
        d_scene.interferers.resize(1);
        d_controller.start();
    }

    void receive(int kind)
    {
        if (kind == 0) {
            const std::vector<cdouble> ones(6, 1.0);
            parse(parse_channel_message,
                  make_channel_message(cmatrix::from(2, 3, ones.data())));
            parse(parse_response_message,
                  make_response_message(channel_response(4, cmatrix(2, 3, 1.0))));
        } else if (kind == 1) {
            const auto merge = [this](auto& m) {
                return parse_scene_message(m, d_scene);
            };
            d_scene = parse(merge, make_scene_message(d_scene)).value_or(d_scene);
        } else if (kind == 2) {
            parse(update_tag::parse, update_tag{ 1.0, 2.0, 3 }.value());
        } else if (kind == 3) {
            parse(parse_frame_tag, write_frame_tag({ 7, frame_kind::data }).dict());
        } else if (kind == 4) {
            parse(calibration_order::parse,
                  calibration_order{ true, { {}, {} } }.message());
        } else if (kind == 5) {
            parse(radio_event::parse, late_burst());
        } else if (kind == 6) {
            receive_report();
        } else {
            receive_detections();
        }
    }

private:
    template <typename Parse>
    std::optional<std::invoke_result_t<Parse, const pmt::pmt_t&>>
    parse(Parse parser, const pmt::pmt_t& good)
    {
        const pmt::pmt_t damaged = d_damage.of(good);
        return accepted([&] { return parser(damaged); });
    }

    static pmt::pmt_t late_burst()
    {
        return pmt::cons(pmt::mp("uhd_async_msg"),
                         dict_writer()
                             .value("event_code", pmt::list1(pmt::mp("time_error")))
                             .value("time_spec", make_time_tag({ 1, 0.5 }))
                             .dict());
    }

    void receive_report()
    {
        const bytes pdu(20, 1);
        frame_header header;
        d_sender.push(pdu.data(), pdu.size());
        d_sender.next(header, 16);
        const user_report good{ 1, { 1.0, 2.0 }, acknowledgement{ 0, 0, 6 } };
        const auto report = parse(user_report::parse, good.message());
        if (report && report->received)
            d_sender.acknowledge(*report->received);
        receive_wideband_report();
    }

    void receive_wideband_report()
    {
        static taps_expander expander([] {
            frame_options frame{ 2, 32 };
            frame.subcarriers = { -3, -2, 1, 2, 7 };
            return frame;
        }());
        const user_report good{ 0,
                                {},
                                acknowledgement(),
                                link_quality{ 20.0, 15.0, true },
                                delay_taps{ { -1, 4 }, cmatrix(2, 2, 1.0) },
                                7U };
        const auto report = parse(user_report::parse, good.message());
        if (report && report->paths)
            accepted([&] {
                channel_table table(1, 10, 2, -300.0);
                table.report(report->user, expander.expand(*report->paths));
                return table.tick();
            });
        if (report && report->quality && report->quality->sinr_db) {
            d_rate.add(*report->quality->sinr_db, report->quality->is_intact);
            require(d_rate.mode().efficiency() > 0.0, "there is always a mode");
        }
        parse(parse_heard_frames, with_heard_frames(make_channel_message(cmatrix(2, 1)),
                                                    { 5U, std::nullopt }));
    }

    void receive_detections()
    {
        detections_message good;
        good.interval = { d_time_s += 0.01, 0.01, 100.0, 1.0 };
        good.detections.resize(2);
        good.detections[0].velocity_mps = 5.0;
        good.detections[1].angle_deg = 40.0;
        const auto found = parse(detections_message::parse, good.message());
        if (!found)
            return;
        const auto lost = accepted(
            [&] { return d_tracker.update(found->detections, found->interval); });
        if (!lost)
            return;
        const auto decision = d_controller.update(d_tracker.tracks(), *lost,
                                                  found->noise_db, found->interval);
        if (decision.scene)
            decision.scene->validate();
    }

    message_damage d_damage;
    scene d_scene;
    arq_sender d_sender{ true, 0 };
    rate_control d_rate;
    tracker d_tracker;
    sensing_controller d_controller{ {} };
    double d_time_s = 0.0;
};

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    message_receivers receivers(input);
    while (input.remaining_bytes() > 0)
        receivers.receive(input.ConsumeIntegralInRange(0, 7));
    return 0;
}
