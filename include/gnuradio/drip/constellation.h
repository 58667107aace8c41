// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/api.h>
#include <gnuradio/gr_complex.h>

#include <string>
#include <vector>

namespace gr::drip {

//! A Gray-coded PSK or square QAM alphabet of unit mean power.
class DRIP_API constellation
{
public:
    /*!
     * \param name bpsk, qpsk, 8psk, 16psk, 32psk, 64psk, 16qam, 64qam or 256qam; also
     *             as people write them ("16-QAM", "QAM16")
     * \throws std::invalid_argument listing the known names
     */
    explicit constellation(const std::string& name);

    const std::string& name() const { return d_name; } //!< in the spelling above
    int bits_per_symbol() const { return d_bits; }
    //! The point of each bit pattern.
    const std::vector<gr_complex>& points() const { return d_points; }
    //! The bit pattern of the nearest point, in constant time. Safe on NaN.
    unsigned decide(gr_complex sample) const;

private:
    std::string d_name;
    int d_bits = 0;
    bool d_square = false;
    float d_step = 1.0F; //!< between neighbours: distance on a grid, angle on a ring
    std::vector<gr_complex> d_points;
};

} // namespace gr::drip
