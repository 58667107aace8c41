// SPDX-License-Identifier: GPL-3.0-or-later
#include "mac/arq.h"

#include "core/checks.h"

#include <algorithm>

namespace gr::drip {
namespace {

constexpr int pdu_length_bytes = 2;
constexpr size_t fragment_offset_bytes = 2;

} // namespace

arq_sender::arq_sender(bool repeat_lost, uint32_t first_segment)
    : d_repeat_lost(repeat_lost), d_oldest(first_segment)
{
}

bool arq_sender::push(const uint8_t* pdu, size_t n_bytes)
{
    check_count("a PDU's length", static_cast<long long>(n_bytes), 1, max_pdu_bytes);
    if (d_queued_bytes + n_bytes > max_queued_bytes)
        return false;
    bytes record;
    append_field(record, n_bytes, pdu_length_bytes);
    record.insert(record.end(), pdu, pdu + n_bytes);
    append_checksum(record);
    d_queued_bytes += record.size();
    d_queue.push_back(std::move(record));
    return true;
}

arq_sender::segment arq_sender::cut(size_t capacity)
{
    segment made;
    while (!d_queue.empty() && made.data.size() < capacity) {
        const bytes& record = d_queue.front();
        if (d_front_used == 0 && made.pdu_start == frame_header::no_pdu_start)
            made.pdu_start = static_cast<uint16_t>(made.data.size());
        const size_t count =
            std::min(record.size() - d_front_used, capacity - made.data.size());
        const uint8_t* first = record.data() + d_front_used;
        made.data.insert(made.data.end(), first, first + count);
        d_front_used += count;
        if (d_front_used == record.size()) {
            d_queue.pop_front();
            d_front_used = 0;
        }
    }
    d_queued_bytes -= made.data.size();
    return made;
}

bytes arq_sender::next_fragment(segment& lost, size_t capacity)
{
    bytes fragment;
    append_field(fragment, lost.next_offset, fragment_offset_bytes);
    const size_t count =
        std::min(capacity - fragment_offset_bytes, lost.data.size() - lost.next_offset);
    const uint8_t* first = lost.data.data() + lost.next_offset;
    fragment.insert(fragment.end(), first, first + count);
    lost.next_offset = (lost.next_offset + count) % lost.data.size();
    lost.lost = lost.next_offset > 0;
    return fragment;
}

bytes arq_sender::next(frame_header& header, size_t capacity)
{
    const auto is_due = [capacity](const segment& each) {
        return each.lost && capacity > fragment_offset_bytes;
    };
    const size_t index =
        std::find_if(d_window.begin(), d_window.end(), is_due) - d_window.begin();
    if (index < d_window.size())
        ++d_repeats;
    else if (index < arq_window && capacity > 0 && !d_queue.empty())
        d_window.push_back(cut(capacity));

    header.segment = d_oldest + index;
    header.backlog = static_cast<uint8_t>(index);
    if (index == d_window.size())
        return {};
    segment& chosen = d_window[index];
    chosen.frame = header.frame;
    chosen.lost = false;
    header.length = static_cast<uint16_t>(chosen.data.size());
    header.pdu_start = chosen.pdu_start;
    header.is_fragment = chosen.data.size() > capacity;
    if (header.is_fragment)
        return next_fragment(chosen, capacity);
    chosen.next_offset = 0;
    bytes data = chosen.data;
    if (!d_repeat_lost) {
        d_window.clear();
        ++d_oldest;
    }
    return data;
}

void arq_sender::acknowledge(const acknowledgement& received)
{
    const uint32_t done = received.next_segment - d_oldest;
    if (done > d_window.size())
        return; // overtaken by a later one, or about another sender
    d_window.erase(d_window.begin(), d_window.begin() + done);
    d_oldest += done;
    for (size_t i = 0; i < d_window.size(); ++i)
        d_window[i].lost =
            !received.held[i] &&
            (d_window[i].next_offset > 0 ||
             static_cast<int32_t>(received.frame - d_window[i].frame) >= 0);
}

void arq_sender::repeat_all(uint32_t next_frame)
{
    for (segment& each : d_window) {
        each.lost = true;
        each.frame = next_frame;
    }
}

size_t arq_sender::pending_bytes() const
{
    size_t total = d_queued_bytes;
    for (const segment& each : d_window)
        total += each.data.size();
    return total;
}

std::vector<bytes> arq_receiver::accept(const frame_header& header, const bytes* payload)
{
    // What this receiver waits for will never come, or the sender is a new one.
    const uint32_t oldest = header.segment - header.backlog;
    if (!d_frame || d_next - oldest > arq_window) {
        d_next = oldest;
        d_early.clear();
        d_partial.clear();
        d_stream.clear();
        d_in_step = false;
    }
    d_frame = header.frame;
    if (payload && header.length > 0 && header.segment - d_next < arq_window) {
        if (header.is_fragment)
            add_fragment(header, *payload);
        else if (header.length <= payload->size())
            d_early[header.segment] = { bytes(payload->begin(),
                                              payload->begin() + header.length),
                                        header.pdu_start };
    }

    std::vector<bytes> pdus;
    while (const auto node = d_early.extract(d_next)) {
        append(node.mapped(), pdus);
        d_partial.erase(d_next++);
    }
    return pdus;
}

void arq_receiver::add_fragment(const frame_header& header, const bytes& payload)
{
    if (payload.size() < fragment_offset_bytes)
        return;
    partial_segment& partial = d_partial[header.segment];
    if (partial.data.size() != header.length)
        partial = { bytes(header.length), std::vector<bool>(header.length) };
    size_t offset = read_field(payload.data(), fragment_offset_bytes);
    for (size_t i = fragment_offset_bytes; i < payload.size() && offset < header.length;
         ++i) {
        partial.data[offset] = payload[i];
        partial.has_byte[offset++] = true;
    }
    if (std::find(partial.has_byte.begin(), partial.has_byte.end(), false) ==
        partial.has_byte.end())
        d_early[header.segment] = { partial.data, header.pdu_start };
}

void arq_receiver::append(const segment& next, std::vector<bytes>& pdus)
{
    if (!d_in_step && next.pdu_start >= next.data.size())
        return;
    d_stream.insert(d_stream.end(), next.data.begin() + (d_in_step ? 0 : next.pdu_start),
                    next.data.end());
    d_in_step = true;

    const uint8_t* record = d_stream.data();
    const uint8_t* end = record + d_stream.size();
    while (end - record >= pdu_length_bytes) {
        const long size =
            pdu_length_bytes + read_field(record, pdu_length_bytes) + checksum_bytes;
        if (end - record < size)
            break;
        if (!checksum_holds(record, size)) {
            d_stream.clear();
            d_in_step = false;
            return;
        }
        pdus.emplace_back(record + pdu_length_bytes, record + size - checksum_bytes);
        record += size;
    }
    d_stream.erase(d_stream.begin(), d_stream.end() - (end - record));
}

std::optional<acknowledgement> arq_receiver::status() const
{
    if (!d_frame)
        return std::nullopt;
    acknowledgement status{ *d_frame, d_next, {} };
    for (const auto& entry : d_early)
        status.held.set(entry.first - d_next);
    return status;
}

} // namespace gr::drip
