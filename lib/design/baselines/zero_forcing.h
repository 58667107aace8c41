// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/drip/design_function.h>
#include <gnuradio/drip/designer.h>
#include <gnuradio/drip/wideband_baselines.h>

namespace gr::drip {

//! The baselines of a transmitter, for both waveforms.
class zero_forcing
{
public:
    //! At the one gain that gives blocks unit norm on average, so that users see no
    //! change of level between blocks.
    static designed_blocks plain(const designer_options& options,
                                 const channel_response& channel,
                                 const std::vector<cmatrix>& symbols);
    //! Clipped at the options' papr_db. Wideband blocks are clipped and filtered in
    //! rounds.
    designed_blocks clipped(const designer_options& options,
                            const channel_response& channel,
                            const std::vector<cmatrix>& symbols);

private:
    std::unique_ptr<wideband_baselines> d_wideband;
};

//! What the users receive of block \p x, a column for each symbol.
cmatrix received_symbols(const designer_options& options,
                         const channel_response& channel,
                         const cmatrix& x);

} // namespace gr::drip
