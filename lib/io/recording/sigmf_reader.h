// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/sigmf_files.h"
#include "io/recording/sigmf_location.h"

#include <vector>

namespace gr::drip {

//! Reads a recording's items, each a sample of every channel, from first to last.
class sigmf_reader
{
public:
    //! \param path see locate_sigmf
    //! \throws std::invalid_argument naming the file and the cause
    sigmf_reader(const std::string& path, int n_channels);

    const sigmf_index& index() const { return d_index; }
    //! Returns how many it read, which is 0 at the end.
    size_t read(gr_complex* items, size_t n_items);
    //! Names the file and what it lacks, as far as is known. Empty if it is whole.
    std::string shortfall() const;

private:
    size_t item_bytes() const { return d_n_channels * d_index.format.sample_bytes(); }

    size_t d_n_channels;
    sigmf_index d_index;
    std::string d_name;
    std::ifstream d_data;
    std::vector<char> d_encoded;
    uint64_t d_expected = 0;
    uint64_t d_present = 0;
    uint64_t d_position = 0;
};

} // namespace gr::drip
