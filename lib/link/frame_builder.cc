// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_builder.h"

#include "common/checks.h"
#include "common/linear_algebra.h"
#include "common/units.h"
#include "dsp/rrc_filter.h"
#include "dsp/stream_kernels.h"

namespace gr::drip {
namespace {

//! The highest power between the samples too, as an amplifier sees it.
double shaped_peak(const stream_matrix& symbols, double rolloff)
{
    constexpr int oversampling = 8;
    rrc_shaper shaper(oversampling, rolloff);
    std::vector<gr_complex> shaped(oversampling * symbols.cols());
    float peak = 1.0F;
    for (int n = 0; n < symbols.rows(); ++n) {
        shaper.shape(symbols.row(n), symbols.cols(), 1.0F, shaped.data());
        for (const gr_complex sample : shaped)
            peak = std::max(peak, std::norm(sample));
    }
    return peak;
}

} // namespace

frame_builder::frame_builder(const frame_layout& layout,
                             const designer_options& design,
                             const constellation& alphabet,
                             std::vector<segment_sender> senders)
    : d_layout(layout),
      d_designer(design),
      d_modulation(modulation_of(alphabet)),
      d_senders(std::move(senders)),
      d_pilots(antenna_pilots(layout)),
      d_sounding(sounding_sequences(layout)),
      d_symbols(static_cast<int>(d_senders.size()), layout.body_len),
      d_frame(layout.n_tx, layout.frame_len)
{
    if (design.is_wideband())
        throw std::invalid_argument(
            "the designer's options have subcarriers, but the transmitter has no "
            "wideband link; leave them out, or use the sequence generator");
    check_count("the designer's n_tx", design.n_tx, layout.n_tx, layout.n_tx);
    check_count("the designer's block_len", design.block_len, layout.block_len,
                layout.block_len);
    if (design.pulse)
        check_range("the pulse's rolloff, which is the frame's,", design.pulse->rolloff,
                    layout.rolloff - 1e-6, layout.rolloff + 1e-6);
    for (int user = 0; user < n_users(); ++user) {
        const auto pilots = precoded_pilots(user);
        std::copy(pilots.begin(), pilots.end(), d_symbols.row(user));
    }
    d_known_peak = shaped_peak(build({ 0, frame_kind::sounding }), layout.rolloff);
}

segment_sender& frame_builder::sender(int user)
{
    return d_senders[check_count("user", user, 0, n_users() - 1)];
}

bool frame_builder::is_present(int user) const
{
    const cmatrix& channel = d_designer.channel();
    return std::any_of(channel.row(user), channel.row(user + 1),
                       [](cdouble entry) { return entry != 0.0; });
}

bool frame_builder::has_users() const { return energy(d_designer.channel()) > 0.0; }

void frame_builder::write_user_symbols(int user, int64_t frame_number)
{
    const constellation& alphabet = constellation_of(d_modulation);
    const size_t capacity = d_layout.payload_bytes(alphabet.bits_per_symbol());
    frame_header header;
    header.modulation = d_modulation;
    header.user = static_cast<uint8_t>(user);
    header.frame = static_cast<uint32_t>(frame_number);
    bytes payload = d_senders[user].next(header, is_present(user) ? capacity : 0);
    payload.resize(capacity);
    append_checksum(payload);
    scramble(payload, header.payload_seed());

    gr_complex* out = d_symbols.row(user) + frame_layout::precoded_pilot_len;
    map_bytes(header.encode(), constellation_of(frame_header().modulation), out,
              frame_layout::header_len);
    map_bytes(payload, alphabet, out + frame_layout::header_len, d_layout.payload_len());
}

void frame_builder::write_known(const stream_matrix& source,
                                int first,
                                int len,
                                int position)
{
    const double limit = from_db(d_designer.options().papr_db);
    const cdouble amplitude = std::sqrt(std::min(1.0, limit / d_known_peak));
    for (int n = 0; n < d_layout.n_tx; ++n) {
        const gr_complex* in = source.row(n) + first;
        weighted_sum(&amplitude, &in, 1, d_frame.row(n) + position, len);
    }
}

stream_context frame_builder::around_body() const
{
    const int wanted = d_designer.windows().context_len;
    const int before = std::min(wanted, d_layout.body_start);
    const int after = std::min(wanted, frame_layout::postamble_len);
    stream_context context{ { d_layout.n_tx, before }, { d_layout.n_tx, after } };
    for (int n = 0; wanted > 0 && n < d_layout.n_tx; ++n) {
        std::copy_n(&d_frame(n, d_layout.body_start - before), before,
                    context.before.row(n));
        std::copy_n(&d_frame(n, d_layout.postamble_start()), after, context.after.row(n));
    }
    return context;
}

stream_matrix& frame_builder::build(const frame_info& frame)
{
    // Users must not report a channel that the calibration is about to change.
    if (frame.kind == frame_kind::calibration)
        std::fill(d_frame.begin(), d_frame.end(), 0.0F);
    else
        write_known(d_pilots, 0, d_pilots.cols(), d_layout.preamble_start);
    write_known(d_sounding, d_layout.body_len, frame_layout::postamble_len,
                d_layout.postamble_start());
    if (frame.kind != frame_kind::data) {
        write_known(d_sounding, 0, d_layout.body_len, d_layout.body_start);
        return d_frame;
    }
    for (int user = 0; user < n_users(); ++user)
        write_user_symbols(user, frame.number);
    d_designer.design_streams(
        row_pointers(d_symbols).data(), row_pointers(d_frame, d_layout.body_start).data(),
        d_layout.body_len / d_layout.block_len, d_reports, around_body());
    return d_frame;
}

} // namespace gr::drip
