// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/burst_gatherer.h"

#include "blocks/messages/link_messages.h"

#include <gnuradio/block_detail.h>

#include <utility>

namespace gr::drip {
namespace {

constexpr long most_gathered_samples = 1 << 26; // of all channels

//! The first such tag among the unread items from \p first to before \p end.
std::optional<tag_t>
first_tag(gr::block& block, const pmt::pmt_t& key, int first, int end)
{
    std::vector<tag_t> tags;
    const uint64_t read = block.nitems_read(0);
    block.detail()->get_tags_in_range(tags, 0, read + first, read + end, key,
                                      block.unique_id());
    return tags.empty() ? std::nullopt : std::optional(tags[0]);
}

} // namespace

void burst_gatherer::begin_burst(gr::block& block, const pmt::pmt_t& length)
{
    const long most = most_gathered_samples / d_ports.n_rows();
    if (!pmt::is_integer(length) || pmt::to_long(length) < 1 ||
        pmt::to_long(length) > most)
        throw std::invalid_argument("packet_len must be from 1 to " +
                                    std::to_string(most));
    const auto time = first_tag(block, tag_keys::tx_time(), 0, 1);
    if (!time)
        throw std::invalid_argument("it has no tx_time tag");
    d_burst.start = parse_time(time->value);
    const auto awaited = first_tag(block, tag_keys::awaited_time(), 0, 1);
    d_burst.awaited = awaited ? std::optional(parse_time(awaited->value)) : std::nullopt;
    if (d_burst.samples.cols() != pmt::to_long(length))
        d_burst.samples =
            matrix<gr_complex>(d_ports.n_rows(), static_cast<int>(pmt::to_long(length)));
    d_gathered = 0;
    d_is_gathering = true;
}

int burst_gatherer::find_burst(gr::block& block, gr::logger& logger, int available)
{
    const auto length = first_tag(block, tag_keys::packet_len(), 0, available);
    if (!length) {
        // A stop can cut a burst short, so only a stream with no burst at all is odd.
        if (d_burst.samples.empty() && !std::exchange(d_has_warned, true))
            logger.warn("dropping samples until a burst begins with packet_len and "
                        "tx_time tags, as a DRIP Transmitter gives them");
        return available;
    }
    if (length->offset > block.nitems_read(0))
        return static_cast<int>(length->offset - block.nitems_read(0));
    try {
        begin_burst(block, length->value);
        return 0;
    } catch (const std::invalid_argument& fault) {
        if (!std::exchange(d_has_warned, true))
            logger.warn("dropping bad bursts; the first: {}", fault.what());
        return 1;
    }
}

int burst_gatherer::take(gr::block& block,
                         gr::logger& logger,
                         const gr_vector_const_void_star& input_items,
                         int available)
{
    d_is_whole = false;
    if (available == 0)
        return 0;
    if (!d_is_gathering)
        if (const int skipped = find_burst(block, logger, available))
            return skipped;

    matrix<gr_complex>& samples = d_burst.samples;
    const int count = std::min(available, samples.cols() - d_gathered);
    // A burst that another interrupts was cut short by a stop, and is dropped.
    if (const auto next =
            first_tag(block, tag_keys::packet_len(), d_gathered == 0 ? 1 : 0, count)) {
        d_is_gathering = false;
        return static_cast<int>(next->offset - block.nitems_read(0));
    }
    const gr_complex* const* rows = d_ports.read(input_items, 0, count);
    for (int row = 0; row < samples.rows(); ++row)
        std::transform(rows[row], rows[row] + count, samples.row(row) + d_gathered,
                       [](gr_complex sample) {
                           return std::isfinite(sample.real() + sample.imag())
                                      ? sample
                                      : gr_complex();
                       });
    d_gathered += count;
    d_is_whole = d_gathered == samples.cols();
    d_is_gathering = !d_is_whole;
    return count;
}

} // namespace gr::drip
