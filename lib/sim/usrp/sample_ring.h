// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace gr::drip::sim {

using deadline = std::chrono::steady_clock::time_point;

inline deadline deadline_in(double seconds)
{
    return std::chrono::steady_clock::now() +
           std::chrono::microseconds(static_cast<int64_t>(1e6 * std::min(seconds, 1e6)));
}

/*!
 * \brief Channels of samples from one writer to several listeners, which may be other
 * processes.
 *
 * The writer waits for the slowest listener. That is what makes the virtual clock follow
 * the flowgraph and not real time. A listener in another process that has not been seen
 * for two seconds is left behind.
 */
class sample_ring
{
public:
    //! Silence is neither written nor read in whole pages of this many samples.
    static constexpr size_t page_len = 256;

    //! \param path of a file that processes share; empty keeps the ring in this one
    //! \param max_lead the most that the writer is ahead of a listener, in whole pages
    sample_ring(const std::string& path, size_t max_lead);
    ~sample_ring();
    sample_ring(const sample_ring&) = delete;
    sample_ring& operator=(const sample_ring&) = delete;

    uint64_t written() const;
    bool has_listener() const;
    bool has_room(size_t n_samples) const;
    //! False if there is still no room for \p n_samples at \p until.
    bool wait_for_room(size_t n_samples, deadline until);
    void write(const gr_complex* const* channels, int n_channels, size_t n_samples);
    void write_silence(int n_channels, size_t n_samples);
    //! The writer calls this before it waits or rests. A call for each write would cost
    //! more than the samples do.
    void wake_listeners();
    //! Has every listener lose \p n_samples from sample \p position on.
    void plan_overflow(uint64_t position, uint64_t n_samples);

    //! \p listener starts at the newest sample, which is returned.
    uint64_t attach(int listener);
    void detach(int listener);
    //! Moves \p listener to \p position, and returns how many samples follow it: at least
    //! \p least, unless \p until came first.
    size_t
    wait_for_samples(int listener, uint64_t position, size_t least, deadline until);
    //! Where to go on if samples at \p position are lost. \p readable stops before a
    //! loss.
    std::optional<uint64_t> find_loss(uint64_t position, size_t& readable) const;
    void read(int channel, uint64_t position, gr_complex* out, size_t n_samples) const;
    //! How many of \p n_samples from \p position on lie in silent pages, or in others.
    size_t run_len(bool is_silent, uint64_t position, size_t n_samples) const;

private:
    struct memory;

    template <typename Visit>
    void for_each_page(uint64_t position, size_t n_samples, const Visit& visit) const;

    const size_t d_max_lead;
    const size_t d_len;
    memory* d_memory;
};

} // namespace gr::drip::sim
