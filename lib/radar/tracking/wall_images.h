// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/tracker.h>

namespace gr::drip {

/*!
 * \brief Whether \p seen could be \p person once more, by way of a flat wall.
 *
 * Two such echoes look direct to the arrays. One goes by the wall both ways, and shows
 * the person's mirror image, much weaker. The other goes by it one way, at an angle too
 * near the person's to resolve, and seems to lie half-way to that image. Either place
 * fixes the wall, and with it the speed that the echo must have.
 */
bool could_be_image_of(const detection& seen,
                       const track& person,
                       const interval_info& interval);

} // namespace gr::drip
