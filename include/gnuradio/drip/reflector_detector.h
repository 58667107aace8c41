// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/drip/mvdr_beamformer.h>

#include <functional>
#include <memory>

namespace gr::drip {

//! samp_rate is that of the streams: behind a radar front end, the symbol rate.
struct DRIP_API detector_options : radar_options {
    int interval_len = 16384;    //!< samples per coherent interval
    int frame_len = 0;           //!< after which pilots repeat; 0 if there are none
    double max_range_m = 0.0;    //!< searched up to here; 0 is 32 range cells
    double max_speed_mps = 50.0; //!< searched in both directions
    //! Per cell of the search grid; see detector_coverage::n_cells.
    double false_alarm_probability = 1e-7;
    //! What lies this far under a reflector, in its cell, counts as its model's error.
    double dynamic_range_db = 30.0;
    //! The most expected from any transmit to any receive channel. A static echo at zero
    //! range is a reflector only if it is stronger.
    double leakage_db = -20.0;
    int max_detections = 16;

    //! \throws std::invalid_argument naming the first value out of range
    void validate() const;
};

//! What a detector's settings let it see.
struct detector_coverage {
    double range_cell_m = 0.0;
    double speed_cell_mps = 0.0;
    double max_range_m = 0.0;
    double max_speed_mps = 0.0;
    //! The reference alone repeats after this range.
    double reference_range_m = 0.0;
    //! Up to here, the rest of the waveform tells an echo from those repetitions.
    double unambiguous_range_m = 0.0;
    double unambiguous_speed_mps = 0.0;
    size_t n_cells = 0; //!< tested per interval: two per resolution cell on each axis

    // The sector searched, and the width of a beam straight ahead.
    double min_angle_deg = -90.0;
    double max_angle_deg = 90.0;
    double angle_cell_deg = 0.0; //!< 0 from the narrowband detector

    //! Above 1, only one frame in this many came. That lowers a wideband detector's
    //! unambiguous speed, and widens a narrowband detector's speed cell.
    int frame_step = 1;
};

//! A reflector in one interval.
struct detection : reflector {
    double snr_db = 0.0;  //!< over the whole interval
    double sinr_db = 0.0; //!< of one block behind the MVDR beamformer, on average
    // Standard deviations, from the fit's Cramer-Rao bound.
    double angle_std_deg = 0.0;
    double range_std_m = 0.0;
    double velocity_std_mps = 0.0;

    // From the wideband detector alone.
    bool is_static = false;     //!< a part of the learnt room
    bool among_bounces = false; //!< walls have been returning echoes, so it may be one
    //! Added to power_db for the designer, whose scene has one noise level and no memory:
    //! what is left of a static echo, or the noise that a mover's cell has less or more.
    double scene_offset_db = 0.0;
    //! A mover's power over the noise, from -max_speed_mps to max_speed_mps.
    std::vector<float> micro_doppler_db = {};
};

struct detection_report {
    std::vector<detection> detections; //!< strongest first
    double noise_db = 0.0;             //!< as a scene states it
    bool valid = false; //!< false if nothing was sent, or a sample was not finite
};

//! Maps in dB over the noise, from range 0 to max_range_m down the rows.
struct radar_picture {
    matrix<float> range_doppler_db;    //!< columns from -max_speed_mps to max_speed_mps
    matrix<float> range_angle_db;      //!< columns from -90 to 90 degrees
    std::vector<float> beampattern_db; //!< as sent, in dB over isotropic, likewise
};

//! Samples [first, first + len) of an interval.
struct sample_span {
    int first = 0;
    int len = 0;
};

/*!
 * \brief Finds the reflectors in one coherent interval, from what was sent and received.
 *
 * A CFAR test picks the highest cell of a range-Doppler-angle map. All reflectors so far
 * are then fitted jointly by maximum likelihood and subtracted from the samples, with
 * their sidelobes and ambiguities, until no cell passes. docs/sensing.md has the details.
 */
class DRIP_API reflector_detector
{
public:
    explicit reflector_detector(const detector_options& options);
    ~reflector_detector();
    reflector_detector(reflector_detector&&) noexcept;
    reflector_detector& operator=(reflector_detector&&) noexcept;

    /*!
     * The fit starts from the last call's reflectors, which must pass the test again.
     *
     * \param received n_rx by interval_len
     * \param sent n_tx rows that end at the same instant and may begin earlier; silence
     *        is taken to lie before them
     * \param designed the runs of whole blocks that SINR and beampattern cover; empty is
     *        everything
     * \param give_up asked between the steps of the search; true ends it with a report
     *        that is not valid
     */
    detection_report detect(const matrix<gr_complex>& received,
                            const matrix<gr_complex>& sent,
                            const std::vector<sample_span>& designed = {},
                            const std::function<bool()>& give_up = {});
    //! The next interval starts from nothing.
    void forget();
    //! The last interval: what the fit left, with each reflector drawn without sidelobes.
    radar_picture picture() const;

    const detector_coverage& coverage() const;
    void set_false_alarm_probability(double probability);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::drip
