// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/array_ports.h"
#include "blocks/messages.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <algorithm>

// What blocks with streams of samples have in common.
namespace gr::drip {

inline gr::io_signature::sptr complex_ports(int count)
{
    return gr::io_signature::make(count, count, sizeof(gr_complex));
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
