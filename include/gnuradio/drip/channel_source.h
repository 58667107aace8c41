// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/drip/api.h>
#include <gnuradio/drip/wideband.h>

namespace gr::drip {

/*!
 * \brief Publishes a stack of matrices on `channel`: one at the start, and the next for
 * each message on `next`.
 */
class DRIP_API channel_source : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_source>;

    //! \param repeat after the last, begin again; otherwise stay there
    static sptr make(const std::vector<cmatrix>& channels, bool repeat = true);
    //! Each of the stack has a matrix per subcarrier.
    static sptr make_wideband(const std::vector<channel_response>& responses,
                              bool repeat = true);

    //! Publishes the first at once.
    virtual void set_channels(const std::vector<cmatrix>& channels) = 0;
    virtual void set_responses(const std::vector<channel_response>& responses) = 0;
    //! Of the one last published.
    virtual size_t index() const = 0;
};

} // namespace gr::drip
