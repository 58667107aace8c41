// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/scene.h>

namespace gr::drip {

//! Publishes a scene on `scene`, at the start and whenever it is set.
class DRIP_API scene_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<scene_source>;

    static sptr make(const drip::scene& scene);

    virtual void set_scene(const drip::scene& scene) = 0;
};

} // namespace gr::drip
