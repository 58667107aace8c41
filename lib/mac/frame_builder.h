// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mac/arq.h"
#include "mac/precoder.h"
#include "phy/frame_codec.h"
#include "phy/waveform.h"

namespace gr::drip {

//! One user's part in a data frame.
struct user_share {
    int user = 0;
    link_mode mode;
};

//! Makes frames at one sample per symbol, with unit mean power per antenna.
class frame_builder
{
public:
    frame_builder(const frame_layout& layout,
                  const designer_options& design,
                  std::vector<arq_sender> senders);

    drip::precoder& precoder() { return d_precoder; }
    arq_sender& sender(int user);
    int n_users() const { return static_cast<int>(d_senders.size()); }
    //! Payloads sent again, to all users.
    uint64_t repeats() const;

    /*!
     * \brief Takes the next data frame's payloads from the senders.
     *
     * \param shares one for each row of the precoder's channel. An absent user's data
     * wait.
     */
    void load(int64_t frame_number, const std::vector<user_share>& shares);
    /*!
     * It does not touch the senders, so they need no lock meanwhile.
     * \return n_tx by sent_len(); valid until the next call
     * \throws design_failure
     */
    stream_matrix& build(frame_kind kind);

    // Of the latest data frame.
    const design_reports& reports() const { return d_reports; }
    //! Its highest power, between the samples too.
    double peak() { return d_assembler->body_peak(); }

private:
    void write_symbols(const frame_header& header, bytes payload, gr_complex* row);

    frame_layout d_layout;
    drip::precoder d_precoder;
    std::vector<arq_sender> d_senders;
    frame_codec d_codec;
    std::unique_ptr<frame_assembler> d_assembler;
    //! By user, and by whether the header is coded.
    std::map<std::pair<int, bool>, symbol_map> d_maps;
    stream_matrix d_symbols;
    design_reports d_reports;
};

} // namespace gr::drip
