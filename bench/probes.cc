// SPDX-License-Identifier: GPL-3.0-or-later
// Measurements that Python is too slow, or too far from the machine, to take.
#include "binding.h"
#include "peak_rate.h"
#include "plain_precoder.h"

#include <gnuradio/drip/sequence_generator.h>
#include <gnuradio/fft/fft.h>
#include <gnuradio/sync_block.h>

#include <malloc.h>

#include <condition_variable>
#include <thread>

namespace gr::drip {
namespace {

using steady = std::chrono::steady_clock;

//! Notes when each update tag reaches it.
class update_probe : public gr::sync_block
{
public:
    update_probe()
        : gr::sync_block("update_probe",
                         gr::io_signature::make(1, -1, sizeof(gr_complex)),
                         gr::io_signature::make(0, 0, 0))
    {
    }

    int work(int n_items,
             gr_vector_const_void_star& /*in*/,
             gr_vector_void_star& /*out*/) override
    {
        get_tags_in_window(d_tags, 0, 0, n_items, pmt::intern("drip_update"));
        const std::lock_guard lock(d_mutex);
        d_arrivals.insert(d_arrivals.end(), d_tags.size(), steady::now());
        if (!d_tags.empty())
            d_arrived.notify_all();
        return n_items;
    }

    steady::time_point arrival(size_t update)
    {
        std::unique_lock lock(d_mutex);
        if (!d_arrived.wait_for(lock, std::chrono::seconds(30),
                                [&] { return d_arrivals.size() > update; }))
            throw std::runtime_error("the generator did not mark an update within 30 s");
        return d_arrivals[update];
    }

private:
    std::vector<gr::tag_t> d_tags;
    std::mutex d_mutex;
    std::condition_variable d_arrived;
    std::vector<steady::time_point> d_arrivals;
};

//! Seconds from posting each message to the first sample designed for it.
std::vector<double> time_updates(const sequence_generator::sptr& generator,
                                 update_probe& probe,
                                 const std::vector<pmt::pmt_t>& messages)
{
    std::vector<double> latencies;
    probe.arrival(0);
    for (size_t i = 0; i < messages.size(); ++i) {
        // Spread the posts over the generator's cycle, as real reports would be.
        std::this_thread::sleep_for(std::chrono::microseconds(500 + 617 * i % 1000));
        const auto posted = steady::now();
        generator->_post(pmt::intern("channel"), messages[i]);
        latencies.push_back(
            std::chrono::duration<double>(probe.arrival(i + 1) - posted).count());
    }
    return latencies;
}

//! Seconds per transform, for FFTW's measured plan in single precision and in the cache.
double fftw_seconds(int n_points, int n_transforms)
{
    fft::fft_complex_fwd transform(n_points);
    std::fill_n(transform.get_inbuf(), n_points, gr_complex(1.0F, -0.5F));
    transform.execute();
    const auto start = steady::now();
    for (int i = 0; i < n_transforms; ++i)
        transform.execute();
    return std::chrono::duration<double>(steady::now() - start).count() / n_transforms;
}

size_t heap_bytes()
{
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

} // namespace

PYBIND11_MODULE(probes, m)
{
    py::class_<update_probe, gr::sync_block, gr::block, gr::basic_block,
               std::shared_ptr<update_probe>>(m, "update_probe")
        .def(py::init([] { return gnuradio::make_block_sptr<update_probe>(); }));
    py::class_<plain_precoder, gr::sync_block, gr::block, gr::basic_block,
               std::shared_ptr<plain_precoder>>(m, "plain_precoder")
        .def(py::init([](const cmatrix& weights) {
            return gnuradio::make_block_sptr<plain_precoder>(weights);
        }));
    m.def("time_updates", &time_updates, python::without_gil());
    m.def("fftw_seconds", &fftw_seconds);
    m.def("heap_bytes", &heap_bytes);
    m.def("kernel_multiplies", &kernel_multiplies);
    m.def("peak_multiply_adds_per_s", &peak_multiply_adds_per_s);
}

} // namespace gr::drip
