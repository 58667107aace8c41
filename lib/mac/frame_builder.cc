// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/frame_builder.h"

#include "core/checks.h"

namespace gr::drip {

frame_builder::frame_builder(const frame_layout& layout,
                             const designer_options& design,
                             std::vector<arq_sender> senders)
    : d_layout(layout),
      d_precoder(design),
      d_senders(std::move(senders)),
      d_codec(layout),
      d_assembler(waveform_of(layout).make_assembler(layout))
{
    check_count("the designer's n_tx", design.n_tx, layout.n_tx, layout.n_tx);
    check_count("the designer's block_len", design.block_len, layout.block_len,
                layout.block_len);
    if (design.subcarriers != layout.subcarriers)
        throw std::invalid_argument("the designer's subcarriers differ from the frame's; "
                                    "give both the same ones, or neither any");
    if (design.pulse)
        check_range("the pulse's rolloff, which is the frame's,", design.pulse->rolloff,
                    layout.rolloff - 1e-6, layout.rolloff + 1e-6);
}

arq_sender& frame_builder::sender(int user)
{
    return d_senders[check_count("user", user, 0, n_users() - 1)];
}

uint64_t frame_builder::repeats() const
{
    uint64_t sum = 0;
    for (const arq_sender& sender : d_senders)
        sum += sender.repeats();
    return sum;
}

void frame_builder::write_symbols(const frame_header& header,
                                  bytes payload,
                                  gr_complex* row)
{
    const auto head = d_codec.header_symbols(header);
    const auto data = d_codec.payload_symbols(header, std::move(payload));
    const bool is_coded = d_codec.has_coded_header(header.rate);
    symbol_map& map = d_maps[{ header.user, is_coded }];
    if (map.pilots.empty())
        map = waveform_of(d_layout).map_symbols(d_layout, header.user, is_coded);
    std::copy(map.pilots.begin(), map.pilots.end(), row);
    for (size_t i = 0; i < head.size(); ++i)
        row[map.header[i]] = head[i];
    for (size_t i = 0; i < data.size(); ++i)
        row[map.payload[i]] = data[i];
}

void frame_builder::load(int64_t frame_number, const std::vector<user_share>& shares)
{
    d_symbols = { static_cast<int>(shares.size()), traits_of(d_layout).body_symbols };
    for (int row = 0; row < d_symbols.rows(); ++row) {
        const user_share& share = shares[row];
        frame_header header;
        header.modulation = share.mode.modulation;
        header.rate = share.mode.rate;
        header.user = static_cast<uint8_t>(share.user);
        header.frame = static_cast<uint32_t>(frame_number);
        bytes payload =
            sender(share.user)
                .next(header,
                      d_precoder.is_present(row) ? d_codec.capacity(share.mode) : 0);
        write_symbols(header, std::move(payload), d_symbols.row(row));
    }
}

stream_matrix& frame_builder::build(frame_kind kind)
{
    const designer& limits = d_precoder.designer();
    d_assembler->begin(kind, limits.options().papr_db);
    if (kind == frame_kind::data)
        d_precoder.design(d_symbols, d_assembler->body().data(), d_reports,
                          d_assembler->around_body(limits.windows().context_len));
    return d_assembler->finish();
}

} // namespace gr::drip
