// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <string>

namespace gr::drip {

//! One of SigMF's complex datatypes. Integers are scaled so that full scale is 1.
class sample_format
{
public:
    //! \throws std::invalid_argument unless it is such as cf32_le, ci16_be or cu8
    explicit sample_format(const std::string& datatype = "cf32_le");

    size_t sample_bytes() const { return 2 * d_part_bytes; }
    //! Whether the bytes are a gr_complex as they stand.
    bool is_native() const;
    void decode(const char* bytes, gr_complex* samples, size_t n_samples) const;

private:
    float decode_part(const char* bytes) const;

    char d_kind = 'f'; //!< f, i or u
    size_t d_part_bytes = 4;
    bool d_is_big_endian = false;
};

} // namespace gr::drip
