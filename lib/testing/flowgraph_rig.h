// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/top_block.h>

#include <cppunit/TestAssert.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <set>
#include <thread>

namespace gr::drip {

inline void wait_until(const std::function<bool()>& condition)
{
    using namespace std::chrono;
    const auto deadline = steady_clock::now() + seconds(200);
    while (!condition()) {
        CPPUNIT_ASSERT_MESSAGE("timed out", steady_clock::now() < deadline);
        std::this_thread::sleep_for(milliseconds(2));
    }
}

//! Calls step(0), step(1) and so on, for as long as it exists.
class repeating_thread
{
public:
    explicit repeating_thread(const std::function<void(int)>& step)
        : d_thread([this, step] {
              for (int count = 0; !d_ending; ++count)
                  step(count);
          })
    {
    }

    ~repeating_thread()
    {
        d_ending = true;
        d_thread.join();
    }

private:
    std::atomic<bool> d_ending{ false };
    std::thread d_thread;
};

class flowgraph_rig
{
public:
    struct outputs {
        block_sptr block;
        int count = 1;
        int first = 0;
    };

    ~flowgraph_rig()
    {
        d_graph->stop();
        d_graph->wait();
    }

    top_block& graph() { return *d_graph; }

    //! Connects \p sources to the inputs of \p reader, in order.
    void wire(const std::vector<outputs>& sources, const block_sptr& reader)
    {
        int input = 0;
        for (const outputs& source : sources) {
            d_blocks.insert({ source.block, reader });
            for (int port = 0; port < source.count; ++port)
                d_graph->connect(source.block, source.first + port, reader, input++);
        }
        d_readers.push_back(reader);
    }

    void link(const block_sptr& source, const std::string& port, const block_sptr& reader)
    {
        d_blocks.insert({ source, reader });
        d_graph->msg_connect(source, port, reader, port);
    }

    static uint64_t items_read(const block_sptr& reader)
    {
        const buffer_reader_sptr input = reader->detail()->input(0);
        const thread::scoped_lock lock(*input->mutex());
        return input->nitems_read();
    }

    /*!
     * Runs until \p done, locks and unlocks, stops, and runs again. All the while, one
     * thread calls \p disturb and another posts nonsense to every port.
     */
    void run_disturbed(
        const std::function<void(int)>& disturb,
        const std::function<bool()>& done = [] { return true; })
    {
        const auto paced = [](const std::function<void(int)>& step) {
            return repeating_thread([step](int count) {
                step(count);
                std::this_thread::sleep_for(std::chrono::milliseconds(5));
            });
        };
        const repeating_thread setters = paced(disturb);
        const repeating_thread nonsense =
            paced([this](int count) { post_nonsense(count); });
        for (int run = 0; run < 2; ++run) {
            d_graph->start();
            wait_until(done);
            wait_until_all_read_more();
            d_graph->lock();
            d_graph->unlock();
            wait_until_all_read_more();
            d_graph->stop();
            d_graph->wait();
        }
        check_that_listeners_keep_their_details();
    }

private:
    //! The race itself is too narrow to meet on purpose in every block.
    void check_that_listeners_keep_their_details() const
    {
        for (const block_sptr& block : d_blocks) {
            if (block->get_msg_map().size() == 1) // the system port alone
                continue;
            const std::weak_ptr<block_detail> used = block->detail();
            block->set_detail(nullptr);
            CPPUNIT_ASSERT_MESSAGE(block->name(), !used.expired());
            block->set_detail(used.lock());
        }
    }

    void wait_until_all_read_more() const
    {
        for (const block_sptr& reader : d_readers) {
            const uint64_t before = items_read(reader);
            wait_until([&] { return items_read(reader) > before; });
        }
    }

    void post_nonsense(int count) const
    {
        const pmt::pmt_t message = pmt::cons(pmt::from_long(count), pmt::PMT_T);
        for (const block_sptr& block : d_blocks)
            for (const auto& [port, queue] : block->get_msg_map())
                // Any message on `calibrate` is an order, which needs a radio.
                if (!pmt::eq(port, pmt::mp("system")) &&
                    !pmt::eq(port, pmt::mp("calibrate")))
                    block->post(port, message);
    }

    top_block_sptr d_graph = make_top_block("rig");
    std::set<block_sptr> d_blocks;
    std::vector<block_sptr> d_readers;
};

} // namespace gr::drip
