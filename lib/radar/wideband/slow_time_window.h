// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <vector>

namespace gr::drip {

/*!
 * \brief A Hann window over the frames of an interval, of which only some have a burst.
 *
 * Each burst is weighted by the time that it stands for. So an uneven step leaves low
 * sidelobes within the speeds that remain unambiguous.
 */
struct slow_time_window {
    std::vector<float> weights; //!< per frame; they sum to 1
    int frame_step = 1;      //!< from burst to burst: the median over the window's time
    double noise_gain = 0.0; //!< the sum of the weights' squares

    //! Empty if half of the window lies in gaps that no step explains.
    static std::optional<slow_time_window> over(const std::vector<bool>& has_burst);
};

} // namespace gr::drip
