// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/radar_tracker.h>

#include "blocks/messages/link_messages.h"
#include "blocks/messages/sensing_messages.h"
#include "blocks/support/message_guard.h"
#include "core/checks.h"

#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::drip {

class radar_tracker_impl : public radar_tracker
{
public:
    radar_tracker_impl(const tracker_options& tracking,
                       const controller_options& control,
                       int interval_frames)
        : block(
              "radar_tracker", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_interval_frames(check_count("interval_frames", interval_frames, 1, 1 << 16)),
          d_tracker(tracking),
          d_controller(control)
    {
        for (const auto& port :
             { ports::scene(), ports::sound(), ports::tracks(), ports::picture() })
            message_port_register_out(port);
        d_guard.listen(*this, d_logger, ports::detections(),
                       [this](const pmt::pmt_t& message) {
                           on_detections(detections_message::parse(message));
                       });
        d_guard.listen(*this, d_logger, ports::pin(),
                       [this](const pmt::pmt_t& message) { on_pin(message); });
    }

    bool start() override
    {
        d_guard.start(*this);
        const std::lock_guard lock(d_mutex);
        carry_out(d_controller.start());
        return block::start();
    }

    void pin(int id, const std::string& kind) override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.pin(id, parse_pin(kind));
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.clear();
        scene empty;
        if (d_reading.intervals > 0)
            empty.noise_db = d_reading.noise_db;
        message_port_pub(ports::scene(), make_scene_message(empty));
    }

    void set_min_sinr_db(double min_sinr_db) override
    {
        const std::lock_guard lock(d_mutex);
        d_controller.set_min_sinr_db(min_sinr_db);
    }

    void set_angle_tolerance_deg(double tolerance_deg) override
    {
        const std::lock_guard lock(d_mutex);
        d_controller.set_angle_tolerance_deg(tolerance_deg);
    }

    void set_speed_threshold_mps(double speed_mps) override
    {
        const std::lock_guard lock(d_mutex);
        d_tracker.set_speed_threshold_mps(speed_mps);
    }

    tracker_reading reading() const override
    {
        const std::lock_guard lock(d_mutex);
        tracker_reading now = d_reading;
        now.phase = to_string(d_controller.phase());
        now.tracks = d_tracker.tracks();
        return now;
    }

    uint64_t bad_messages() const override { return d_guard.dropped(); }

private:
    void on_pin(const pmt::pmt_t& message)
    {
        const dict_reader dict(message);
        dict.allow_only({ "id", "kind" });
        const auto kind = dict.find("kind");
        if (!kind || !pmt::is_symbol(*kind))
            throw std::invalid_argument(
                "kind must be the symbol target, clutter or auto");
        pin(dict.required_count("id", 1, INT32_MAX), pmt::symbol_to_string(*kind));
    }

    void on_detections(const detections_message& found)
    {
        const std::lock_guard lock(d_mutex);
        const bool was_searched = found.missed_intervals == 0;
        const std::vector<track> lost =
            was_searched ? d_tracker.update(found.detections, found.interval)
                         : d_tracker.coast(found.interval, found.missed_intervals);
        const std::vector<track> tracks = d_tracker.tracks();
        carry_out(d_controller.update(tracks, lost, found.noise_db, found.interval));
        d_reading.intervals += was_searched;
        d_reading.missed_intervals += found.missed_intervals;
        d_reading.lost_tracks += lost.size();
        d_reading.time_s = found.interval.time_s;
        d_reading.noise_db = found.noise_db;

        dict_writer fields = write_tracks(tracks, found);
        fields.number("time_s", found.interval.time_s)
            .number("noise_db", found.noise_db)
            .number("min_sinr_db", d_controller.options().min_sinr_db)
            .number("angle_tolerance_deg", d_controller.options().angle_tolerance_deg)
            .count("sounding", found.sounding)
            .value("phase", pmt::intern(to_string(d_controller.phase())));
        message_port_pub(ports::tracks(), fields.dict());
        if (found.picture)
            message_port_pub(ports::picture(),
                             fields.value("maps", *found.picture).dict());
    }

    void carry_out(const controller_decision& decision)
    {
        if (decision.scene)
            message_port_pub(ports::scene(), make_scene_message(*decision.scene));
        if (decision.sounding_intervals == 0)
            return;
        ++d_reading.soundings;
        const int frames = decision.sounding_intervals * d_interval_frames;
        message_port_pub(ports::sound(), dict_writer().count("frames", frames).dict());
    }

    const int d_interval_frames;
    message_guard d_guard;
    mutable std::mutex d_mutex;
    tracker d_tracker;
    sensing_controller d_controller;
    tracker_reading d_reading;
};

radar_tracker::sptr radar_tracker::make(const tracker_options& tracking,
                                        const controller_options& control,
                                        int interval_frames)
{
    return gnuradio::make_block_sptr<radar_tracker_impl>(tracking, control,
                                                         interval_frames);
}

} // namespace gr::drip
