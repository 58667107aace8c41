// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/usrp/conditions.h"

#include <gnuradio/drip/scenario.h>

#include <functional>

namespace gr::drip::sim {

//! Something done to the lab, the radio or the host, such as "phase_jump:rx:1:90@2.5".
struct lab_command {
    //! \throws std::invalid_argument naming the command and the cause
    lab_command(const std::string& written, const scenario& played);

    //! Whether it acts on the host, and leaves the lab as it was.
    bool is_passing() const { return !change; }

    std::string text;
    std::optional<double> at_s; //!< device time; empty is at once
    std::function<void(conditions&)> change;
    double stall_s = 0.0;
    bool overflows = false;
};

//! A file of commands, one to a line, that grows while the device is open.
class control_file
{
public:
    //! Makes the file if there is none. \throws std::invalid_argument naming the cause
    explicit control_file(const std::string& path);
    ~control_file();
    control_file(const control_file&) = delete;
    control_file& operator=(const control_file&) = delete;

    //! The lines added since the last call, without blank ones and comments. Only on the
    //! first call does a last line count that has no end, as editors leave it.
    std::vector<std::string> new_lines();

private:
    int d_file;
    int64_t d_offset = 0;
    std::string d_unfinished;
    bool d_is_first_call = true;
};

} // namespace gr::drip::sim
