// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/usrp/sample_ring.h"

#include <gnuradio/drip/limits.h>

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <cstring>
#include <stdexcept>

namespace gr::drip::sim {
namespace {

constexpr size_t longest_ring = 1 << 17;
constexpr uint64_t ring_format = 0x3152494150495244; // "DRIPAIR1"
constexpr int64_t patience_ms = 2000;

int64_t now_ms()
{
    return std::chrono::duration_cast<std::chrono::milliseconds>(
               std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

//! Opens a new or empty file, or an air file; never overwrites anything else.
int open_air_file(const std::string& path, off_t size)
{
    const int file = open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (file < 0)
        throw std::invalid_argument("air=" + path + ": " + std::strerror(errno));
    struct stat status = {};
    uint64_t format = ring_format;
    bool usable = fstat(file, &status) == 0 && S_ISREG(status.st_mode);
    if (usable && status.st_size == 0)
        usable = pwrite(file, &format, sizeof(format), 0) == sizeof(format);
    if (usable && pread(file, &format, sizeof(format), 0) == sizeof(format) &&
        format == ring_format && ftruncate(file, size) == 0)
        return file;
    close(file);
    throw std::invalid_argument("air=" + path + " is some other file; name a new one");
}

} // namespace

//! Wakes waiters in any process. Unlike a condition variable it survives their death.
struct futex_event {
    std::atomic<uint32_t> count;

    void notify()
    {
        ++count;
        syscall(SYS_futex, &count, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
    }

    template <typename Condition>
    bool wait(Condition ready, deadline until)
    {
        const timespec nap{ 0, 20000000 };
        for (uint32_t seen = count; !ready(); seen = count) {
            if (std::chrono::steady_clock::now() >= until)
                return false;
            syscall(SYS_futex, &count, FUTEX_WAIT, seen, &nap, nullptr, 0);
        }
        return true;
    }
};

//! All zeros is a valid state.
struct sample_ring::memory {
    struct listener {
        std::atomic<int> process; //!< 0 when nobody listens
        std::atomic<uint64_t> position;
        std::atomic<int64_t> seen_ms;
    };

    uint64_t format;
    std::atomic<uint64_t> written;
    std::atomic<uint64_t> loss_start;
    std::atomic<uint64_t> loss_end;
    futex_event more_samples;
    futex_event more_room;
    listener listeners[max_users];
    std::atomic<bool> is_silent[longest_ring / page_len];
    alignas(64) gr_complex samples[max_antennas][longest_ring];
};

sample_ring::sample_ring(const std::string& path, size_t max_lead)
    : d_max_lead(std::min(max_lead, longest_ring / 2)), d_len(2 * d_max_lead)
{
    const int file = path.empty() ? -1 : open_air_file(path, sizeof(memory));
    void* mapped = mmap(nullptr, sizeof(memory), PROT_READ | PROT_WRITE,
                        path.empty() ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED, file, 0);
    if (file >= 0)
        close(file);
    if (mapped == MAP_FAILED)
        throw std::runtime_error("cannot map the virtual radio's samples into memory");
    d_memory = static_cast<memory*>(mapped);
}

sample_ring::~sample_ring() { munmap(d_memory, sizeof(memory)); }

uint64_t sample_ring::written() const { return d_memory->written; }

bool sample_ring::has_listener() const
{
    return std::any_of(std::begin(d_memory->listeners), std::end(d_memory->listeners),
                       [](const memory::listener& each) { return each.process != 0; });
}

bool sample_ring::has_room(size_t n_samples) const
{
    const auto holds_back = [&](const memory::listener& each) {
        return each.process != 0 && written() + n_samples > each.position + d_max_lead &&
               (each.process == getpid() ||
                std::abs(now_ms() - each.seen_ms) < patience_ms);
    };
    return std::none_of(std::begin(d_memory->listeners), std::end(d_memory->listeners),
                        holds_back);
}

bool sample_ring::wait_for_room(size_t n_samples, deadline until)
{
    return d_memory->more_room.wait([&] { return has_room(n_samples); }, until);
}

//! Calls visit(is_silent, index in the ring, samples done, count) for each page's part.
template <typename Visit>
void sample_ring::for_each_page(uint64_t position,
                                size_t n_samples,
                                const Visit& visit) const
{
    for (size_t done = 0; done < n_samples;) {
        const size_t index = (position + done) % d_len;
        const size_t count = std::min(n_samples - done, page_len - index % page_len);
        visit(d_memory->is_silent[index / page_len], index, done, count);
        done += count;
    }
}

void sample_ring::write(const gr_complex* const* channels,
                        int n_channels,
                        size_t n_samples)
{
    for_each_page(written(), n_samples,
                  [&](auto& is_silent, size_t index, size_t done, size_t count) {
                      is_silent.store(false, std::memory_order_relaxed);
                      for (int channel = 0; channel < n_channels; ++channel)
                          std::copy_n(channels[channel] + done, count,
                                      d_memory->samples[channel] + index);
                  });
    d_memory->written += n_samples;
}

void sample_ring::write_silence(int n_channels, size_t n_samples)
{
    for_each_page(written(), n_samples,
                  [&](auto& is_silent, size_t index, size_t /*done*/, size_t count) {
                      is_silent.store(count == page_len, std::memory_order_relaxed);
                      for (int channel = 0; count < page_len && channel < n_channels;
                           ++channel)
                          std::fill_n(d_memory->samples[channel] + index, count, 0.0F);
                  });
    d_memory->written += n_samples;
}

void sample_ring::wake_listeners() { d_memory->more_samples.notify(); }

void sample_ring::plan_overflow(uint64_t position, uint64_t n_samples)
{
    d_memory->loss_start = position;
    d_memory->loss_end = position + n_samples;
}

uint64_t sample_ring::attach(int listener)
{
    auto& self = d_memory->listeners[listener];
    self.position = written();
    self.seen_ms = now_ms();
    self.process = getpid();
    return self.position;
}

void sample_ring::detach(int listener)
{
    d_memory->listeners[listener].process = 0;
    d_memory->more_room.notify();
}

size_t sample_ring::wait_for_samples(int listener,
                                     uint64_t position,
                                     size_t least,
                                     deadline until)
{
    auto& self = d_memory->listeners[listener];
    self.seen_ms = now_ms();
    // Waking the writer for a few samples would cost more than making them.
    if (written() < position + least || position - self.position >= d_max_lead / 8) {
        self.position = position;
        d_memory->more_room.notify();
    }
    d_memory->more_samples.wait([&] { return written() >= position + least; }, until);
    return std::max(written(), position) - position;
}

std::optional<uint64_t> sample_ring::find_loss(uint64_t position, size_t& readable) const
{
    if (readable > d_len - d_max_lead / 2)
        return written(); // the writer gave up waiting
    const uint64_t end = d_memory->loss_end;
    const uint64_t start = d_memory->loss_start;
    if (position >= start && position < end)
        return end;
    if (position < start)
        readable = std::min<uint64_t>(readable, start - position);
    return std::nullopt;
}

void sample_ring::read(int channel,
                       uint64_t position,
                       gr_complex* out,
                       size_t n_samples) const
{
    for_each_page(position, n_samples,
                  [&](const auto& is_silent, size_t index, size_t done, size_t count) {
                      if (is_silent)
                          std::fill_n(out + done, count, 0.0F);
                      else
                          std::copy_n(d_memory->samples[channel] + index, count,
                                      out + done);
                  });
}

size_t sample_ring::run_len(bool is_silent, uint64_t position, size_t n_samples) const
{
    size_t len = 0;
    while (len < n_samples &&
           d_memory->is_silent[(position + len) % d_len / page_len] == is_silent)
        len += page_len - (position + len) % page_len;
    return std::min(len, n_samples);
}

} // namespace gr::drip::sim
