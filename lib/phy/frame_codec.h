// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/coding/channel_code.h"
#include "phy/link_mode.h"

#include <gnuradio/drip/frame_format.h>

#include <map>

namespace gr::drip {

//! Equalised symbols, with the SINR of each as a power ratio.
struct noisy_symbols {
    std::vector<gr_complex> values;
    std::vector<float> sinrs;
};

//! Between a user's header and payload and their symbols, for any waveform.
class frame_codec
{
public:
    explicit frame_codec(const frame_layout& layout);

    //! The bytes that a payload holds besides its checksum. 0 if the frame is too short.
    int capacity(const link_mode& mode) const;
    bool has_coded_header(code_rate rate) const;

    std::vector<gr_complex> header_symbols(const frame_header& header);
    //! \param data at most capacity() bytes
    std::vector<gr_complex> payload_symbols(const frame_header& header, bytes data);

    //! Empty if it is damaged, or its payload could not fit the frame.
    std::optional<frame_header> read_coded_header(const noisy_symbols& symbols);
    //! Sets \p data to capacity() bytes, and returns whether they are intact.
    bool
    read_payload(const frame_header& header, const noisy_symbols& symbols, bytes& data);
    //! The symbols of the latest coded payload as it was decoded, right or wrong.
    std::vector<gr_complex> decoded_symbols(const frame_header& header);
    //! As read_payload(), from bytes that are already decided.
    static bool check_payload(const frame_header& header, bytes& data);

private:
    std::vector<gr_complex> map_payload(const frame_header& header,
                                        const bytes& scrambled);
    channel_code& code_of(const frame_header& header);

    frame_layout d_layout;
    channel_code d_header_code;
    std::map<std::pair<int, code_rate>, channel_code> d_codes; //!< by bits per symbol
    std::vector<float> d_soft_bits;
    bytes d_decoded;
};

} // namespace gr::drip
