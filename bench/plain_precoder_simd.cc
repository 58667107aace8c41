// SPDX-License-Identifier: GPL-3.0-or-later
#include "plain_precoder.h"

#include <gnuradio/io_signature.h>

#include "core/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "plain_precoder_simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::drip::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Sums for several items at once share the weights, and hide each other's latency.
template <int Items>
HWY_INLINE void precode_items(const matrix<gr_complex>& columns,
                              size_t width,
                              const float* in,
                              float* out)
{
    constexpr hn::ScalableTag<float> floats;
    const size_t parts = columns.rows();
    for (size_t first = 0; first < width; first += hn::Lanes(floats)) {
        hn::Vec<decltype(floats)> sums[Items];
        HWY_UNROLL(8)
        for (auto& sum : sums)
            sum = hn::Zero(floats);
        for (size_t part = 0; part < parts; ++part) {
            const auto* column =
                reinterpret_cast<const float*>(columns.row(static_cast<int>(part)));
            const auto weights = hn::LoadU(floats, column + first);
            HWY_UNROLL(8)
            for (int i = 0; i < Items; ++i)
                sums[i] =
                    hn::MulAdd(hn::Set(floats, in[i * parts + part]), weights, sums[i]);
        }
        const bool whole = first + hn::Lanes(floats) <= width;
        HWY_UNROLL(8)
        for (int i = 0; i < Items; ++i) {
            if (whole)
                hn::StoreU(sums[i], floats, out + i * width + first);
            else
                hn::BlendedStore(sums[i], hn::FirstN(floats, width - first), floats,
                                 out + i * width + first);
        }
    }
}

//! \param width floats per output item
void precode(const matrix<gr_complex>& columns,
             size_t width,
             const float* in,
             float* out,
             size_t n_items)
{
    constexpr int at_once = 8;
    size_t item = 0;
    for (; item + at_once <= n_items; item += at_once)
        precode_items<at_once>(columns, width, in + item * columns.rows(),
                               out + item * width);
    for (; item < n_items; ++item)
        precode_items<1>(columns, width, in + item * columns.rows(), out + item * width);
}

} // namespace gr::drip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::drip {

HWY_EXPORT(precode);

namespace {

constexpr int widest_vector_samples = 8;
constexpr long buffer_items = 16384; // as the generator's

gr::io_signature::sptr one_vector_port(int n_samples)
{
    return gr::io_signature::make(1, 1, n_samples * int{ sizeof(gr_complex) });
}

} // namespace

plain_precoder::plain_precoder(const cmatrix& weights)
    : gr::sync_block("plain_precoder",
                     one_vector_port(weights.cols()),
                     one_vector_port(weights.rows())),
      d_n_tx(weights.rows()),
      d_columns(2 * weights.cols(), d_n_tx + widest_vector_samples)
{
    for (int user = 0; user < weights.cols(); ++user)
        for (int n = 0; n < d_n_tx; ++n) {
            d_columns(2 * user, n) = gr_complex(weights(n, user));
            d_columns(2 * user + 1, n) = gr_complex(weights(n, user) * cdouble(0, 1));
        }
    set_min_output_buffer(0, buffer_items);
}

bool plain_precoder::check_topology(int /*n_inputs*/, int /*n_outputs*/)
{
    d_input_room.announce(*this, buffer_items);
    return true;
}

bool plain_precoder::start()
{
    d_input_room.withdraw(*this);
    return true;
}

int plain_precoder::work(int n_items,
                         gr_vector_const_void_star& in,
                         gr_vector_void_star& out)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(precode);
    kernel(d_columns, size_t{ 2 } * d_n_tx, static_cast<const float*>(in[0]),
           static_cast<float*>(out[0]), n_items);
    return n_items;
}

} // namespace gr::drip
#endif
