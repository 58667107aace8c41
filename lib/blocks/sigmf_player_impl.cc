// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/drip/sigmf_player.h>

#include "blocks/link_messages.h"
#include "recording/sigmf_files.h"

#include <gnuradio/io_signature.h>

namespace gr::drip {

class sigmf_player_impl : public sigmf_player
{
public:
    sigmf_player_impl(sigmf_index index, int item_size)
        : sync_block("sigmf_player",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, item_size)),
          d_index(std::move(index)),
          d_item_size(item_size),
          d_data(d_index.data_path, std::ios::binary)
    {
        if (!d_data)
            throw std::invalid_argument(d_index.data_path + ": cannot be read");
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        const auto wanted = std::min<uint64_t>(noutput_items, d_index.n_items - d_played);
        d_data.read(static_cast<char*>(output_items[0]),
                    static_cast<std::streamsize>(wanted * d_item_size));
        const int count = static_cast<int>(d_data.gcount() / d_item_size);
        if (count == 0)
            return WORK_DONE;
        add_tags(d_index.times, count, tag_keys::rx_time(), make_time_tag);
        add_tags(d_index.frames, count, tag_keys::frame(),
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

    const sigmf_index d_index;
    const int d_item_size;
    std::ifstream d_data;
    uint64_t d_played = 0;
};

sigmf_player::sptr sigmf_player::make(const std::string& path, int n_channels)
{
    sigmf_index index = read_sigmf(path, n_channels);
    return gnuradio::make_block_sptr<sigmf_player_impl>(
        std::move(index), n_channels * int{ sizeof(gr_complex) });
}

} // namespace gr::drip
