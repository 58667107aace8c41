// SPDX-License-Identifier: GPL-3.0-or-later
// An input is a run of frames for one receiver. No fuzzer guesses a CRC, so the headers
// get a good one, and payloads may hold PDUs with good ones.
#include "fuzz/fuzzing.h"
#include "mac/arq.h"

#include <fuzzer/FuzzedDataProvider.h>

namespace {

using namespace gr::drip;

bytes next_header(FuzzedDataProvider& input)
{
    if (input.ConsumeIntegral<uint8_t>() == 0xFF)
        return input.ConsumeBytes<uint8_t>(input.ConsumeIntegralInRange(0, 24));
    return frame_header{
        input.ConsumeIntegral<uint8_t>(),  input.ConsumeIntegral<uint8_t>(),
        input.ConsumeIntegral<uint8_t>(),  input.ConsumeIntegral<uint32_t>(),
        input.ConsumeIntegral<uint32_t>(), input.ConsumeIntegral<uint16_t>(),
        input.ConsumeIntegral<uint16_t>()
    }
        .encode();
}

bytes next_payload(FuzzedDataProvider& input, size_t length)
{
    bytes payload;
    if (input.ConsumeBool()) {
        const auto pdu_bytes = input.ConsumeIntegral<uint8_t>();
        append_field(payload, pdu_bytes, 2);
        payload.resize(2 + pdu_bytes);
        append_checksum(payload);
    }
    const bytes rest = input.ConsumeBytes<uint8_t>(input.ConsumeIntegralInRange(0, 16));
    payload.insert(payload.end(), rest.begin(), rest.end());
    payload.resize(length);
    return { payload.begin(), payload.end() }; // no spare capacity to hide an overrun in
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider input(data, size);
    arq_receiver receiver;
    while (input.remaining_bytes() > 0) {
        const bytes coded = next_header(input);
        const auto header = frame_header::decode(coded);
        if (!header)
            continue;
        require(header->encode() == coded, "a header has one coding");
        require(constellation_of(header->modulation).bits_per_symbol() > 0,
                "the modulation exists");
        require(!to_string(header->rate).empty(), "the code rate exists");
        const bytes payload =
            next_payload(input, header->is_fragment ? input.ConsumeIntegral<uint8_t>()
                                                    : header->length);
        const bool intact = input.ConsumeBool();
        for (const bytes& pdu : receiver.accept(*header, intact ? &payload : nullptr))
            require(pdu.size() <= max_pdu_bytes, "a PDU is within the limit");
        require(receiver.status()->frame == header->frame, "the status is the latest");
    }
    return 0;
}
