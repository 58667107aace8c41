// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages/messages.h"
#include "blocks/support/array_ports.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <climits>

// What blocks with streams of samples have in common.
namespace gr::drip {

inline gr::io_signature::sptr complex_ports(int count)
{
    return gr::io_signature::make(count, count, sizeof(gr_complex));
}

//! The items left in the shortest input that has ended; INT_MAX while none has.
inline int items_to_end(const gr::block& block)
{
    int left = INT_MAX;
    for (int port = 0; port < block.detail()->ninputs(); ++port) {
        const gr::buffer_reader_sptr input = block.detail()->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        if (input->done())
            left = std::min(left, input->items_available());
    }
    return left;
}

//! Where a tag goes when blocks of \p from items become blocks of \p to. The first and
//! the last item of a block stay so, as the tags that open and close a burst need.
inline uint64_t resized_offset(uint64_t offset, int from, int to)
{
    const uint64_t last = std::max(from - 1, 1);
    return offset / from * to + (offset % from * (to - 1) + last / 2) / last;
}

//! Marks the first sample of a new scene; its value is a scene message.
inline pmt::pmt_t scene_tag_key() { return pmt::intern("drip_scene"); }

/*!
 * Cuts \p n_items items, from item \p start of the stream on, at each tag. In stream
 * order, calls on_tag(value) at the tags and on_run(first, count) between them. Joining
 * streams into vectors brings each stream's copy of a tag along; such copies count once.
 */
template <typename OnTag, typename OnRun>
void split_at_tags(std::vector<gr::tag_t> tags,
                   uint64_t start,
                   size_t n_items,
                   OnTag on_tag,
                   OnRun on_run)
{
    std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
    size_t first = 0;
    for (auto each = tags.begin(); each != tags.end(); ++each) {
        const gr::tag_t& tag = *each;
        if (each != tags.begin() && tag.offset == each[-1].offset &&
            tag.value == each[-1].value)
            continue;
        const size_t position = tag.offset - start;
        if (position > first)
            on_run(first, position - first);
        first = position;
        on_tag(tag.value);
    }
    on_run(first, n_items - first);
}

} // namespace gr::drip
