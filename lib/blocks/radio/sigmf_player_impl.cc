// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sigmf_player.h>

#include "blocks/messages/link_messages.h"
#include "io/recording/sigmf_reader.h"

#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::drip {

class sigmf_player_impl : public sigmf_player
{
public:
    sigmf_player_impl(sigmf_reader reader, int item_size)
        : sync_block("sigmf_player",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, item_size)),
          d_reader(std::move(reader))
    {
    }

    std::string error() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_reader.shortfall();
    }

    bool stop() override
    {
        if (const std::string fault = error(); !fault.empty())
            d_logger->error("{}", fault);
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        const auto count = static_cast<int>(
            d_reader.read(static_cast<gr_complex*>(output_items[0]), noutput_items));
        if (count == 0)
            return WORK_DONE;
        add_tags(d_reader.index().times, count, tag_keys::rx_time(), make_time_tag);
        add_tags(d_reader.index().frames, count, tag_keys::frame(),
                 [](const recorded_frame& frame) {
                     return write_frame_tag(frame).count("length", frame.length).dict();
                 });
        d_played += count;
        return count;
    }

private:
    template <typename Marks, typename Convert>
    void add_tags(const Marks& marks, int count, const pmt::pmt_t& key, Convert convert)
    {
        const auto end = marks.lower_bound(d_played + count);
        for (auto mark = marks.lower_bound(d_played); mark != end; ++mark)
            add_item_tag(0, nitems_written(0) + mark->first - d_played, key,
                         convert(mark->second));
    }

    mutable std::mutex d_mutex;
    sigmf_reader d_reader;
    uint64_t d_played = 0;
};

sigmf_player::sptr sigmf_player::make(const std::string& path, int n_channels)
{
    sigmf_reader reader(path, n_channels);
    return gnuradio::make_block_sptr<sigmf_player_impl>(
        std::move(reader), n_channels * int{ sizeof(gr_complex) });
}

} // namespace gr::drip
