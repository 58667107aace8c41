// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/reflector_detector.h>

namespace gr::drip {

/*!
 * \brief Tells a person who has stopped from a change of the room.
 *
 * Both are echoes without Doppler shift that the learnt room lacks. The person's lies
 * where something of that strength was moving a moment ago.
 */
class stop_memory
{
public:
    enum class verdict : uint8_t { moving, stopped, room };

    explicit stop_memory(double longest_stop_s) : d_longest_stop_s(longest_stop_s) {}

    //! \param elapsed_s since the last call
    std::vector<verdict> judge(const std::vector<detection>& found,
                               const std::vector<bool>& is_moving,
                               double elapsed_s);
    void forget() { d_movers.clear(); }

private:
    struct mover {
        detection last;
        double usual_power_db = 0.0;
        int moving_intervals = 0;
        double stopped_s = 0.0;
        double unseen_s = 0.0;
    };

    mover* claim_nearest(const detection& seen, bool is_moving);

    double d_longest_stop_s;
    std::vector<mover> d_movers;
};

} // namespace gr::drip
