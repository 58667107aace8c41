// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/device_time.h"
#include "io/recording/sample_format.h"

#include <gnuradio/drip/frame_format.h>
#include <gnuradio/gr_complex.h>

#include <fstream>
#include <map>
#include <optional>

// SigMF recordings of interleaved channels. docs/drip.sigmf-ext.md describes our fields.
namespace gr::drip {

constexpr size_t most_sigmf_metadata_bytes = 256 << 20;

//! \p path without its .sigmf-meta or .sigmf-data.
std::string sigmf_base(const std::string& path);

//! Writes cf32_le. Throws std::runtime_error, naming the file, when it cannot write.
class sigmf_writer
{
public:
    sigmf_writer(const std::string& path,
                 int n_channels,
                 double samp_rate,
                 double freq_hz,
                 const std::string& description);

    void write(const gr_complex* items, size_t n_items);
    // These three describe the next item written.
    void mark_time(const device_time& time);
    void mark_frame(const frame_info& frame, int n_items);
    //! \param settings a JSON object
    void mark_settings(const std::string& settings);
    //! Makes the metadata cover all that was written. Throws after that, too, if it is
    //! full.
    void commit();

private:
    struct capture {
        std::optional<device_time> time;
        std::string datetime; //!< of the host, once the first sample has come
    };

    void annotate(const std::string& fields);

    std::string d_base;
    int d_n_channels;
    double d_freq_hz;
    std::string d_global_fields;
    std::ofstream d_data;
    uint64_t d_written = 0;
    std::map<uint64_t, capture> d_captures;
    std::string d_annotations;
};

struct recorded_frame : frame_info {
    int64_t length = 0;
};

//! What the metadata says, by item.
struct sigmf_index {
    sample_format format;
    std::optional<uint64_t> described_items; //!< only our recorder tells
    uint64_t annotated_items = 0;            //!< up to the end of the last annotation
    std::map<uint64_t, device_time> times;
    std::map<uint64_t, recorded_frame> frames;
};

//! \throws std::invalid_argument naming the cause
sigmf_index parse_sigmf(const std::string& metadata, int n_channels);

} // namespace gr::drip
