// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/response_file.h"

#include <gnuradio/logger.h>

#include <fstream>

namespace gr::drip::sim {

std::vector<channel_response> read_played_responses(const scenario& played)
{
    const std::string& path = played.users.channel;
    if (path.find('/') == std::string::npos)
        return {};
    const size_t n_subcarriers = played.designer.subcarriers.size();
    const cmatrix blank(played.users.count, played.designer.n_tx);
    const std::string axes =
        fmt::format(", {}, {}, {})", n_subcarriers, blank.rows(), blank.cols());

    std::ifstream file(path, std::ios::binary);
    std::string magic(8, ' ');
    file.read(magic.data(), static_cast<std::streamsize>(magic.size()));
    const int low_byte = file.get();
    const int high_byte = file.get();
    std::string header(file ? low_byte + 256 * high_byte : 0, ' ');
    file.read(header.data(), static_cast<std::streamsize>(header.size()));
    const auto says = [&](const std::string& text) {
        return header.find(text) != std::string::npos;
    };

    std::vector<channel_response> responses;
    if (magic.rfind("\x93NUMPY\x01", 0) == 0 && says("'<c16'") && says("False") &&
        says(axes))
        while (file.peek() != EOF)
            for (cmatrix& each : responses.emplace_back(n_subcarriers, blank))
                file.read(reinterpret_cast<char*>(each.data()),
                          static_cast<std::streamsize>(each.size() * sizeof(cdouble)));
    if (file.fail() || !says(fmt::format("({}{}", responses.size(), axes)) ||
        responses.empty())
        throw std::invalid_argument(
            "users.channel is the file " + path +
            ", which drip_sim reads only as .npy of complex128 with the shape (n" + axes +
            "; gr_drip and drip.virtual_args take any file");
    return responses;
}

} // namespace gr::drip::sim
