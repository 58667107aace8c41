// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::drip {

//! A file, or a member of an archive.
struct file_span {
    std::string name; //!< for messages
    std::string path;
    uint64_t offset = 0;
    uint64_t size = 0; //!< the bytes that are there
    uint64_t cut = 0;  //!< those that an archive lists beyond its own end
};

struct sigmf_location {
    file_span metadata;
    file_span data;
};

/*!
 * \param path either file of a pair, or their common stem; or an archive, as take.sigmf,
 *             or take.sigmf/radar if it holds several recordings
 * \throws std::invalid_argument naming the file and the cause
 */
sigmf_location locate_sigmf(const std::string& path);

} // namespace gr::drip
