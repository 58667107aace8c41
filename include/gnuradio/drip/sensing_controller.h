// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/tracker.h>

namespace gr::drip {

struct DRIP_API controller_options {
    double min_sinr_db = no_floor_db; //!< the floor of every target
    double angle_tolerance_deg = 0.0; //!< the floor holds this far to either side
    int initial_intervals = 3;        //!< of sounding, at the start
    double sounding_period_s = 1.0;   //!< one interval of sounding this often; 0 never
    bool sound_after_loss = true;     //!< a lost target asks for one too

    //! No sounding: every wideband burst has pilots that reach all directions.
    static controller_options for_room();

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

enum class sensing_phase : uint8_t {
    initial,    //!< sounding; the designer is told nothing yet
    closed_loop //!< the designer follows the tracks
};

DRIP_API const char* to_string(sensing_phase phase);

struct controller_decision {
    std::optional<drip::scene> scene; //!< for the designer
    int sounding_intervals = 0;       //!< to ask of the transmitter now
};

//! Decides what the designer is told, and when the transmitter sounds the scene.
class DRIP_API sensing_controller
{
public:
    explicit sensing_controller(const controller_options& options = {});

    //! Begins the initial phase.
    controller_decision start();
    //! \param lost the tracks that the tracker has just dropped
    controller_decision update(const std::vector<track>& tracks,
                               const std::vector<track>& lost,
                               double noise_db,
                               const interval_info& interval);

    sensing_phase phase() const { return d_phase; }
    const controller_options& options() const { return d_options; }
    void set_min_sinr_db(double min_sinr_db);
    void set_angle_tolerance_deg(double tolerance_deg);

private:
    drip::scene scene_of(const std::vector<track>& tracks,
                         double noise_db,
                         const interval_info& interval) const;

    controller_options d_options;
    sensing_phase d_phase = sensing_phase::initial;
    std::optional<double> d_sounded_s; //!< when the latest sounding began
    bool d_loss_pending = false;
};

} // namespace gr::drip
