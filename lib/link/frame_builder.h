// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/frame_sequences.h"
#include "link/segments.h"

#include <gnuradio/drip/designer.h>

namespace gr::drip {

//! Makes frames at one sample per symbol, with unit mean power per antenna.
class frame_builder
{
public:
    frame_builder(const frame_layout& layout,
                  const designer_options& design,
                  const constellation& alphabet,
                  std::vector<segment_sender> senders);

    //! A row of zeros in its channel is an absent user, whose data wait.
    drip::designer& designer() { return d_designer; }
    segment_sender& sender(int user);
    int n_users() const { return d_symbols.rows(); }

    //! Whether a data frame can be built.
    bool has_users() const;

    //! n_tx by frame_len; valid until the next call.
    stream_matrix& build(const frame_info& frame);
    //! On the blocks of the latest data frame.
    const design_reports& reports() const { return d_reports; }

private:
    bool is_present(int user) const;
    void write_user_symbols(int user, int64_t frame_number);
    void write_known(const stream_matrix& source, int first, int len, int position);

    stream_context around_body() const;

    frame_layout d_layout;
    drip::designer d_designer;
    uint8_t d_modulation;
    std::vector<segment_sender> d_senders;
    stream_matrix d_pilots;
    stream_matrix d_sounding;
    double d_known_peak = 1.0; //!< of those two after pulse shaping, as a power
    stream_matrix d_symbols;
    stream_matrix d_frame;
    design_reports d_reports;
};

} // namespace gr::drip
