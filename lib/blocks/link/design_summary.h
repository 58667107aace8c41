// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages/messages.h"
#include "mac/floor_control.h"

#include <gnuradio/drip/designer.h>
#include <gnuradio/logger.h>

namespace gr::drip {

//! Gathers block reports into the fields of a `metrics` message.
class design_summary
{
public:
    void add(const design_reports& reports, size_t first, size_t count);
    size_t n_blocks() const { return d_blocks; }
    dict_writer fields() const;

private:
    size_t d_blocks = 0;
    size_t d_feasible = 0;
    double d_mui = 0.0;
    double d_symbol_energy = 0.0;
    float d_papr = 0.0F;
    float d_antenna_papr = 0.0F;
    float d_shaped_papr = 0.0F;
    float d_similarity = 0.0F;
    size_t d_sinr_blocks = 0; //!< since the number of targets last changed
    std::vector<double> d_sinr_sum;
    std::vector<float> d_sinr_least;
};

//! Says once that the PAPR limit is too low for the pulse.
class peak_warning
{
public:
    void check(const design_reports& reports, gr::logger& logger);

private:
    bool d_said = false;
};

//! Says when the floors go out of reach, ever more seldom, and once that epsilon gave
//! way.
class limit_warnings
{
public:
    void
    check(const design_reports& reports, const floor_reach& reach, gr::logger& logger);

private:
    int d_frames_out_of_reach = 0;
    uint64_t d_spells = 0;
    bool d_said_similarity = false;
};

size_t count_blocks(const design_reports& reports, design_status status);

//! The first, second, fourth and so on, so that a lasting fault does not flood the log.
inline bool is_worth_logging(uint64_t count) { return (count & (count - 1)) == 0; }

} // namespace gr::drip
