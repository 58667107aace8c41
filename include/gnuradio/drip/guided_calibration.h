// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/array.h>
#include <gnuradio/drip/calibration.h>
#include <gnuradio/drip/frame_format.h>

#include <memory>
#include <optional>

namespace gr::drip {

/*!
 * \brief Measures a calibration in steps, between which someone changes the lab.
 *
 * For each step, send burst() once or more, add what came back, and call a `take_`
 * method. The orders are open ports, cables, room; or room, reflectors. The reference is
 * always the difference from the first step, so leakage cannot pass for it.
 *
 * A step that does not show what it should throws std::runtime_error saying what to
 * check. Its captures are dropped, and it may be taken again.
 */
class DRIP_API guided_calibration
{
public:
    //! \param device names the radio in the result
    guided_calibration(const frame_options& frame,
                       const array_geometry& arrays,
                       double freq_hz,
                       const std::string& device = "");
    ~guided_calibration();

    //! A row per transmit channel, with full scale at 1.
    matrix<gr_complex> burst() const;
    /*!
     * \param samples a row per receive channel, from the burst's start to its end
     * \param offset_samples how much later than that start the first was taken
     */
    void add_capture(const matrix<gr_complex>& samples, double offset_samples = 0.0);

    //! The antennas are off their cables.
    void take_open_ports();
    /*!
     * A cable joins two channels, of which one is channel 0. With neither given, a
     * combiner and a splitter join all.
     *
     * \param power_db what the cable will read: it sets the scale of all echoes
     */
    void take_cable(std::optional<int> tx = {},
                    std::optional<int> rx = {},
                    double power_db = 0.0);
    //! The antennas are on, and the room is as it will stay.
    void take_room();
    //! \throws std::invalid_argument for a place that take_reflector would refuse
    void check_reflector(const calibration_reference& place) const;
    //! A reflector stands in that room. Several places average out mutual coupling.
    void take_reflector(const calibration_reference& place);

    //! \throws std::runtime_error if a step is missing
    calibration result() const;
    //! What the result's echoes will not be able to do; empty if they can do everything.
    std::string warning() const;

private:
    class steps;
    std::unique_ptr<steps> d_steps;
};

} // namespace gr::drip
